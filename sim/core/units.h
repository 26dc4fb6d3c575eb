/* Functional units and memory ports as calendars: how many operations start in each cycle.
 * Micro-ops can then be timed in any order. */
#pragma once
#include "sim/common/config.h"
#include "sim/common/numbers.h"
#include "sim/common/source.h"

enum { BOOKING_BITS = 8 };

/* How one kind of micro-op executes. A calendar's entries are day << 8 | operations that day. */
struct operation {
    uint64_t *calendar;
    /* An operation that is not pipelined also books a calendar of its own, whose days are
     * `interval` cycles long. That makes its throughput exact, and does not hold up other kinds on
     * its unit. */
    uint64_t *slow_calendar;
    uint32_t units, interval;
    uint64_t latency;
    uint64_t quick_units; /* 0 if not pipelined, which keeps it off the short path */
};

struct units {
    uint64_t *calendars;
    uint64_t day_mask, size;
    struct operation operations[UOP_KINDS];
};

void units_init(struct units *units, const struct config *config);
void units_unshare(struct units *units);
void units_free(struct units *units);

uint64_t units_issue_slowly(const struct units *units, const struct operation *operation,
                            uint64_t ready);

/* `day`, or the next if it is full. Memory ports often are, and the host cannot predict when. */
HOT_INLINE uint64_t units_skip_full_day(const struct units *units,
                                        const struct operation *operation, uint64_t day) {
    return day + (operation->calendar[day & units->day_mask] ==
                  (day << BOOKING_BITS) + operation->quick_units);
}

/* Books the cycle in which a micro-op starts, if its operands are there at `ready`. */
HOT_INLINE uint64_t units_issue(const struct units *units, const struct operation *operation,
                                uint64_t ready) {
    uint64_t *entry = &operation->calendar[ready & units->day_mask];
    uint64_t empty = ready << BOOKING_BITS, booked = later(*entry, empty);
    if (UNLIKELY(booked - empty >= operation->quick_units))
        return units_issue_slowly(units, operation, ready);
    *entry = booked + 1;
    return ready;
}
