/* The out-of-order core's record of micro-ops in flight. Nothing here is ever scanned: a micro-op
 * is timed when it is dispatched or, if it depends on an unfinished miss, when that ends. */
#pragma once
#include "sim/core/access_order.h"
#include "sim/core/units.h"

/* A time that is not known yet holds this bit and the id of the micro-op that will give it. */
#define PENDING (UINT64_C(1) << 63)

enum {
    REGISTERS = 256,
    FORWARDING_ENTRIES = 256, /* the latest store to each of these many 8-byte words */
    OPERANDS = 6,             /* four registers, the store to its word, and one that a rule names */
    BRANCH_MEMORY = 64,
    /* The parts of `times`: when each register is ready, each stored word, and each id is done.
     * Ids are ROB entries and, after them, store-queue entries: a store outlives its ROB entry.
     */
    WORD_TIMES = REGISTERS,
    FIRST_ID = WORD_TIMES + FORWARDING_ENTRIES,
};

struct id_list {
    uint16_t head, tail; /* a head of 0 is an empty list */
};

/* A micro-op whose time could not be worked out at dispatch. */
struct deferred {
    uint64_t ready, line, word;
    uint32_t pc, delay;
    struct id_list readers; /* each waits for one producer at a time */
    uint16_t next, store;
    uint16_t producers[OPERANDS]; /* those that were pending at dispatch, or 0 */
    uint16_t gain;                /* from forwarding */
    uint8_t writes[2], kind;
};

struct window {
    uint64_t *times;
    /* Micro-ops are numbered in program order; this is the next to dispatch. */
    uint64_t dispatched;
    /* How far commit has been followed beyond what a full ROB implies. */
    uint64_t committed, commit_slot;
    uint64_t loads, stores, drained_stores, branches;
    uint64_t rob_size, load_queue, store_queue, commit_latency;
    struct access_order *order; /* NULL if there is no such rule */
    /* All rings have one size: two ROBs, so that a time outlives the last micro-op to ask for it.
     */
    uint64_t ring_mask;
    uint64_t *load_numbers, *store_numbers; /* the micro-op after each */
    struct deferred *deferred;
    uint64_t miss_room; /* how many more accesses may wait on an MSHR */
    struct id_list *mshr_waiters, starved, runnable;
    struct units units;
    uint64_t stored_words[FORWARDING_ENTRIES];
    uint16_t deferred_stores[FORWARDING_ENTRIES];
    uint64_t branch_numbers[BRANCH_MEMORY];
};

void window_init(struct window *window, const struct config *config);
void window_unshare(struct window *window, const struct config *config);
void window_free(struct window *window);

HOT_INLINE size_t rob_id(const struct window *window, uint64_t number) {
    return FIRST_ID + (number & window->ring_mask);
}

HOT_INLINE size_t store_id(const struct window *window, uint64_t store) {
    return rob_id(window, store) + window->ring_mask + 1;
}

HOT_INLINE size_t forwarding_entry(uint64_t word) {
    return (word ^ word >> 8) % FORWARDING_ENTRIES;
}
