/* One core. It times a batch of micro-ops on a clock of its own, which runs a little ahead of the
 * machine's. That clock counts slots: `width` of them make a cycle. */
#pragma once
#include "sim/cache/hierarchy.h"
#include "sim/core/branch.h"
#include "sim/core/tlb.h"
#include "sim/core/window.h"
#include "sim/os/pages.h"

enum core_status {
    CORE_DONE,    /* with its batch */
    CORE_AHEAD,   /* of its horizon: run it again at core_cycle */
    CORE_STALLED, /* until core_release says so */
};

enum { RECENT_LINES = 1024 };

enum stall { STALL_NONE, STALL_FETCH, STALL_DATA };
enum barrier { BARRIER_NONE, BARRIER_MISPREDICT, BARRIER_ATOMIC, BARRIER_FENCE };

struct core {
    struct context *context;
    struct hierarchy *hierarchy;
    struct pages *pages;
    struct l1 *l1i, *l1d;
    uint64_t *counts;
    uint32_t index, line_shift, page_shift, lookahead, line_gap;
    bool blocking, late_history;
    bool plain; /* no line gap, late history or rule of access order: it has a loop of its own */
    uint64_t width, width_reciprocal;
    uint64_t fetch_lead; /* the most slots that the fetch queue lets fetch be ahead of dispatch */

    uint64_t fetch_slot, dispatch_slot; /* the next free ones */
    uint64_t horizon_slot;              /* the first beyond core_horizon */
    uint64_t fetch_line;                /* the address of its first byte */
    uint64_t line_mask, space;
    enum stall stall;
    uint32_t awaited;     /* the id that an out-of-order core's data stall waits for */
    enum barrier barrier; /* why nothing may follow the last micro-op until it is done */
    bool access_repeats;  /* the next fetch, or the blocking core's next access, has waited */
    uint64_t access_began;
    uint64_t drain_cost; /* of the system call that ends the batch */
    uint32_t next_uop, uop_count;

    struct tlb itlb, dtlb, stlb;
    struct branch_unit branches;
    struct window window;
    struct uop batch[SOURCE_BATCH];
    uint64_t recent_lines[RECENT_LINES]; /* stand in for the L1s in core_warm_l2 */
};

void core_init(struct core *core, uint32_t index, struct hierarchy *hierarchy, struct pages *pages);
/* Makes a bytewise copy independent of its original. */
void core_unshare(struct core *core, struct hierarchy *hierarchy, struct pages *pages);
void core_free(struct core *core);

void core_enter_process(struct core *core, uint32_t process);
enum core_status core_run(struct core *core);
/* Lets caches, TLBs and predictors learn from the batch, in no time. */
void core_warm(struct core *core);
/* Lets the L2 and the TLBs learn from the `accesses` of a source_call. */
void core_warm_l2(struct core *core, const uint64_t *accesses, size_t count);
/* Moves the clock to when all work is complete; false if the core has stalled instead. */
bool core_drain(struct core *core);
/* Tells the core of a freed MSHR. Returns whether that ends its stall. */
bool core_release(struct core *core, struct release release);

HOT_INLINE uint64_t cycle_of_slot(const struct core *core, uint64_t slot) {
    return (uint64_t)((__uint128_t)(2 * slot) * core->width_reciprocal >> 64);
}

static inline uint64_t core_cycle(const struct core *core) {
    return cycle_of_slot(core, core->dispatch_slot);
}

/* Nothing is fetched or dispatched before `cycle`. Returns the slots lost. */
static inline uint64_t core_skip_to(struct core *core, uint64_t cycle) {
    uint64_t slot = cycle * core->width, before = core->dispatch_slot;
    core->fetch_slot = later(core->fetch_slot, slot);
    core->dispatch_slot = later(before, slot);
    return core->dispatch_slot - before;
}

static inline void core_stall_until(struct core *core, uint64_t cycle, enum counter cause) {
    core->counts[cause] += core_skip_to(core, cycle);
}

/* Bounds how far the counts of a stopped machine are ahead of its clock. */
enum { RUN_AHEAD_LIMIT = 256 };

/* The last cycle that the core may time now. Whatever happens next in the machine needs an L2
 * access and a crossing to disturb this core, unless a probe is already on its way. */
static inline uint64_t core_horizon(const struct core *core) {
    const struct event_queue *events = &core->context->events;
    uint64_t next = earlier(events->next, events->now + RUN_AHEAD_LIMIT);
    return core->hierarchy->probes_in_flight[core->index] ? next : next + core->lookahead;
}
