#include "base/allocate.h"
#include "sim/cache/parts.h"

#include <inttypes.h>

/* A prefetcher may ask on every fill, and so go on for ever unless something bounds it. */
enum { PREFETCHES_BETWEEN_ACCESSES = 1024 };

static struct cache_modules *modules_of_prefetcher(struct varisim_host *host) {
    return (struct cache_modules *)((char *)host - offsetof(struct cache_modules, prefetcher));
}

static bool enqueue(struct varisim_host *host, uint64_t address, unsigned levels_out,
                    uint32_t metadata) {
    struct cache_modules *modules = modules_of_prefetcher(host);
    uint32_t room = host->prefetch_queue && host->prefetch_queue < VARISIM_QUEUE_LIMIT
                        ? host->prefetch_queue
                        : VARISIM_QUEUE_LIMIT;
    if (modules->queue_count >= room ||
        modules->asked_since_access++ >= PREFETCHES_BETWEEN_ACCESSES)
        return false;
    modules->queue[(modules->queue_head + modules->queue_count++) % VARISIM_QUEUE_LIMIT] =
        (struct queued_prefetch){address >> modules->hierarchy->line_shift,
                                 {.pc = modules->trigger_pc,
                                  .metadata = metadata,
                                  .type = VARISIM_PREFETCH,
                                  .core = modules->trigger_core,
                                  .prefetched = true,
                                  .unused = true},
                                 levels_out};
    return true;
}

static struct private_cache *private_cache_of(const struct cache_modules *modules) {
    const struct hierarchy *hierarchy = modules->hierarchy;
    size_t core = modules->prefetcher.host.core;
    if (modules->level == hierarchy->home.level) return NULL;
    if (modules->level == LEVEL_L2) return &hierarchy->l2s[core];
    return &hierarchy->l1s[2 * core + (modules->level == LEVEL_L1I)];
}

static struct varisim_occupancy occupancy_of(const struct cache_modules *modules) {
    const struct private_cache *cache = private_cache_of(modules);
    const struct home *home = &modules->hierarchy->home;
    return (struct varisim_occupancy){.mshrs_used = cache ? cache->misses : home->fetches,
                                      .mshrs = cache ? cache->miss_limit : home->miss_limit,
                                      .prefetches_waiting = modules->queue_count,
                                      .memory_reads = home->fetches,
                                      .memory_busy = memory_busy(modules->hierarchy)};
}

static struct varisim_occupancy prefetcher_occupancy(struct varisim_host *host) {
    return occupancy_of(modules_of_prefetcher(host));
}

static struct varisim_occupancy policy_occupancy(struct varisim_host *host) {
    return occupancy_of(
        (struct cache_modules *)((char *)host - offsetof(struct cache_modules, replacement)));
}

static void place_instance(struct module_instance *instance, const struct cache_modules *modules,
                           const struct tags *tags, size_t site, uint32_t core) {
    struct context *context = modules->hierarchy->context;
    instance_init(instance, context, site, core);
    instance->host.level = modules->level == LEVEL_L1I ? 1 : modules->level;
    instance->host.shared = modules->level == (context->config.l3.size ? LEVEL_L3 : LEVEL_L2);
    instance->host.sets = tags->sets;
    instance->host.ways = modules->ways;
}

