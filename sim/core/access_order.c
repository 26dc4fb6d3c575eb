/* Store sets follow Chrysos and Emer (ISCA 1998): a load that has once passed a store to its
 * address waits for that store's instruction from then on, whatever the addresses. Only that
 * waiting is timed; the rare flush that teaches a set is not. */
#include "sim/core/access_order.h"

#include "base/allocate.h"
#include "sim/core/window.h"

enum { SITES = 1024, FORGET_AFTER = 250000 };

struct recent_store {
    uint64_t place, number;
    uint32_t site;
};

struct access_order {
    bool ordered_stores;
    uint64_t forward_gain, alias_bytes, last_store, accesses;
    struct recent_store by_word[FORWARDING_ENTRIES], by_alias[FORWARDING_ENTRIES];
    uint32_t set_of[SITES]; /* 0 is none */
    uint64_t last_of_set[SITES + 1];
};

struct access_order *access_order_create(const struct config *config) {
    uint64_t forward = earlier(config->core.forward_latency, config->l1d.latency);
    if (!forward && !config->core.ordered_stores && !config->core.store_sets) return NULL;
    struct access_order *order = allocate(1, sizeof *order);
    order->ordered_stores = config->core.ordered_stores;
    order->forward_gain = forward ? config->l1d.latency - forward : 0;
    order->alias_bytes = config->core.store_sets;
    return order;
}

struct access_order *access_order_copy(const struct access_order *order) {
    return duplicate(order, 1, sizeof *order);
}

/* For a store, notes it. For a load, returns the latest store to its place that is in the ROB. */
static const struct recent_store *meet(const struct window *window, struct recent_store *table,
                                       struct recent_store access, bool store) {
    struct recent_store *entry = &table[forwarding_entry(access.place)];
    if (store) *entry = access;
    return !store && entry->place == access.place &&
                   access.number - entry->number < window->rob_size
               ? entry
               : NULL;
}

static void join_sets(struct access_order *order, uint32_t load_site, uint32_t store_site) {
    uint32_t *load = &order->set_of[load_site], *store = &order->set_of[store_site];
    uint32_t set = *load && *store ? (uint32_t)earlier(*load, *store) : *load | *store;
    *load = *store = set ? set : load_site + 1;
}

static uint64_t predicted_store(const struct window *window, struct recent_store access, bool store,
                                uint64_t ready) {
    struct access_order *order = window->order;
    if (++order->accesses == FORGET_AFTER) {
        order->accesses = 0;
        for (size_t site = 0; site < SITES; site++) order->set_of[site] = 0;
    }
    uint32_t set = order->set_of[access.site];
    uint64_t after = set ? order->last_of_set[set] : 0;
    if (store) order->last_of_set[set] = access.number;
    const struct recent_store *passed = meet(window, order->by_alias, access, store);
    if (passed && passed->number > after && !(ready & PENDING) &&
        window->times[rob_id(window, passed->number)] > ready + 1)
        join_sets(order, access.site, passed->site);
    return after;
}

struct access_rule access_order_rule(const struct window *window, const struct uop *uop,
                                     uint64_t number, uint64_t ready) {
    struct access_order *order = window->order;
    uint64_t after = 0;
    bool store = uop->kind == UOP_STORE;
    struct recent_store access = {uop->address / 8, number, (uint32_t)(uop->pc / 2 % SITES)};
    bool forwarded = meet(window, order->by_word, access, store);
    if (order->alias_bytes) {
        access.place = uop->address >> lowest_bit(order->alias_bytes);
        after = predicted_store(window, access, store, ready);
    }
    if (store && order->ordered_stores) after = order->last_store;
    if (store) order->last_store = number;
    return (struct access_rule){number - after < window->rob_size ? (uint32_t)rob_id(window, after)
                                                                  : 0,
                                forwarded ? (uint32_t)order->forward_gain : 0};
}
