/* Functional units and memory ports as calendars: how many operations start in each cycle.
 * Micro-ops can then be timed in any order. */
#pragma once
#include "sim/common/config.h"
#include "sim/common/numbers.h"
#include "sim/common/source.h"

/* An operation is a kind of micro-op, or this one for what rename has done already. */
enum { OPERATION_NONE = UOP_KINDS, OPERATIONS };
enum { BOOKING_BITS = 8, MOST_POOLS = 3 };

/* Units that start one operation a cycle each. */
struct pool {
    uint64_t *calendar; /* a ring of cycle << 8 | operations that start then */
    uint64_t units;
};

/* How one kind of micro-op executes. */
struct operation {
    uint64_t latency;
    uint64_t
        quick_units; /* 0 keeps it off the short path: it is not pipelined, or has more pools */
    /* It needs a place in each: its own units, all memory ports, and the issue width. */
    struct pool pools[MOST_POOLS];
    uint32_t pool_count, interval;
    /* If not pipelined: the start cycles of its recent and coming operations, in order. No more
     * of them overlap than it has units. They do not hold up other kinds on the same unit. */
    uint64_t *starts;
    size_t start_count, start_room;
};

struct units {
    uint64_t *calendars;
    uint64_t cycle_mask;
    struct operation operations[OPERATIONS];
};

void units_init(struct units *units, const struct config *config);
void units_unshare(struct units *units);
void units_free(struct units *units);

/* Books the cycle in which a micro-op starts, if its operands are there at `ready`. Nothing will be
 * booked before `now` again. */
uint64_t units_book_slowly(struct units *units, unsigned kind, uint64_t ready, uint64_t now);
void units_cancel(struct units *units, unsigned kind, uint64_t start);

/* The same for an operation that has `quick_units`. Where it returns 0, it has done nothing. */
HOT_INLINE uint64_t units_book(struct units *units, unsigned kind, uint64_t ready) {
    const struct operation *operation = &units->operations[kind];
    for (;; ready++) {
        uint64_t *entry = &operation->pools->calendar[ready & units->cycle_mask];
        uint64_t empty = ready << BOOKING_BITS, booked = later(*entry, empty);
        if (LIKELY(booked - empty < operation->quick_units)) {
            *entry = booked + 1;
            return ready;
        }
        if (booked - empty != operation->quick_units || !operation->quick_units) return 0;
    }
}
