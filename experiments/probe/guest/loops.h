/* Small x86-64 loops, each bound by one thing in the machine. */
#pragma once
#include <pthread.h>
#include <stddef.h>
#include <stdint.h>

enum { LINE = 64, SMALL_PAGE = 4096 };

struct loop_state {
    uint64_t parameter;
    void *chain;         /* where a chase of pointers has got to */
    uint64_t links;      /* how many it has */
    const char *zeros;   /* memory that the caches do not hold */
    unsigned zeros_log2; /* of its size */
    uint64_t position;   /* in it, or the state of a random generator */
};

enum loop_needs {
    NEEDS_NOTHING,
    NEEDS_ZEROS,
    NEEDS_COLD_LINES, /* at most two an iteration, from random_line */
    NEEDS_LINE_CHAIN,
    NEEDS_PAGE_CHAIN,
    NEEDS_PARTNER
};

struct loop {
    const char *name;
    void (*run)(struct loop_state *state, uint64_t iterations);
    unsigned operations; /* in an iteration */
    enum loop_needs needs;
};

/* Each ends with {0}. */
extern const struct loop core_loops[], memory_loops[];

/* The other thread of the loop `handover`. */
pthread_t partner_start(void);
void partner_stop(void);

/* A step of Knuth's linear congruential generator, whose high bits are good. */
static inline uint64_t next_random(uint64_t state) {
    return state * 6364136223846793005U + 1442695040888963407U;
}

static inline const char *random_line(struct loop_state *state) {
    state->position = next_random(state->position);
    uint64_t offset = state->position >> (64 - state->zeros_log2) & ~(uint64_t)(LINE - 1);
    const char *line = state->zeros + offset;
    __asm__("" : "+r"(line)); /* so that the compiler keeps this sum out of a chain */
    return line;
}
