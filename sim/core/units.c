#include "sim/core/units.h"

#include "base/allocate.h"

enum pool { POOL_ALU, POOL_MEMORY, POOL_MULTIPLY, POOL_FP_ADD, POOL_FP_MULTIPLY, POOLS };
enum { LEAST_DAYS = 128 };

void units_init(struct units *units, const struct config *config) {
    const uint64_t pool_sizes[POOLS] = {config->units.alu, config->core.memory_ports,
                                        config->units.multiply, config->units.fp_add,
                                        config->units.fp_multiply};
    const struct {
        enum pool pool;
        struct operation_config timing;
    } kinds[UOP_FENCE] = {
        [UOP_ALU] = {POOL_ALU, config->alu},
        [UOP_MULTIPLY] = {POOL_MULTIPLY, config->multiply},
        [UOP_DIVIDE] = {POOL_MULTIPLY, config->divide},
        [UOP_FP_ADD] = {POOL_FP_ADD, config->fp_add},
        [UOP_FP_MULTIPLY] = {POOL_FP_MULTIPLY, config->fp_multiply},
        [UOP_FP_DIVIDE] = {POOL_FP_MULTIPLY, config->fp_divide},
        [UOP_FP_SQRT] = {POOL_FP_MULTIPLY, config->fp_sqrt},
        [UOP_LOAD] = {POOL_MEMORY, {config->l1d.latency, 1}},
        [UOP_STORE] = {POOL_MEMORY, {1, 1}},
        [UOP_ATOMIC] = {POOL_MEMORY, {config->l1d.latency, 1}},
    };
    /* A full ROB waiting for one unit books this many days in a row. */
    size_t days = power_of_two_from(later(2 * config->core.rob, LEAST_DAYS)), calendars = POOLS;
    for (size_t kind = 0; kind < UOP_FENCE; kind++) calendars += kinds[kind].timing.interval > 1;
    units->day_mask = days - 1;
    units->size = calendars * days;
    units->calendars = allocate(units->size, sizeof *units->calendars);
    for (size_t kind = 0; kind < UOP_FENCE; kind++) {
        struct operation_config timing = kinds[kind].timing;
        bool pipelined = timing.interval == 1;
        uint32_t count = (uint32_t)pool_sizes[kinds[kind].pool];
        units->operations[kind] = (struct operation){
            .calendar = units->calendars + kinds[kind].pool * days,
            .slow_calendar = units->calendars + (pipelined ? 0 : --calendars * days),
            .units = count,
            .quick_units = pipelined ? count : 0,
            .latency = timing.latency,
            .interval = (uint32_t)timing.interval};
    }
    for (size_t kind = UOP_FENCE; kind < UOP_KINDS; kind++)
        units->operations[kind] = units->operations[UOP_ALU];
}

void units_unshare(struct units *units) {
    const uint64_t *original = units->calendars;
    UNSHARE(units->calendars, units->size);
    for (size_t kind = 0; kind < UOP_KINDS; kind++) {
        struct operation *operation = &units->operations[kind];
        operation->calendar = units->calendars + (operation->calendar - original);
        operation->slow_calendar = units->calendars + (operation->slow_calendar - original);
    }
}

void units_free(struct units *units) {
    free(units->calendars);
}

/* Books the first day from `day` on that has room. */
static uint64_t book(uint64_t *calendar, uint64_t day_mask, uint32_t capacity, uint64_t day) {
    while (calendar[day & day_mask] == (day << BOOKING_BITS) + capacity) day++;
    uint64_t *entry = &calendar[day & day_mask];
    *entry = (*entry >> BOOKING_BITS == day ? *entry : day << BOOKING_BITS) + 1;
    return day;
}

uint64_t units_issue_slowly(const struct units *units, const struct operation *operation,
                            uint64_t ready) {
    if (operation->interval > 1) {
        uint64_t day = book(operation->slow_calendar, units->day_mask, operation->units,
                            ready / operation->interval);
        ready = later(ready, day * operation->interval);
    }
    return book(operation->calendar, units->day_mask, operation->units, ready);
}
