/* What is counted for each instruction. */
#pragma once
#include <stdint.h>

/* Each row: constant, metric name, and the words for a cause of lost time. Causes are in dispatch
 * slots, and are those of the CPI stack. */
#define COST_CAUSES(X)                                                                             \
    X(BASE, "base", "executing instructions")                                                      \
    X(CORE, "core", "waiting for operands and units")                                              \
    X(FETCH, "fetch", "fetching instructions")                                                     \
    X(BRANCH, "branch", "recovering from mispredicted branches")                                   \
    X(L2, "l2", "waiting for the L2")                                                              \
    X(L3, "l3", "waiting for the L3")                                                              \
    X(COHERENCE, "coherence", "waiting for other cores' caches")                                   \
    X(MEMORY, "memory", "waiting for memory")                                                      \
    X(SYNC, "sync", "in atomics, fences and system calls")                                         \
    X(OS, "os", "in the operating system")

/* Each row: constant, metric name, and the machine's counter. */
#define COST_EVENTS(X)                                                                             \
    X(INSTRUCTIONS, "instructions", COUNT_INSTRUCTIONS)                                            \
    X(MISPREDICTS, "branch.mispredicts", COUNT_MISPREDICTS)                                        \
    X(L1I_MISSES, "l1i.misses", COUNT_L1I_MISSES)                                                  \
    X(L1D_MISSES, "l1d.misses", COUNT_L1D_MISSES)                                                  \
    X(L2_MISSES, "l2.misses", COUNT_L2_MISSES)                                                     \
    X(L3_MISSES, "l3.misses", COUNT_L3_MISSES)                                                     \
    X(TRANSFERS, "coherence.transfers", COUNT_TRANSFERS)                                           \
    X(INVALIDATIONS, "coherence.invalidations", COUNT_INVALIDATIONS)

#define COST_CONSTANT(constant, name, more) COST_##constant,
enum cost { COST_CAUSES(COST_CONSTANT) COST_EVENTS(COST_CONSTANT) COSTS };
#undef COST_CONSTANT

enum { CAUSES = COST_OS + 1 };

/* Signed, since a fused branch takes its slot back. */
struct costs {
    int64_t of[COSTS];
};

static inline int64_t slots_in(const struct costs *costs) {
    int64_t slots = 0;
    for (int cause = 0; cause < CAUSES; cause++) slots += costs->of[cause];
    return slots;
}
