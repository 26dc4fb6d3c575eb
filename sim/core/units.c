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
    uint32_t days = power_of_two_from(later(2 * config->core.rob, LEAST_DAYS)), calendars = POOLS;
    for (size_t kind = 0; kind < UOP_FENCE; kind++) {
        struct operation_config timing = kinds[kind].timing;
        units->operations[kind] =
            (struct operation){.calendar = kinds[kind].pool * days,
                               .units = (uint32_t)pool_sizes[kinds[kind].pool],
                               .latency = (uint32_t)timing.latency,
                               .interval = (uint32_t)timing.interval,
                               .slow_calendar = timing.interval > 1 ? calendars++ * days : 0};
    }
    for (size_t kind = UOP_FENCE; kind < UOP_KINDS; kind++)
        units->operations[kind] = units->operations[UOP_ALU];
    units->day_mask = days - 1;
    units->size = calendars * days;
    units->bookings = allocate(units->size, sizeof *units->bookings);
}

void units_unshare(struct units *units) {
    UNSHARE(units->bookings, units->size);
}

void units_free(struct units *units) {
    free(units->bookings);
}
