/* What ChampSim's text and JSON both tell of one phase, and the metrics that come of it. */
#pragma once
#include "experiments/import/formats/figures.h"
#include "experiments/import/formats/readers.h"

enum { CHAMPSIM_CORE_LIMIT = 1024, CHAMPSIM_SHARED = CHAMPSIM_CORE_LIMIT };

struct logged_cache {
    char name[40]; /* in lower case, and without its core: "l1d" */
    size_t owner;  /* its core, or CHAMPSIM_SHARED */
    /* "load.miss", "total.hit", "prefetch.useful" and the like, and "cpu0" for the
     * misses of each core. */
    struct figures counts;
    /* The text has a latency under each core: the cache's total over that core's misses alone. */
    double first_latency, inverse_latencies;
    bool latencies_differ;
    size_t blocks; /* how many times its counts were printed */
};

/* A zeroed struct is empty. */
struct champsim_phase {
    struct figures figures; /* "cpu0.cycles", "cpu0.branch.mpki", "dram.rq.row_buffer_hit", ... */
    struct logged_cache *caches;
    size_t core_count, cache_count, cache_room;
};

/* `owner` holds where the name, such as "cpu0_L1D", tells none. NULL if there are too many. */
struct logged_cache *champsim_cache_of(struct champsim_phase *phase, const char *name,
                                       size_t owner);
/* `type` is such as "LOAD". */
void champsim_add_accesses(struct logged_cache *cache, const char *type, size_t core, double hits,
                           double misses);
/* Fills the last row. `whole_run` is the same phase up to the end of the slowest core's region. */
void champsim_put(const struct champsim_phase *region, const struct champsim_phase *whole_run,
                  const struct words *traces, struct reading_options options, struct sheet *sheet);
void champsim_clear(struct champsim_phase *phase);
