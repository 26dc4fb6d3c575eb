#include "sim/core/units.h"

#include "base/allocate.h"

#include <string.h>

enum pool_name {
    POOL_ALU,
    POOL_MEMORY,
    POOL_MULTIPLY,
    POOL_FP_ADD,
    POOL_FP_MULTIPLY,
    POOL_VECTOR,
    POOL_LOAD,
    POOL_STORE,
    POOL_ISSUE,
    POOL_NONE,
    POOLS
};
enum { LEAST_CYCLES = 512, PLENTY = (1 << BOOKING_BITS) - 1 };

void units_init(struct units *units, const struct config *config) {
    const uint64_t pool_sizes[POOLS] = {config->units.alu,         config->core.memory_ports,
                                        config->units.multiply,    config->units.fp_add,
                                        config->units.fp_multiply, config->units.vector,
                                        config->core.load_ports,   config->core.store_ports,
                                        config->core.issue_width,  PLENTY};
    const struct {
        struct operation_config timing;
        enum pool_name pool, port;
    } kinds[UOP_FENCE] = {
        [UOP_ALU] = {config->alu, POOL_ALU, POOL_NONE},
        [UOP_MULTIPLY] = {config->multiply, POOL_MULTIPLY, POOL_NONE},
        [UOP_DIVIDE] = {config->divide, POOL_MULTIPLY, POOL_NONE},
        [UOP_FP_ADD] = {config->fp_add, POOL_FP_ADD, POOL_NONE},
        [UOP_FP_MULTIPLY] = {config->fp_multiply, POOL_FP_MULTIPLY, POOL_NONE},
        [UOP_FP_DIVIDE] = {config->fp_divide, POOL_FP_MULTIPLY, POOL_NONE},
        [UOP_FP_SQRT] = {config->fp_sqrt, POOL_FP_MULTIPLY, POOL_NONE},
        [UOP_VECTOR_ALU] = {config->vector_alu, POOL_VECTOR, POOL_NONE},
        [UOP_VECTOR_MULTIPLY] = {config->vector_multiply, POOL_VECTOR, POOL_NONE},
        [UOP_VECTOR_SHUFFLE] = {config->vector_shuffle, POOL_VECTOR, POOL_NONE},
        [UOP_LOAD] = {{config->l1d.latency, 1}, POOL_MEMORY, POOL_LOAD},
        [UOP_STORE] = {{!config->core.late_stores, 1}, POOL_MEMORY, POOL_STORE},
        [UOP_ATOMIC] = {{config->l1d.latency, 1}, POOL_MEMORY, POOL_LOAD},
    };
    /* A full ROB waiting for one unit books this many cycles in a row. A booking further ahead than
     * the ring is long may be forgotten, which lets one more operation start in its cycle. */
    size_t cycles = power_of_two_from(later(2 * config->core.rob, LEAST_CYCLES));
    units->cycle_mask = cycles - 1;
    units->calendars = allocate(POOLS * cycles, sizeof *units->calendars);
    for (size_t kind = 0; kind < UOP_KINDS; kind++) {
        size_t like = kind < UOP_FENCE ? kind : UOP_ALU;
        struct operation *operation = &units->operations[kind];
        *operation = (struct operation){.latency = kinds[like].timing.latency,
                                        .interval = (uint32_t)kinds[like].timing.interval};
        const enum pool_name needed[MOST_POOLS] = {kinds[like].pool, kinds[like].port, POOL_ISSUE};
        for (size_t i = 0; i < MOST_POOLS; i++)
            if (pool_sizes[needed[i]] && needed[i] != POOL_NONE)
                operation->pools[operation->pool_count++] =
                    (struct pool){units->calendars + needed[i] * cycles, pool_sizes[needed[i]]};
        if (operation->interval == 1 && operation->pool_count == 1)
            operation->quick_units = operation->pools->units;
    }
    units->operations[OPERATION_NONE] =
        (struct operation){.quick_units = PLENTY,
                           .pools = {{units->calendars + POOL_NONE * cycles, PLENTY}},
                           .pool_count = 1,
                           .interval = 1};
}

void units_unshare(struct units *units) {
    const uint64_t *original = units->calendars;
    UNSHARE(units->calendars, POOLS * (units->cycle_mask + 1));
    for (struct operation *operation = units->operations;
         operation < units->operations + OPERATIONS; operation++) {
        for (size_t i = 0; i < operation->pool_count; i++)
            operation->pools[i].calendar =
                units->calendars + (operation->pools[i].calendar - original);
        UNSHARE(operation->starts, operation->start_room);
    }
}

void units_free(struct units *units) {
    for (size_t kind = 0; kind < OPERATIONS; kind++) free(units->operations[kind].starts);
    free(units->calendars);
}

/* Fences and branches are ALU operations. */
static struct operation *operation_of(struct units *units, unsigned kind) {
    return &units->operations[kind < UOP_FENCE || kind == OPERATION_NONE ? kind : UOP_ALU];
}

HOT_INLINE bool is_full(const struct units *units, const struct operation *operation,
                        uint64_t cycle) {
    for (const struct pool *pool = operation->pools;
         pool < operation->pools + operation->pool_count; pool++)
        if (pool->calendar[cycle & units->cycle_mask] == (cycle << BOOKING_BITS) + pool->units)
            return true;
    return false;
}

static void remove_starts(struct operation *operation, size_t first, size_t count) {
    operation->start_count -= count;
    if (count)
        memmove(operation->starts + first, operation->starts + first + count,
                (operation->start_count - first) * sizeof *operation->starts);
}

/* The first cycle from `cycle` on after which some unit stays free for a whole interval. */
static uint64_t first_gap(const struct operation *operation, uint64_t cycle) {
    for (size_t i = 0; i + operation->pools->units <= operation->start_count; i++) {
        uint64_t first = operation->starts[i],
                 last = operation->starts[i + operation->pools->units - 1];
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
    for (size_t i = 0; i < operation->pool_count; i++) {
        uint64_t *entry = &operation->pools[i].calendar[start & units->cycle_mask];
        *entry = (*entry >> BOOKING_BITS == start ? *entry : start << BOOKING_BITS) + 1;
    }
    return start;
}

void units_cancel(struct units *units, unsigned kind, uint64_t start) {
    struct operation *operation = operation_of(units, kind);
    for (size_t i = 0; i < operation->pool_count; i++) {
        uint64_t *entry = &operation->pools[i].calendar[start & units->cycle_mask];
        if (*entry >> BOOKING_BITS == start && *entry != start << BOOKING_BITS) --*entry;
    }
    for (size_t i = 0; i < operation->start_count; i++) {
        if (operation->starts[i] != start) continue;
        remove_starts(operation, i, 1);
        return;
    }
}
