/* Store sets follow Chrysos and Emer (ISCA 1998): a load that has once passed a store to its
 * address waits for that store's instruction from then on, whatever the addresses. Only that
 * waiting is timed; the rare flush that teaches a set is not. */
#include "sim/core/access_order.h"

#include "base/allocate.h"
#include "sim/core/window.h"

enum { SITES = 1024, RECENT_STORES = 256, FORGET_AFTER = 250000 };

struct recent_store {
    uint64_t place, number;
    uint32_t site;
};

struct access_order {
    bool ordered_stores;
    uint64_t alias_bytes, last_store, accesses;
    struct recent_store by_alias[RECENT_STORES];
    uint32_t set_of[SITES]; /* 0 is none */
    uint64_t last_of_set[SITES + 1];
};

struct access_order *access_order_create(const struct config *config) {
    if (!config->core.ordered_stores && !config->core.store_sets) return NULL;
    struct access_order *order = allocate(1, sizeof *order);
    order->ordered_stores = config->core.ordered_stores;
    order->alias_bytes = config->core.store_sets;
    return order;
}

struct access_order *access_order_copy(const struct access_order *order) {
    return duplicate(order, 1, sizeof *order);
}

/* For a store, notes it. For a load, returns the latest store to its place that is in the ROB. */
static const struct recent_store *meet(const struct window *window, struct recent_store *table,
                                       struct recent_store access, bool store) {
    struct recent_store *entry =
        &table[(access.place ^ access.place / RECENT_STORES) % RECENT_STORES];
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
    if (passed && passed->number > after && ready < PENDING &&
        window->done[rob_id(window, passed->number)] > ready + 1)
        join_sets(order, access.site, passed->site);
    return after;
}

uint16_t access_order_rule(const struct window *window, const struct uop *uop, uint64_t ready) {
    struct access_order *order = window->order;
    uint64_t after = 0, number = window->dispatched;
    bool store = uop->kind == UOP_STORE;
    if (order->alias_bytes) {
        struct recent_store access = {uop->address >> lowest_bit(order->alias_bytes), number,
                                      (uint32_t)(uop->pc / 2 % SITES)};
        after = predicted_store(window, access, store, ready);
    }
    if (store && order->ordered_stores) after = order->last_store;
    if (store) order->last_store = number;
    /* A squashed store may have left a number that is not older. */
    return after < number && after > rob_leaving(window) ? (uint16_t)rob_id(window, after) : 0;
}
