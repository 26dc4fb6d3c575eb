#include "base/allocate.h"
#include "sim/cache/parts.h"

#include <inttypes.h>

static struct prefetch_unit make_prefetch_unit(const struct cache_config *cache) {
    const struct prefetcher *type = prefetcher_at(cache->prefetcher);
    return (struct prefetch_unit){type, type->suggest ? allocate(type->state_size, 1) : NULL};
}

static void unshare_prefetch_unit(struct prefetch_unit *unit) {
    unit->state = duplicate(unit->state, unit->type->state_size, 1);
}

static size_t node_count(const struct hierarchy *hierarchy) {
    return 2 * hierarchy->context->config.cores;
}

void hierarchy_init(struct hierarchy *hierarchy, struct context *context) {
    const struct config *config = &context->config;
    *hierarchy =
        (struct hierarchy){.context = context,
                           .protocol = &mesi,
                           .line_shift = lowest_bit(config->line_size),
                           .page_line_shift = lowest_bit(config->os.page_size / config->line_size),
                           .crossbar = crossbar_make(config),
                           .memory.dram_due = UINT64_MAX};
    hierarchy->l1s = allocate(node_count(hierarchy), sizeof *hierarchy->l1s);
    for (size_t node = 0; node < node_count(hierarchy); node++) {
        const struct cache_config *cache = is_l1i((uint8_t)node) ? &config->l1i : &config->l1d;
        struct l1 *l1 = &hierarchy->l1s[node];
        *l1 = (struct l1){.prefetch = make_prefetch_unit(cache),
                          .latency = (uint32_t)cache->latency,
                          .node = (uint8_t)node,
                          .values = allocate(cache->size / config->line_size, sizeof *l1->values),
                          .mshrs = allocate(2 * cache->mshrs, sizeof *l1->mshrs),
                          .miss_limit = (uint32_t)cache->mshrs};
        tags_init(&l1->tags, cache->size / config->line_size, cache->ways,
                  replacement_at(cache->replacement), config->engine.shortcuts);
        l1->plain = l1->tags.lru && !l1->prefetch.state;
    }
    struct l2 *l2 = &hierarchy->l2;
    tags_init(&l2->tags, config->l2.size / config->line_size, config->l2.ways,
              replacement_at(config->l2.replacement), false);
    l2->entries = allocate(tags_size(&l2->tags), sizeof *l2->entries);
    l2->prefetch = make_prefetch_unit(&config->l2);
    if (config->memory.model == MEMORY_DRAM)
        hierarchy->memory.dram = dram_port_create(&config->dram, config->clock, config->line_size);
}

void hierarchy_unshare(struct hierarchy *hierarchy, struct context *context) {
    hierarchy->context = context;
    UNSHARE(hierarchy->l1s, node_count(hierarchy));
    for (struct l1 *l1 = hierarchy->l1s; l1 < hierarchy->l1s + node_count(hierarchy); l1++) {
        tags_unshare(&l1->tags);
        unshare_prefetch_unit(&l1->prefetch);
        UNSHARE(l1->values, tags_size(&l1->tags));
        UNSHARE(l1->mshrs, 2 * (size_t)l1->miss_limit);
    }
    tags_unshare(&hierarchy->l2.tags);
    unshare_prefetch_unit(&hierarchy->l2.prefetch);
    UNSHARE(hierarchy->l2.entries, tags_size(&hierarchy->l2.tags));
    if (hierarchy->memory.dram) hierarchy->memory.dram = dram_port_copy(hierarchy->memory.dram);
}

void hierarchy_free(struct hierarchy *hierarchy) {
    for (struct l1 *l1 = hierarchy->l1s; l1 < hierarchy->l1s + node_count(hierarchy); l1++) {
        tags_free(&l1->tags);
        free(l1->prefetch.state);
        free(l1->values);
        free(l1->mshrs);
    }
    free(hierarchy->l1s);
    tags_free(&hierarchy->l2.tags);
    free(hierarchy->l2.prefetch.state);
    free(hierarchy->l2.entries);
    if (hierarchy->memory.dram) dram_port_destroy(hierarchy->memory.dram);
}

bool hierarchy_is_quiet(const struct hierarchy *hierarchy) {
    return !hierarchy->messages_in_flight && !hierarchy->l2.fetches;
}

static void deliver_instant_messages(struct hierarchy *hierarchy) {
    while (hierarchy->instant_messages.head) {
        struct event message = list_take(&hierarchy->context->events, &hierarchy->instant_messages);
        hierarchy_handle(hierarchy, &message);
    }
}

void hierarchy_warm(struct hierarchy *hierarchy, struct l1 *l1, struct access access) {
    l1_access(hierarchy, l1, &access);
    if (l1->prefetch.state) l1_prefetch(hierarchy, l1, &access);
    deliver_instant_messages(hierarchy);
}

uint64_t jittered(struct hierarchy *hierarchy, enum message message, uint8_t sender,
                  uint64_t arrival) {
    /* Mostly short and sometimes long, so that one message can be overtaken by whole transactions.
     */
    struct random *random = &hierarchy->context->noise[NOISE_LATENCY];
    arrival += random_below(random, hierarchy->jitter) >> random_below(random, 8);
    if (!is_request(message)) return arrival;
    uint64_t *put_clean_arrival = &hierarchy->l1s[sender].put_clean_arrival;
    arrival = later(arrival, *put_clean_arrival);
    if (message == PUT_CLEAN) *put_clean_arrival = arrival;
    return arrival;
}

static const char *node_name(uint8_t node) {
    return node == NODE_L2 ? "L2" : node == NODE_MEMORY ? "memory" : is_l1i(node) ? "L1I" : "L1D";
}

void report_step(struct hierarchy *hierarchy, const struct event *cause, uint64_t cycle,
                 struct coherence_step step) {
    struct context *context = hierarchy->context;
    uint64_t address = cause->line << hierarchy->line_shift;
    step.node = node_name(cause->node);
    if (!step.after) {
        context->broken = true;
        fail(&context->fault,
             "internal error: the %s has no rule for %s in state %s (address 0x%" PRIx64
             ", cycle %" PRIu64 ")",
             step.node, step.event, step.before, address, cycle);
        return;
    }
    if (cause->message != NO_MESSAGE && cause->message != PREFETCH)
        step.sender = node_name(cause->sender);
    if (cause->sender < NODE_MEMORY) step.sender_core = core_of(cause->sender);
    uint32_t core = cause->node < NODE_MEMORY ? core_of(cause->node) : step.sender_core;
    context_report(context, (struct observation){.kind = OBSERVE_COHERENCE,
                                                 .cycle = cycle,
                                                 .core = core,
                                                 .thread = context->threads[core],
                                                 .subject = address,
                                                 .coherence = step});
}

size_t prefetch_suggestions(const struct hierarchy *hierarchy, const struct prefetch_unit *unit,
                            uint32_t pc, uint64_t line, uint64_t wanted[PREFETCH_DEGREE]) {
    size_t count = unit->type->suggest(unit->state, pc, line, wanted), kept = 0;
    for (size_t i = 0; i < count; i++)
        if (!((wanted[i] ^ line) >> hierarchy->page_line_shift)) wanted[kept++] = wanted[i];
    return kept;
}
