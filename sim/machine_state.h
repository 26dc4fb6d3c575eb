/* The inside of a machine, for the files that implement machine.h. */
#pragma once
#include "sim/core/core.h"
#include "sim/machine.h"
#include "sim/os/scheduler.h"

/* The limits of the span being run, and how it ended. */
struct span_progress {
    uint64_t instructions_left, transactions_left, end_cycle;
    uint64_t feed_left;  /* how many more instructions the sources may be asked for */
    uint64_t next_count; /* the instruction limit cannot be reached before this cycle */
    const uint64_t *process_totals;
    bool exact_feed, stopped;
    enum machine_stop stop;
    struct error *error;
};

/* Work that has retired, and that no span has counted yet. A span counts up to its limit exactly,
 * and leaves the rest to the next. */
struct uncounted {
    uint64_t instructions, transactions;
};

struct machine {
    struct context context;
    struct hierarchy hierarchy;
    struct pages pages;
    struct scheduler scheduler;
    struct core *cores;
    struct uop *squashed; /* room for what one core gives back */

    enum machine_mode mode;
    struct span_progress progress;
    struct uncounted uncounted[CORE_LIMIT];
    uint64_t fed;          /* instructions that the sources have given */
    uint64_t clock;        /* where the last span ended */
    uint32_t stopped_core; /* the one that ended it, and goes on first */
    bool seed_is_new;      /* the sources of variation have yet to draw from it */
    bool settling;         /* cores park when they are empty, so that timing can be switched off */
    uint64_t parked;       /* a bit a core */
    uint64_t nanoseconds_per_cycle; /* with 32 bits of fraction */
    uint64_t first_nanosecond, latest_call;
};

/* driver.c: runs a core, and feeds it, for as long as it may go on. */
void drive_core(struct machine *machine, uint32_t index);
/* Tells the source of the stores that the core has drained. */
void publish_stores(struct machine *machine, struct core *core);

/* steps.c: asks the core's thread what it does next, and starts that. */
void call_source(struct machine *machine, struct core *core, struct scheduled_thread *thread);
/* Carries out the step that the thread held until its core had drained. */
void take_held_step(struct machine *machine, struct core *core, struct scheduled_thread *thread);

/* span.c: adds instructions that a core has retired to its uncounted work, and to its process. */
void note_retired(struct machine *machine, const struct core *core, uint64_t instructions);
/* How many more the process may retire in this span, or NEVER. */
uint64_t process_instructions_left(const struct machine *machine, size_t process);
/* Counts what it can of a core's uncounted work. At a limit, the machine stops at `cycle`.
 */
void count_instructions(struct machine *machine, uint32_t core, uint64_t cycle);
void count_transactions(struct machine *machine, uint32_t core, uint64_t cycle);

static inline void stop_machine(struct machine *machine, enum machine_stop stop, uint64_t cycle) {
    machine->progress.stopped = true;
    machine->progress.stop = stop;
    machine->clock = later(machine->clock, cycle);
}

static inline uint64_t nanoseconds_at(const struct machine *machine, uint64_t cycle) {
    return machine->first_nanosecond +
           (uint64_t)((__uint128_t)cycle * machine->nanoseconds_per_cycle >> 32);
}

/* When nothing is timed a core runs ahead of the others, up to this cycle. */
static inline uint64_t untimed_horizon(const struct machine *machine) {
    enum { SLACK = 2000 };
    uint64_t next = earlier(machine->context.events.next, NEVER - SLACK);
    return earlier(next + SLACK, machine->progress.end_cycle - 1);
}
