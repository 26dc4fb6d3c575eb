/* Functional units and memory ports as calendars: how many operations start in each cycle.
 * Micro-ops can then be timed in any order. */
#pragma once
#include "sim/common/config.h"
#include "sim/common/numbers.h"
#include "sim/common/source.h"

enum { BOOKING_BITS = 8 };

/* How one kind of micro-op executes. */
struct operation {
    uint64_t *calendar; /* a ring of cycle << 8 | operations that start then; kinds share them */
    uint64_t latency;
    uint64_t quick_units; /* 0 if not pipelined, which keeps it off the short path */
    uint32_t units, interval;
    /* If not pipelined: the start cycles of its recent and coming operations, in order. No more
     * than `units` of them overlap. They do not hold up other kinds on the same unit. */
    uint64_t *starts;
    size_t start_count, start_room;
};

struct units {
    uint64_t *calendars;
    uint64_t cycle_mask;
    struct operation operations[UOP_KINDS];
};

void units_init(struct units *units, const struct config *config);
void units_unshare(struct units *units);
void units_free(struct units *units);

uint64_t units_book_slowly(struct units *units, unsigned kind, uint64_t ready, uint64_t now);
void units_cancel(struct units *units, unsigned kind, uint64_t start);

/* Books the cycle in which a micro-op starts, if its operands are there at `ready`. Nothing will be
 * booked before `now` again. */
HOT_INLINE uint64_t units_book(struct units *units, unsigned kind, uint64_t ready, uint64_t now) {
    const struct operation *operation = &units->operations[kind];
    uint64_t *entry = &operation->calendar[ready & units->cycle_mask];
    uint64_t empty = ready << BOOKING_BITS, booked = later(*entry, empty);
    if (UNLIKELY(booked - empty >= operation->quick_units))
        return units_book_slowly(units, kind, ready, now);
    *entry = booked + 1;
    return ready;
}
