#include "base/allocate.h"
#include "sim/cache/parts.h"

#include <inttypes.h>

const struct level_names level_names[] = {
    {"L1I", COUNT_L1I_MISSES, COUNT_L1I_PREFETCHES, COUNTERS, OBSERVE_L1I_MISS, OBSERVE_L1I_FILL},
    {"L1D", COUNT_L1D_MISSES, COUNT_L1D_PREFETCHES, COUNT_L1D_WRITEBACKS, OBSERVE_L1D_MISS,
     OBSERVE_L1D_FILL},
    {"L2", COUNT_L2_MISSES, COUNT_L2_PREFETCHES, COUNT_L2_WRITEBACKS, OBSERVE_L2_MISS,
     OBSERVE_L2_FILL},
    {"L3", COUNT_L3_MISSES, COUNT_L3_PREFETCHES, COUNT_L3_WRITEBACKS, OBSERVE_L3_MISS,
     OBSERVE_L3_FILL}};

/* The L1s, and after them in the same array any private L2s. */
static size_t private_count(const struct hierarchy *hierarchy) {
    const struct config *config = &hierarchy->context->config;
    return (config->l3.size ? 3 : 2) * config->cores;
}

static void private_cache_init(struct private_cache *cache, struct hierarchy *hierarchy,
                               size_t node, enum cache_level level) {
    const struct config *config = &hierarchy->context->config;
    const struct cache_config *own = config_cache(config, level);
    *cache = (struct private_cache){.latency = (uint32_t)own->latency,
                                    .miss_delay = level == LEVEL_L2 ? 0 : (uint32_t)own->latency,
                                    .node = (uint8_t)node,
                                    .level = (uint8_t)level,
                                    .origins = allocate(2 * own->mshrs, sizeof *cache->origins),
                                    .mshrs = allocate(2 * own->mshrs, sizeof *cache->mshrs),
                                    .miss_limit = (uint32_t)own->mshrs};
    modules_init(&cache->modules, &cache->tags, hierarchy, level, (uint32_t)node / 2);
    cache->values = allocate(tags_size(&cache->tags), sizeof *cache->values);
    cache->plain = cache->modules.inline_lru && !cache->modules.prefetches;
}

/* It comes last, when it is known whether origins are kept. */
static void home_init(struct home *home, struct hierarchy *hierarchy) {
    const struct config *config = &hierarchy->context->config;
    const struct cache_config *own = config->l3.size ? &config->l3 : &config->l2;
    bool inclusive = !config->l3.size || config->home.inclusion == L3_INCLUSIVE;
    *home = (struct home){.latency = (uint32_t)own->latency,
                          .miss_limit = (uint32_t)own->mshrs,
                          .level = config->l3.size ? LEVEL_L3 : LEVEL_L2};
    modules_init(&home->modules, inclusive ? &home->tags : &home->array.tags, hierarchy,
                 home->level, 0);
    if (!inclusive) {
        home->array.values = allocate(tags_size(&home->array.tags), sizeof *home->array.values);
        home->array.victims_only = config->home.inclusion == L3_VICTIM;
        tags_init(&home->tags, config_directory_entries(config), config->home.directory_ways,
                  false);
    }
    home->entries = allocate(tags_size(&home->tags), sizeof *home->entries);
    if (hierarchy->keeps_origins)
        home->origins = allocate(tags_size(&home->tags), sizeof *home->origins);
}

void hierarchy_init(struct hierarchy *hierarchy, struct context *context) {
    const struct config *config = &context->config;
    *hierarchy = (struct hierarchy){.context = context,
                                    .protocol = &mesi,
                                    .line_shift = lowest_bit(config->line_size),
                                    .crossbar = crossbar_make(config),
                                    .memory.dram_due = UINT64_MAX};
    hierarchy->l1s = allocate(private_count(hierarchy), sizeof *hierarchy->l1s);
    if (config->l3.size) hierarchy->l2s = hierarchy->l1s + 2 * config->cores;
    for (size_t node = 0; node < 2 * config->cores; node += 2) {
        private_cache_init(&hierarchy->l1s[node], hierarchy, node, LEVEL_L1D);
        private_cache_init(&hierarchy->l1s[node + 1], hierarchy, node + 1, LEVEL_L1I);
        if (hierarchy->l2s)
            private_cache_init(&hierarchy->l2s[node / 2], hierarchy, node, LEVEL_L2);
    }
    home_init(&hierarchy->home, hierarchy);
    if (config->memory.model == MEMORY_DRAM)
        hierarchy->memory.dram = dram_port_create(&config->dram, config->clock, config->line_size);
}

