/* Raw counts. They only grow, so two snapshots subtract to give a window. */
#pragma once
#include "sim/common/config.h"

enum prefetch_fate { PREFETCH_USEFUL, PREFETCH_LATE, PREFETCH_USELESS, PREFETCH_FATES };
enum { CACHE_LEVELS = 4, MISS_TYPES = 5, MODULE_COUNTERS = 16 };

/* A level counts from the L1I, at 0; a type is a varisim_access_type. */
#define PREFETCH_COUNTER(level, fate)                                                              \
    ((enum counter)(COUNT_PREFETCH_FATES + (int)(level)*PREFETCH_FATES + (int)(fate)))
#define MISS_COUNTER(level, type)                                                                  \
    ((enum counter)(COUNT_MISS_TYPES + (int)(level)*MISS_TYPES + (int)(type)))

/* The counting rules are in the table in metrics.c. */
enum counter {
    COUNT_INSTRUCTIONS,
    COUNT_TRANSACTIONS,
    COUNT_BUSY_CYCLES,
    COUNT_BRANCHES,
    COUNT_MISPREDICTS,
    COUNT_L1I_MISSES,
    COUNT_L1I_PREFETCHES,
    COUNT_L1D_MISSES,
    COUNT_L1D_MERGES,
    COUNT_L1D_UPGRADES,
    COUNT_L1D_WRITEBACKS,
    COUNT_L1D_PREFETCHES,
    COUNT_L2_MISSES,
    COUNT_L2_WRITEBACKS,
    COUNT_L2_PREFETCHES,
    COUNT_L3_MISSES,
    COUNT_L3_WRITEBACKS,
    COUNT_L3_PREFETCHES,
    COUNT_PREFETCH_FATES,
    COUNT_MISS_TYPES = COUNT_PREFETCH_FATES + CACHE_LEVELS * PREFETCH_FATES,
    COUNT_TRANSFERS = COUNT_MISS_TYPES + CACHE_LEVELS * MISS_TYPES,
    COUNT_INVALIDATIONS,
    COUNT_BACK_INVALIDATIONS,
    COUNT_ITLB_MISSES,
    COUNT_DTLB_MISSES,
    COUNT_STLB_MISSES,
    COUNT_WALKS,
    COUNT_WALK_LOADS,
    COUNT_DECODED_MISSES,
    COUNT_FUSED_BRANCHES, /* instructions that took no slot */
    COUNT_UNFUSED_LOADS,  /* micro-ops that took one more */
    COUNT_FORWARDED_LOADS,
    COUNT_SWITCHES,
    COUNT_PREEMPTIONS,
    COUNT_MIGRATIONS,
    COUNT_BLOCKS,
    COUNT_STALL_CORE, /* stalls are in dispatch slots: core.width of them make a cycle */
    COUNT_STALL_FETCH,
    COUNT_STALL_BRANCH,
    COUNT_STALL_L2,
    COUNT_STALL_L3,
    COUNT_STALL_COHERENCE,
    COUNT_STALL_MEMORY,
    COUNT_STALL_SYNC,
    COUNT_STALL_OS,
    COUNTERS
};

/* Totals that only grow, so that two snapshots subtract to give a window. */
struct dram_totals {
    uint64_t reads, writes; /* bursts */
    uint64_t bytes, row_hits;
    uint64_t read_latency; /* summed over `reads`, in DRAM cycles, acceptance to end of burst */
    double energy_pj;
};

struct counters {
    uint64_t cycles;
    uint64_t core[CORE_LIMIT][COUNTERS];
    uint64_t
        longest_load[CORE_LIMIT]; /* since machine_open_window: a maximum cannot be subtracted */
    uint64_t module[MODULE_SITES][MODULE_COUNTERS]; /* the modules' own, over all cores */
    struct dram_totals dram;
};

/* Turns `later` into the window between the two snapshots. */
void counters_subtract(struct counters *later, const struct counters *earlier);
uint64_t counters_total(const struct counters *counters, enum counter counter);
