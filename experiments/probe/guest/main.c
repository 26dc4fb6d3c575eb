/* Times loops for `varisim probe`, which runs this one program both natively and in the simulator.
 *
 *     probe-loops native|simulated PROCESSOR MEMORY_LOG2 LOOP:PARAMETER...
 *
 * It prints a line a loop: the best and the median time of one operation, in nanoseconds. Samples
 * are short, so that most escape the scheduler, and spread over rounds, so that all loops meet the
 * same moods of a shared machine. */
#include "experiments/probe/guest/loops.h"

#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

enum { HUGE_PAGE = 2 << 20, ROUNDS = 8, SAMPLES_A_ROUND = 8, WARMING_LAPS = 2 };

/* Natively, random lines are flushed just before they are used, so they can come from few pages,
 * and a miss is not also a page walk. */
enum { COLD_LINES_LOG2 = 23 };

struct timed_loop {
    const struct loop *loop;
    struct loop_state state;
    uint64_t iterations;
    double samples[ROUNDS * SAMPLES_A_ROUND];
    size_t count;
};

static bool native;

static _Noreturn void give_up(const char *why, const char *what) {
    fprintf(stderr, "%s %s\n", why, what);
    exit(2);
}

static char *map_memory(size_t size, bool huge_pages) {
    char *block = mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (block == MAP_FAILED) give_up("out of", "memory");
    block += HUGE_PAGE - (uintptr_t)block % HUGE_PAGE;
    if (native) madvise(block, size, huge_pages ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
    return block;
}

/* Linux shows one page of zeros for all that were never written. The simulator does not. */
static const char *map_zeros(unsigned log2) {
    static char *of_each_size[64];
    if (of_each_size[log2]) return of_each_size[log2];
    size_t size = (size_t)1 << log2;
    char *zeros = of_each_size[log2] = map_memory(size, true);
    for (size_t at = 0; native && at < size; at += SMALL_PAGE) *(volatile char *)(zeros + at) = 0;
    return zeros;
}

/* With a page to each link, the links take different lines of their pages, or they would all fall
 * into one set of the cache. */
static void **link_at(char *block, uint64_t index, bool paged) {
    uint64_t line = (index + index / LINE + index / LINE / LINE) % (SMALL_PAGE / LINE);
    return (void **)(void *)(block + (paged ? index * SMALL_PAGE + line * LINE : index * LINE));
}

/* Sattolo's shuffle gives one cycle through all the links. */
static void *make_chain(uint64_t links, bool paged) {
    char *block = map_memory(links * (paged ? SMALL_PAGE : LINE), !paged);
    for (uint64_t i = 0; i < links; i++) *link_at(block, i, paged) = link_at(block, i, paged);
    for (uint64_t i = links - 1, random = 1; i; i--) {
        random = next_random(random);
        void **one = link_at(block, i, paged), **other = link_at(block, (random >> 32) % i, paged);
        void *swapped = *one;
        *one = *other;
        *other = swapped;
    }
    return block;
}

static const struct loop *loop_called(const char *name) {
    const struct loop *tables[] = {core_loops, memory_loops};
    for (size_t i = 0; i < sizeof tables / sizeof *tables; i++)
        for (const struct loop *loop = tables[i]; loop->name; loop++)
            if (strcmp(loop->name, name) == 0) return loop;
    give_up("there is no loop", name);
}

static void prepare(struct timed_loop *timed, char *word, unsigned zeros_log2, uint64_t seed) {
    timed->loop = loop_called(strsep(&word, ":"));
    struct loop_state *state = &timed->state;
    *state = (struct loop_state){.parameter = word ? strtoull(word, NULL, 10) : 0,
                                 .zeros_log2 = zeros_log2,
                                 .position = next_random(next_random(seed))};
    enum loop_needs needs = timed->loop->needs;
    if (needs == NEEDS_COLD_LINES && native) state->zeros_log2 = COLD_LINES_LOG2;
    if (needs == NEEDS_ZEROS || needs == NEEDS_COLD_LINES)
        state->zeros = map_zeros(state->zeros_log2);
    if (needs != NEEDS_LINE_CHAIN && needs != NEEDS_PAGE_CHAIN) return;
    state->links = state->parameter ? state->parameter : 1;
    state->chain = make_chain(state->links, needs == NEEDS_PAGE_CHAIN);
}

static void flush_coming_lines(struct loop_state state, uint64_t count) {
    for (; count; count--) __asm__ volatile("clflush %0" : : "m"(*random_line(&state)));
    __asm__ volatile("mfence" : : : "memory");
}

static double nanoseconds_of(struct timed_loop *timed, uint64_t iterations) {
    if (native && timed->loop->needs == NEEDS_COLD_LINES)
        flush_coming_lines(timed->state, 2 * iterations);
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    timed->loop->run(&timed->state, iterations);
    clock_gettime(CLOCK_MONOTONIC, &end);
    return (double)(end.tv_sec - start.tv_sec) * 1e9 + (double)(end.tv_nsec - start.tv_nsec);
}

/* One slow sample may be a time slice lost, so two must agree that the length is enough. */
static uint64_t iterations_for_a_sample(struct timed_loop *timed) {
    const double wanted = native ? 50e3 : 15e3;
    uint64_t iterations = timed->loop->needs == NEEDS_PARTNER ? 64 : 8;
    while (nanoseconds_of(timed, iterations) < wanted ||
           (native && nanoseconds_of(timed, iterations) < wanted))
        iterations *= 2;
    return iterations;
}

/* The simulator has a core for each thread anyway. */
static void pin(pthread_t thread, uint64_t processor) {
    cpu_set_t only;
    CPU_ZERO(&only);
    CPU_SET(processor, &only);
    if (native) pthread_setaffinity_np(thread, sizeof only, &only);
}

static void time_round(struct timed_loop *timed) {
    const struct loop *loop = timed->loop;
    if (loop->needs == NEEDS_PARTNER) pin(partner_start(), timed->state.parameter);
    loop->run(&timed->state, WARMING_LAPS * timed->state.links / loop->operations + 1);
    if (!timed->iterations) timed->iterations = iterations_for_a_sample(timed);
    for (int i = 0; i < (native ? SAMPLES_A_ROUND : 1); i++)
        timed->samples[timed->count++] = nanoseconds_of(timed, timed->iterations) /
                                         (double)(timed->iterations * loop->operations);
    if (loop->needs == NEEDS_PARTNER) partner_stop();
}

static int by_size(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int count, char **words) {
    enum { MODE = 1, PROCESSOR, MEMORY_LOG2, FIRST_LOOP };
    if (count <= FIRST_LOOP) give_up("this is a part of", "`varisim probe`");
    native = strcmp(words[MODE], "native") == 0;
    pin(pthread_self(), strtoul(words[PROCESSOR], NULL, 10));

    size_t loop_count = (size_t)(count - FIRST_LOOP);
    struct timed_loop *loops = calloc(loop_count, sizeof *loops);
    if (!loops) give_up("out of", "memory");
    for (size_t i = 0; i < loop_count; i++)
        prepare(&loops[i], words[FIRST_LOOP + i], (unsigned)strtoul(words[MEMORY_LOG2], NULL, 10),
                i);
    for (int round = 0; round < (native ? ROUNDS : 1); round++)
        for (size_t i = 0; i < loop_count; i++) time_round(&loops[i]);
    for (struct timed_loop *timed = loops; timed < loops + loop_count; timed++) {
        qsort(timed->samples, timed->count, sizeof *timed->samples, by_size);
        printf("%.6g %.6g\n", timed->samples[0], timed->samples[timed->count / 2]);
    }
    free(loops);
    return 0;
}
