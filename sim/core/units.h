/* Functional units and memory ports as calendars: how many operations start in each cycle.
 * Micro-ops can then be timed in any order. */
#pragma once
#include "sim/config.h"
#include "sim/numbers.h"
#include "sim/source.h"

enum { BOOKING_BITS = 8 };

/* How one kind of micro-op executes. Calendars are offsets into `bookings`. */
struct operation {
    uint32_t calendar, units, latency;
    /* An operation that is not pipelined also books a calendar of its own, whose days are
     * `interval` cycles long. That makes its throughput exact, and does not hold up other kinds on
     * its unit. */
    uint32_t interval, slow_calendar;
};

struct units {
    uint64_t *bookings; /* day << 8 | operations that day */
    uint32_t day_mask, size;
    struct operation operations[UOP_KINDS];
};

void units_init(struct units *units, const struct config *config);
void units_unshare(struct units *units);
void units_free(struct units *units);

/* Books the first day from `day` on that has room. */
HOT_INLINE uint64_t calendar_book(uint64_t *calendar, uint32_t day_mask, uint32_t capacity,
                                  uint64_t day) {
    for (;; day++) {
        uint64_t *entry = &calendar[day & day_mask], booked = *entry - (day << BOOKING_BITS);
        booked = booked >> BOOKING_BITS ? 0 : booked; /* that of another day */
        if (UNLIKELY(booked >= capacity)) continue;
        *entry = (day << BOOKING_BITS) + booked + 1;
        return day;
    }
}

/* The cycle in which a micro-op starts, if its operands are there at `ready`. */
HOT_INLINE uint64_t units_issue(struct units *units, unsigned kind, uint64_t ready) {
    const struct operation *operation = &units->operations[kind];
    if (UNLIKELY(operation->interval > 1)) {
        uint64_t day = calendar_book(units->bookings + operation->slow_calendar, units->day_mask,
                                     operation->units, ready / operation->interval);
        ready = later(ready, day * operation->interval);
    }
    return calendar_book(units->bookings + operation->calendar, units->day_mask, operation->units,
                         ready);
}
