/* A cache's replacement policy and prefetcher, and the count of what becomes of its prefetches. */
#pragma once
#include "sim/cache/tags.h"
#include "sim/module/instance.h"

enum cache_level { LEVEL_L1I, LEVEL_L1D, LEVEL_L2, LEVEL_L3 };

/* Why a line is looked up or fetched. */
struct access_origin {
    uint64_t pc;
    uint64_t evicted; /* 1 + the line that made room for it, or 0 */
    uint32_t metadata;
    uint8_t type, core;
    bool prefetched; /* a prefetch into this cache asked for it */
    uint8_t unused;  /* and nothing has asked since */
};

struct queued_prefetch {
    uint64_t line;
    struct access_origin origin;
    uint32_t levels_out;
};

struct cache_modules {
    bool inline_lru; /* the tags' own order stands in for the policy */
    bool prefetches, loads_only;
    uint8_t level;
    uint32_t ways;      /* a loaded policy's sets have one more, for a line that bypasses */
    uint8_t *unused;    /* a byte a slot: it holds a prefetched line that nothing has asked for */
    uint64_t first_use; /* 1 + the prefetched line whose use the prefetcher has yet to see, or 0 */
    struct queued_prefetch *queue; /* a ring */
    uint32_t queue_head, queue_count, asked_since_access;
    uint64_t trigger_pc; /* of what the prefetcher is being shown */
    uint8_t trigger_core;
    struct hierarchy *hierarchy;
    struct module_instance replacement, prefetcher;
};

/* Also makes the tags of the cache's lines. */
void modules_init(struct cache_modules *modules, struct tags *tags, struct hierarchy *hierarchy,
                  enum cache_level level, uint32_t core);
void modules_unshare(struct cache_modules *modules, const struct tags *tags,
                     struct hierarchy *hierarchy);
void modules_free(struct cache_modules *modules);

/* A line of a cache, with its slot or NO_SLOT. */
struct cache_line {
    struct tags *tags;
    uint64_t line;
    uint32_t slot;
};

static inline bool is_bypass_slot(const struct cache_modules *modules, const struct tags *tags,
                                  uint32_t slot) {
    return UNLIKELY(tags->ways != modules->ways) && slot % tags->ways == modules->ways;
}

/* A cache with `inline_lru` need not call this. */
void policy_access(struct cache_modules *modules, struct cache_line at,
                   const struct access_origin *origin);
uint32_t ask_policy(struct cache_modules *modules, struct cache_line at,
                    const struct access_origin *origin);
void tell_of_insertion(struct cache_modules *modules, struct cache_line at,
                       const struct access_origin *origin);

/* The slot for a new line: an empty one, or the one that the policy gives up. */
HOT_INLINE uint32_t policy_victim(struct cache_modules *modules, struct tags *tags, uint64_t line,
                                  const struct access_origin *origin) {
    if (LIKELY(modules->inline_lru)) return tags_victim(tags, line);
    return ask_policy(modules, (struct cache_line){tags, line, NO_SLOT}, origin);
}

HOT_INLINE void policy_insert(struct cache_modules *modules, struct cache_line at, unsigned state,
                              const struct access_origin *origin) {
    tags_insert(at.tags, at.slot, at.line, state);
    if (UNLIKELY(!modules->inline_lru || modules->unused)) tell_of_insertion(modules, at, origin);
}

void count_prefetch(struct cache_modules *modules, uint32_t core, enum prefetch_fate fate);
/* Counts a prefetch as useful if `*unused`, and clears that. */
void use_prefetched(struct cache_modules *modules, uint8_t *unused, uint64_t line, uint32_t core);
/* The same for a line that is on its way, whose fill then has the type of the access. */
void join_prefetch(struct cache_modules *modules, struct access_origin *fetch, uint64_t line,
                   const struct access_origin *access);

/* These show the prefetcher, which must exist, a look-up or a line that has arrived. The prefetches
 * that it asks for then leave at `cycle`. */
void prefetcher_access(struct cache_modules *modules, struct cache_line at,
                       const struct access_origin *origin, uint64_t cycle);
void prefetcher_fill(struct cache_modules *modules, struct cache_line at,
                     const struct access_origin *origin, uint64_t cycle);