void hierarchy_unshare(struct hierarchy *hierarchy, struct context *context) {
    hierarchy->context = context;
    UNSHARE(hierarchy->l1s, private_count(hierarchy));
    if (hierarchy->l2s) hierarchy->l2s = hierarchy->l1s + 2 * context->config.cores;
    for (struct private_cache *cache = hierarchy->l1s;
         cache < hierarchy->l1s + private_count(hierarchy); cache++) {
        tags_unshare(&cache->tags);
        modules_unshare(&cache->modules, &cache->tags, hierarchy);
        UNSHARE(cache->origins, 2 * (size_t)cache->miss_limit);
        UNSHARE(cache->values, tags_size(&cache->tags));
        UNSHARE(cache->mshrs, 2 * (size_t)cache->miss_limit);
    }
    tags_unshare(&hierarchy->home.tags);
    tags_unshare(&hierarchy->home.array.tags);
    UNSHARE(hierarchy->home.array.values, tags_size(&hierarchy->home.array.tags));
    modules_unshare(&hierarchy->home.modules, home_lines(&hierarchy->home), hierarchy);
    UNSHARE(hierarchy->home.origins, tags_size(&hierarchy->home.tags));
    UNSHARE(hierarchy->home.entries, tags_size(&hierarchy->home.tags));
    if (hierarchy->memory.dram) hierarchy->memory.dram = dram_port_copy(hierarchy->memory.dram);
}

void hierarchy_free(struct hierarchy *hierarchy) {
    for (struct private_cache *cache = hierarchy->l1s;
         cache < hierarchy->l1s + private_count(hierarchy); cache++) {
        tags_free(&cache->tags);
        modules_free(&cache->modules);
        free(cache->origins);
        free(cache->values);
        free(cache->mshrs);
    }
    free(hierarchy->l1s);
    tags_free(&hierarchy->home.tags);
    tags_free(&hierarchy->home.array.tags);
    free(hierarchy->home.array.values);
    modules_free(&hierarchy->home.modules);
    free(hierarchy->home.origins);
    free(hierarchy->home.entries);
    if (hierarchy->memory.dram) dram_port_destroy(hierarchy->memory.dram);
}

bool hierarchy_is_quiet(const struct hierarchy *hierarchy) {
    return !hierarchy->messages_in_flight && !hierarchy->home.fetches;
}

static void deliver_instant_messages(struct hierarchy *hierarchy) {
    while (hierarchy->instant_messages.head) {
        struct event message = list_take(&hierarchy->context->events, &hierarchy->instant_messages);
        hierarchy_handle(hierarchy, &message);
    }
}

void hierarchy_warm(struct hierarchy *hierarchy, struct private_cache *l1, struct access access) {
    cache_access(hierarchy, l1, &access);
    if (l1->modules.prefetches) cache_prefetch(hierarchy, l1, &access);
    deliver_instant_messages(hierarchy);
}

void hierarchy_warm_outer(struct hierarchy *hierarchy, struct private_cache *l1,
                          struct access access) {
    if (hierarchy->l2s)
        hierarchy_warm(hierarchy, requester_at(hierarchy, l1->node), access);
    else if (!home_warm(&hierarchy->home, access.line, access.write))
        hierarchy_warm(hierarchy, l1, access);
}

uint64_t jittered(struct hierarchy *hierarchy, enum message message, uint8_t sender,
                  uint64_t arrival) {
    /* Mostly short and sometimes long, so that one message can be overtaken by whole transactions.
     */
    struct random *random = &hierarchy->context->noise[NOISE_LATENCY];
    arrival += random_below(random, hierarchy->jitter) >> random_below(random, 8);
    if (!is_request(message)) return arrival;
    uint64_t *put_clean_arrival = &requester_at(hierarchy, sender)->put_clean_arrival;
    arrival = later(arrival, *put_clean_arrival);
    if (message == PUT_CLEAN) *put_clean_arrival = arrival;
    return arrival;
}

static const char *sender_name(const struct hierarchy *hierarchy, uint8_t node) {
    if (node == NODE_MEMORY) return "memory";
    return level_names[node == NODE_HOME ? hierarchy->home.level
                                         : requester_at(hierarchy, node)->level]
        .name;
}

void report_step(struct hierarchy *hierarchy, const struct event *cause, uint64_t cycle,
                 struct coherence_step step) {
    struct context *context = hierarchy->context;
    uint64_t address = cause->line << hierarchy->line_shift;
    if (!step.after) {
        context->broken = true;
        fail(&context->fault,
             "internal error: the %s has no rule for %s in state %s (address 0x%" PRIx64
             ", cycle %" PRIu64 ")",
             step.node, step.event, step.before, address, cycle);
        return;
    }
    if (cause->message != NO_MESSAGE && cause->message != PREFETCH)
        step.sender = sender_name(hierarchy, cause->sender);
    if (cause->sender < NODE_MEMORY) step.sender_core = core_of(cause->sender);
    uint32_t core = cause->node < NODE_MEMORY ? core_of(cause->node) : step.sender_core;
    context_report(context, (struct observation){.kind = OBSERVE_COHERENCE,
                                                 .cycle = cycle,
                                                 .core = core,
                                                 .thread = context->threads[core],
                                                 .subject = address,
                                                 .coherence = step});
}