void modules_init(struct cache_modules *modules, struct tags *tags, struct hierarchy *hierarchy,
                  enum cache_level level, uint32_t core) {
    const struct config *config = &hierarchy->context->config;
    const struct cache_config *own = config_cache(config, level);
    const struct module_entry *policy = config_module(config, 2 * (size_t)level);
    uint64_t sets = own->size / config->line_size / own->ways;
    uint64_t ways = own->ways + (policy->path != NULL);
    tags_init(tags, sets * ways, ways, config->engine.shortcuts && level < LEVEL_L2);
    *modules = (struct cache_modules){.inline_lru =
                                          policy->type == &module_lru && config->engine.shortcuts,
                                      .prefetches = own->prefetcher != 0,
                                      .loads_only = own->prefetch_on == PREFETCH_ON_LOADS,
                                      .level = (uint8_t)level,
                                      .ways = (uint32_t)own->ways,
                                      .hierarchy = hierarchy};
    /* A prefetcher may fill any cache from its own outward. */
    bool is_filled = modules->prefetches;
    for (enum cache_level inner = LEVEL_L1I; level >= LEVEL_L2 && inner < level; inner++)
        is_filled |= config_cache(config, inner)->prefetcher != 0;
    if (is_filled) modules->unused = allocate(tags_size(tags), 1);
    if (modules->prefetches) modules->queue = allocate(VARISIM_QUEUE_LIMIT, sizeof *modules->queue);
    place_instance(&modules->replacement, modules, tags, 2 * (size_t)level, core);
    place_instance(&modules->prefetcher, modules, tags, 2 * (size_t)level + 1, core);
    modules->replacement.host.occupancy = policy_occupancy;
    modules->prefetcher.host.occupancy = prefetcher_occupancy;
    modules->prefetcher.host.prefetch = enqueue;
    hierarchy->keeps_origins |= modules->prefetches || !modules->inline_lru;
}

void modules_unshare(struct cache_modules *modules, const struct tags *tags,
                     struct hierarchy *hierarchy) {
    modules->hierarchy = hierarchy;
    UNSHARE(modules->unused, tags_size(tags));
    UNSHARE(modules->queue, VARISIM_QUEUE_LIMIT);
    instance_unshare(&modules->replacement, hierarchy->context);
    instance_unshare(&modules->prefetcher, hierarchy->context);
}

void modules_free(struct cache_modules *modules) {
    instance_free(&modules->prefetcher);
    instance_free(&modules->replacement);
    free(modules->unused);
    free(modules->queue);
}

HOT_INLINE struct varisim_access describe(const struct cache_modules *modules, struct cache_line at,
                                          const struct access_origin *origin) {
    const struct hierarchy *hierarchy = modules->hierarchy;
    uint32_t set = tags_set_of(at.tags, at.line);
    return (struct varisim_access){
        .pc = origin->pc,
        .address = at.line << hierarchy->line_shift,
        .cycle = hierarchy->context->events.now,
        .evicted = origin->evicted ? (origin->evicted - 1) << hierarchy->line_shift : 0,
        .core = origin->core,
        .set = set,
        .way = at.slot == NO_SLOT ? modules->ways : at.slot - set * at.tags->ways,
        .metadata = origin->metadata,
        .type = origin->type,
        .prefetched = origin->prefetched,
        .evicts = origin->evicted != 0};
}

void policy_access(struct cache_modules *modules, struct cache_line at,
                   const struct access_origin *origin) {
    struct module_instance *policy = &modules->replacement;
    const struct varisim_module *type = instance_enter(policy);
    struct varisim_access access = describe(modules, at, origin);
    access.hit = access.way < modules->ways;
    access.prefetched = modules->first_use == at.line + 1;
    if (type->access) type->access(policy->state, &policy->host, &access);
    instance_leave();
    if (!modules->prefetches) modules->first_use = 0;
}

uint32_t ask_policy(struct cache_modules *modules, struct cache_line at,
                    const struct access_origin *origin) {
    struct module_instance *policy = &modules->replacement;
    uint32_t first = tags_first_slot(at.tags, at.line);
    uint32_t empty = tags_empty_slot(at.tags, first, modules->ways);
    if (empty != NO_SLOT) return empty;
    struct varisim_access fill = describe(modules, at, origin);
    const struct varisim_module *type = instance_enter(policy);
    uint32_t way = type->victim(policy->state, &policy->host, &fill);
    instance_leave();
    if (LIKELY(way < modules->ways)) return first + way;
    if (way == VARISIM_BYPASS && at.tags->ways > modules->ways) return first + modules->ways;
    instance_blame(policy, "chose way %" PRId32 " as its victim, in a set of %" PRIu32 " ways",
                   (int32_t)way, modules->ways);
    return first;
}

