/* A load of zero that is added to the next address makes a chain through memory that needs no
 * preparing, and so has nothing in the caches. */
#include "experiments/probe/guest/loops.h"

#include <stdatomic.h>
#include <stdbool.h>

static inline uint64_t load(const char *address) {
    return *(const volatile uint64_t *)(const void *)address;
}

static void chase(struct loop_state *state, uint64_t iterations) {
    void *at = state->chain;
    for (; iterations; iterations--) __asm__ volatile(".rept 8; mov (%0), %0; .endr" : "+r"(at));
    state->chain = at;
}

static void miss_chain(struct loop_state *state, uint64_t iterations) {
    struct loop_state own = *state;
    for (uint64_t zero = 0; iterations; iterations--) zero = load(random_line(&own) + zero);
    state->position = own.position;
}

static void misses(struct loop_state *state, uint64_t iterations) {
    struct loop_state own = *state;
    for (; iterations; iterations--) load(random_line(&own));
    state->position = own.position;
}

/* A chain of loads `parameter` bytes apart, which only a prefetcher can overlap. */
static void stride_chain(struct loop_state *state, uint64_t iterations) {
    struct loop_state own = *state;
    uint64_t mask = ((uint64_t)1 << own.zeros_log2) - LINE;
    for (uint64_t zero = 0; iterations; iterations--) {
        const char *line = own.zeros + ((own.position += own.parameter) & mask);
        __asm__("" : "+r"(line));
        zero = load(line + zero);
    }
    state->position = own.position;
}

static void stream(struct loop_state *state, uint64_t iterations) {
    struct loop_state own = *state;
    uint64_t mask = ((uint64_t)1 << own.zeros_log2) - LINE;
    for (; iterations; iterations--) load(own.zeros + ((own.position += LINE) & mask));
    state->position = own.position;
}

/* Two chains of misses, with `parameter` fillers between one's load and the other's. The misses
 * overlap only while the fillers fit in the structure that they use (Henry Wong's method). The
 * fillers are the last of a long run, which a jump enters. */
#define WINDOW_LOOP(name, filler, filler_bytes)                                                    \
    static void name(struct loop_state *state, uint64_t iterations) {                              \
        struct loop_state own = *state;                                                            \
        uint64_t first = 0, second = 0, scratch = 0;                                               \
        int64_t back = -(int64_t)own.parameter * (filler_bytes);                                   \
        for (; iterations; iterations--) {                                                         \
            first = load(random_line(&own) + first);                                               \
            FILL(filler);                                                                          \
            second = load(random_line(&own) + second);                                             \
            FILL(filler);                                                                          \
        }                                                                                          \
        state->position = own.position;                                                            \
    }
#define FILL(filler)                                                                               \
    __asm__ volatile("lea 1f(%%rip), %%rax; add %0, %%rax; jmp *%%rax\n"                           \
                     ".rept 1200; " filler "; .endr; 1:"                                           \
                     :                                                                             \
                     : "r"(back), "S"(&scratch)                                                    \
                     : "rax", "cc", "memory")

WINDOW_LOOP(nops_between_misses, "nopl (%%rax)", 3)
WINDOW_LOOP(loads_between_misses, "mov (%%rsi), %%eax", 2)
WINDOW_LOOP(stores_between_misses, "mov %%esi, (%%rsi)", 2)

/* Odd while it is the partner's turn. The padding keeps prefetchers of neighbouring lines away. */
static struct {
    _Alignas(SMALL_PAGE) atomic_uint_fast64_t turn;
    _Alignas(SMALL_PAGE) atomic_bool stop;
} shared;
static pthread_t partner;

static void *answer(void *unused) {
    while (!shared.stop) {
        uint64_t turn = atomic_load_explicit(&shared.turn, memory_order_acquire);
        if (turn % 2) atomic_store_explicit(&shared.turn, turn + 1, memory_order_release);
    }
    return unused;
}

pthread_t partner_start(void) {
    shared.stop = false;
    if (pthread_create(&partner, NULL, answer, NULL) != 0) __builtin_trap();
    return partner;
}

void partner_stop(void) {
    shared.stop = true;
    pthread_join(partner, NULL);
}

static void handover(struct loop_state *state, uint64_t iterations) {
    (void)state;
    for (uint64_t turn = shared.turn; iterations; iterations--, turn += 2) {
        atomic_store_explicit(&shared.turn, turn + 1, memory_order_release);
        while (atomic_load_explicit(&shared.turn, memory_order_acquire) != turn + 2) continue;
    }
}

const struct loop memory_loops[] = {
    {"line_chase", chase, 8, NEEDS_LINE_CHAIN},
    {"page_chase", chase, 8, NEEDS_PAGE_CHAIN},
    {"miss_chain", miss_chain, 1, NEEDS_COLD_LINES},
    {"misses", misses, 1, NEEDS_COLD_LINES},
    {"stride_chain", stride_chain, 1, NEEDS_ZEROS},
    {"stream", stream, 1, NEEDS_ZEROS},
    {"nops_between_misses", nops_between_misses, 1, NEEDS_COLD_LINES},
    {"loads_between_misses", loads_between_misses, 1, NEEDS_COLD_LINES},
    {"stores_between_misses", stores_between_misses, 1, NEEDS_COLD_LINES},
    {"handover", handover, 2, NEEDS_PARTNER},
    {0}};
