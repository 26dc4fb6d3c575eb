#include "sim/core/units.h"

#include "base/allocate.h"

#include <string.h>

enum pool {
    POOL_ALU,
    POOL_MEMORY,
    POOL_MULTIPLY,
    POOL_FP_ADD,
    POOL_FP_MULTIPLY,
    POOL_VECTOR,
    POOLS
};
enum { LEAST_CYCLES = 512 };

void units_init(struct units *units, const struct config *config) {
    const uint64_t pool_sizes[POOLS] = {config->units.alu,         config->core.memory_ports,
                                        config->units.multiply,    config->units.fp_add,
                                        config->units.fp_multiply, config->units.vector};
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
        [UOP_VECTOR_ALU] = {POOL_VECTOR, config->vector_alu},
        [UOP_VECTOR_MULTIPLY] = {POOL_VECTOR, config->vector_multiply},
        [UOP_VECTOR_SHUFFLE] = {POOL_VECTOR, config->vector_shuffle},
        [UOP_LOAD] = {POOL_MEMORY, {config->l1d.latency, 1}},
        [UOP_STORE] = {POOL_MEMORY, {1, 1}},
        [UOP_ATOMIC] = {POOL_MEMORY, {config->l1d.latency, 1}},
    };
    /* A full ROB waiting for one unit books this many cycles in a row. A booking further ahead than
     * the ring is long may be forgotten, which lets one more operation start in its cycle. */
    size_t cycles = power_of_two_from(later(2 * config->core.rob, LEAST_CYCLES));
    units->cycle_mask = cycles - 1;
    units->calendars = allocate(POOLS * cycles, sizeof *units->calendars);
    for (size_t kind = 0; kind < UOP_KINDS; kind++) {
        size_t like = kind < UOP_FENCE ? kind : UOP_ALU;
        struct operation_config timing = kinds[like].timing;
        uint32_t count = (uint32_t)pool_sizes[kinds[like].pool];
        units->operations[kind] =
            (struct operation){.calendar = units->calendars + kinds[like].pool * cycles,
                               .units = count,
                               .quick_units = timing.interval == 1 ? count : 0,
                               .latency = timing.latency,
                               .interval = (uint32_t)timing.interval};
    }
}

void units_unshare(struct units *units) {
    const uint64_t *original = units->calendars;
    UNSHARE(units->calendars, POOLS * (units->cycle_mask + 1));
    for (size_t kind = 0; kind < UOP_KINDS; kind++) {
        struct operation *operation = &units->operations[kind];
        operation->calendar = units->calendars + (operation->calendar - original);
        UNSHARE(operation->starts, operation->start_room);
    }
}

void units_free(struct units *units) {
    for (size_t kind = 0; kind < UOP_KINDS; kind++) free(units->operations[kind].starts);
    free(units->calendars);
}

/* Fences and branches are ALU operations. */
static struct operation *operation_of(struct units *units, unsigned kind) {
    return &units->operations[kind < UOP_FENCE ? kind : UOP_ALU];
}

static bool is_full(const struct units *units, const struct operation *operation, uint64_t cycle) {
    return operation->calendar[cycle & units->cycle_mask] ==
           (cycle << BOOKING_BITS) + operation->units;
}

static void remove_starts(struct operation *operation, size_t first, size_t count) {
    operation->start_count -= count;
    if (count)
        memmove(operation->starts + first, operation->starts + first + count,
                (operation->start_count - first) * sizeof *operation->starts);
}

/* The first cycle from `cycle` on after which some unit stays free for a whole interval. */
static uint64_t first_gap(const struct operation *operation, uint64_t cycle) {
    for (size_t i = 0; i + operation->units <= operation->start_count; i++) {
        uint64_t first = operation->starts[i], last = operation->starts[i + operation->units - 1];
        if (later(last, cycle) - earlier(first, cycle) < operation->interval)
            cycle = first + operation->interval;
    }
    return cycle;
}

static uint64_t occupy_unit(const struct units *units, struct operation *operation, uint64_t ready,
                            uint64_t now) {
    size_t over = 0;
    while (over < operation->start_count && operation->starts[over] + operation->interval <= now)
        over++;
    remove_starts(operation, 0, over);
    uint64_t start = first_gap(operation, ready);
    while (is_full(units, operation, start)) start = first_gap(operation, start + 1);
    RESERVE(operation->starts, operation->start_room, operation->start_count + 1);
    size_t place = operation->start_count++;
    for (; place && operation->starts[place - 1] > start; place--)
        operation->starts[place] = operation->starts[place - 1];
    operation->starts[place] = start;
    return start;
}

uint64_t units_book_slowly(struct units *units, unsigned kind, uint64_t ready, uint64_t now) {
    struct operation *operation = operation_of(units, kind);
    uint64_t start = operation->interval > 1 ? occupy_unit(units, operation, ready, now) : ready;
    while (is_full(units, operation, start)) start++;
    uint64_t *entry = &operation->calendar[start & units->cycle_mask];
    *entry = (*entry >> BOOKING_BITS == start ? *entry : start << BOOKING_BITS) + 1;
    return start;
}

void units_cancel(struct units *units, unsigned kind, uint64_t start) {
    struct operation *operation = operation_of(units, kind);
    uint64_t *entry = &operation->calendar[start & units->cycle_mask];
    if (*entry >> BOOKING_BITS == start && *entry != start << BOOKING_BITS) --*entry;
    for (size_t i = 0; i < operation->start_count; i++) {
        if (operation->starts[i] != start) continue;
        remove_starts(operation, i, 1);
        return;
    }
}
