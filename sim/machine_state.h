/* The inside of a machine, for the files that implement machine.h. */
#pragma once
#include "sim/core/core.h"
#include "sim/machine.h"
#include "sim/os/scheduler.h"

/* The limits of the span being run, and how it ended. */
struct progress {
    uint64_t instructions_left, transactions_left, end_cycle;
    bool stopped;
    enum machine_stop stop;
    struct error *error;
};

struct machine {
    struct context context;
    struct hierarchy hierarchy;
    struct pages pages;
    struct scheduler scheduler;
    struct core *cores;

    enum machine_mode mode;
    struct progress progress;
    uint64_t clock;        /* where the last span ended */
    uint32_t stopped_core; /* the one that ended it, and goes on first */
    bool seed_is_new;      /* the sources of variation have yet to draw from it */
    bool settling;         /* cores park when they are empty, so that timing can be switched off */
    uint64_t parked;       /* a bit a core */
    uint64_t must_drain;   /* likewise: before its next call, which must come in exact order */
    uint64_t nanoseconds_per_cycle; /* with 32 bits of fraction */
    uint64_t first_nanosecond, latest_call;
};

/* Runs a core, and feeds it, for as long as it may go on. */
void drive_core(struct machine *machine, uint32_t index);

static inline void stop_machine(struct machine *machine, enum machine_stop stop, uint64_t cycle) {
    machine->progress.stopped = true;
    machine->progress.stop = stop;
    machine->clock = later(machine->clock, cycle);
}

static inline uint64_t nanoseconds_at(const struct machine *machine, uint64_t cycle) {
    return machine->first_nanosecond +
           (uint64_t)((__uint128_t)cycle * machine->nanoseconds_per_cycle >> 32);
}
