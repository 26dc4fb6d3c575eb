/* Named events inside a run, for monitors and timelines. Unobserved kinds cost one test of a mask,
 * and only on slow paths. Observing never changes a run. */
#pragma once
#include "sim/common/source.h"

/* Each row: constant, name, and what `subject` holds. */
#define OBSERVATION_KINDS(X)                                                                       \
    X(L1I_MISS, "l1i.miss", "physical address")                                                    \
    X(L1D_MISS, "l1d.miss", "physical address")                                                    \
    X(L2_MISS, "l2.miss", "physical address")                                                      \
    X(L3_MISS, "l3.miss", "physical address")                                                      \
    X(L1I_FILL, "l1i.fill", "physical address")                                                    \
    X(L1D_FILL, "l1d.fill", "physical address")                                                    \
    X(L2_FILL, "l2.fill", "physical address")                                                      \
    X(L3_FILL, "l3.fill", "physical address")                                                      \
    X(ITLB_MISS, "itlb.miss", "virtual address; `detail` is the cycles it costs, less any walk")   \
    X(DTLB_MISS, "dtlb.miss", "virtual address; `detail` is the cycles it costs, less any walk")   \
    X(MISPREDICT, "branch.mispredict", "address of the branch")                                    \
    X(REDIRECT, "branch.recover", "0; fetch has resumed after a misprediction")                    \
    X(ATOMIC, "atomic", "virtual address")                                                         \
    X(LOCK_ACQUIRE, "lock.acquire", "address of the lock")                                         \
    X(BLOCK, "os.block", "address waited on; `detail` is the wait_kind")                           \
    X(WAKE, "os.wake", "address waited on; `detail` is the wait_kind")                             \
    X(SWITCH_IN, "os.switch", "0; the thread gets the core")                                       \
    X(SWITCH_OUT, "os.deschedule", "0; `detail` is the departure")                                 \
    X(TRANSACTION, "transaction", "0")                                                             \
    X(COHERENCE, "coherence", "physical address; see `coherence`")

#define OBSERVATION_CONSTANT(constant, name, subject) OBSERVE_##constant,
enum observation_kind { OBSERVATION_KINDS(OBSERVATION_CONSTANT) OBSERVE_KINDS };
#undef OBSERVATION_CONSTANT

enum departure { DEPART_PREEMPTED, DEPART_YIELDED, DEPART_BLOCKED, DEPART_EXITED };

/* One row of a protocol table, taken. Nodes are "L1D", "L1I", "L2", "L3" or "memory". */
struct coherence_step {
    const char *node, *event, *before, *after;
    const char *sender; /* NULL when the event is not a message */
    uint32_t sender_core;
};

struct observation {
    enum observation_kind kind;
    /* Some observations are made a little before or after their cycle, so they come out of order;
     * but none that comes later has a `cycle` before this one's `settled`. */
    uint64_t cycle, settled;
    /* `thread` is numbered over the whole machine. For cache and branch events it is the thread
     * last given `core`. */
    uint32_t core, thread;
    uint64_t subject, detail;
    struct coherence_step coherence;
};

struct observer {
    uint32_t kinds; /* bit 1 << kind for each kind wanted */
    void (*see)(void *context, const struct observation *observation);
    void *context;
    /* The rest may each be NULL. */
    /* Is told of every lost dispatch slot, once: whose core lost it, to which micro-op (NULL for
     * time between threads), and the stall counter that it was added to. Likewise of each
     * misprediction, fused branch and unfused load. */
    void (*charge)(void *context, uint32_t core, const struct uop *uop, unsigned counter,
                   uint64_t amount);
    /* Is told of each miss, transfer and invalidation that is counted for a core. `pc` is the low
     * bits of a data access's, and otherwise 0; `address` is the line's, and physical. */
    void (*count)(void *context, uint32_t core, unsigned counter, uint32_t pc, uint64_t address);
    /* Is shown each answer of a source while time is kept, and may tag its micro-ops. `thread` is
     * numbered over the whole machine. */
    void (*feed)(void *context, uint32_t thread, struct source_call *call, enum source_step step);
};