void count_prefetch(struct cache_modules *modules, uint32_t core, enum prefetch_fate fate) {
    modules->hierarchy->context->counters.core[core][PREFETCH_COUNTER(modules->level, fate)]++;
}

/* A prefetched line is known to have been useless when its slot is taken. */
void tell_of_insertion(struct cache_modules *modules, struct cache_line at,
                       const struct access_origin *origin) {
    if (modules->unused && modules->unused[at.slot]) {
        modules->unused[at.slot] = false;
        count_prefetch(modules, origin->core, PREFETCH_USELESS);
    }
    if (modules->inline_lru) return;
    struct module_instance *policy = &modules->replacement;
    const struct varisim_module *type = instance_enter(policy);
    struct varisim_access fill = describe(modules, at, origin);
    if (fill.way == modules->ways) fill.evicts = false, fill.evicted = 0;
    if (type->fill) type->fill(policy->state, &policy->host, &fill);
    instance_leave();
}

void use_prefetched(struct cache_modules *modules, uint8_t *unused, uint64_t line, uint32_t core) {
    if (!*unused) return;
    *unused = false;
    modules->first_use = line + 1;
    count_prefetch(modules, core, PREFETCH_USEFUL);
}

void join_prefetch(struct cache_modules *modules, struct access_origin *fetch, uint64_t line,
                   const struct access_origin *access) {
    if (!fetch->unused) return;
    use_prefetched(modules, &fetch->unused, line, access->core);
    count_prefetch(modules, access->core, PREFETCH_LATE);
    fetch->type = access->type;
}

/* After a fill, the MSHR that it freed is left to the accesses that may be waiting for one. */
static void issue_prefetches(struct cache_modules *modules, uint64_t cycle, uint32_t reserved) {
    struct hierarchy *hierarchy = modules->hierarchy;
    struct private_cache *cache = private_cache_of(modules);
    for (; modules->queue_count; modules->queue_count--) {
        const struct queued_prefetch *next = &modules->queue[modules->queue_head];
        bool taken = cache ? cache_take_prefetch(hierarchy, cache, next, cycle, reserved)
                           : home_take_prefetch(hierarchy, next, cycle);
        if (!taken && modules->prefetcher.host.prefetch_queue) return;
        modules->queue_head = (modules->queue_head + 1) % VARISIM_QUEUE_LIMIT;
    }
}

void prefetcher_access(struct cache_modules *modules, struct cache_line at,
                       const struct access_origin *origin, uint64_t cycle) {
    struct module_instance *prefetcher = &modules->prefetcher;
    struct varisim_access access = describe(modules, at, origin);
    access.hit = at.slot != NO_SLOT;
    access.prefetched = modules->first_use == at.line + 1;
    modules->first_use = 0;
    if (modules->loads_only && (origin->type == VARISIM_STORE || origin->type == VARISIM_WALK))
        return;
    modules->trigger_pc = origin->pc;
    modules->trigger_core = origin->core;
    modules->asked_since_access = 0;
    const struct varisim_module *type = instance_enter(prefetcher);
    if (type->access) type->access(prefetcher->state, &prefetcher->host, &access);
    instance_leave();
    if (modules->queue_count) issue_prefetches(modules, cycle, 0);
}

void prefetcher_fill(struct cache_modules *modules, struct cache_line at,
                     const struct access_origin *origin, uint64_t cycle) {
    struct module_instance *prefetcher = &modules->prefetcher;
    const struct varisim_module *type = instance_enter(prefetcher);
    if (type->fill) {
        struct varisim_access fill = describe(modules, at, origin);
        modules->trigger_pc = origin->pc;
        modules->trigger_core = origin->core;
        type->fill(prefetcher->state, &prefetcher->host, &fill);
    }
    instance_leave();
    if (modules->queue_count) issue_prefetches(modules, cycle, 1);
}
