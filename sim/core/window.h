/* The out-of-order core's record of micro-ops in flight. Nothing here is ever scanned: a micro-op
 * is timed when it is dispatched or, if it depends on an unfinished miss, when that ends. */
#pragma once
#include "sim/core/units.h"

/* A time that is not known yet holds this bit and the id of the micro-op that will give it. Ids are
 * ROB entries and, after them, store-queue entries: a store outlives its ROB entry. */
#define PENDING (UINT64_C(1) << 63)

enum {
    REGISTERS = 256,
    FORWARDING_ENTRIES = 256, /* the latest store to each of these many 8-byte words */
    OPERANDS = 5,             /* four registers and an earlier store */
    BRANCH_MEMORY = 64,
    /* The parts of `times`: when each register is ready, each stored word, and each id is done. */
    WORD_TIMES = REGISTERS,
    DONE_TIMES = WORD_TIMES + FORWARDING_ENTRIES,
};

/* Lists link ids plus 1, so that 0 ends them. */
struct id_list {
    uint32_t head, tail;
};

/* A micro-op whose time could not be worked out at dispatch. */
struct deferred {
    uint64_t ready, line, word;
    uint32_t pc, delay, store, next;
    uint32_t first_reader, last_reader, next_reader[OPERANDS]; /* (id + 1) * 8 + operand */
    uint16_t writes[3];
    uint8_t kind, missing;
};

struct window {
    uint64_t *times;
    /* Micro-ops are numbered in program order; these are the next to dispatch and to commit. */
    uint64_t dispatched, committed;
    uint64_t commit_slot;
    uint64_t loads, stores, drained_stores, branches;
    uint32_t rob_size, load_queue, store_queue, fetch_queue, commit_latency;
    uint32_t ring_mask;       /* all rings have one size */
    uint64_t *dispatch_slots; /* when each leaves the fetch queue, << 1, and 1 unless it is fused */
    uint64_t *load_numbers, *store_numbers; /* the micro-op after each */
    struct units units;
    uint64_t stored_words[FORWARDING_ENTRIES];
    uint32_t deferred_stores[FORWARDING_ENTRIES];
    uint64_t branch_numbers[BRANCH_MEMORY];
    struct deferred *deferred;
    struct id_list *mshr_waiters, starved, runnable;
};

void window_init(struct window *window, const struct config *config);
void window_unshare(struct window *window, const struct config *config);
void window_free(struct window *window);

static inline uint32_t store_id(const struct window *window, uint64_t store) {
    return window->ring_mask + 1 + ((uint32_t)store & window->ring_mask);
}

static inline uint32_t forwarding_entry(uint64_t word) {
    return (uint32_t)(word ^ word >> 8) % FORWARDING_ENTRIES;
}
