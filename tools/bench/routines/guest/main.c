/* routines NAME: does the routine once to warm up, and prints the nanoseconds of a second time. */
#include "tools/bench/routines/guest/routines.h"
#include "workloads/include/varisim_marks.h"

#include <inttypes.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

enum { ATTEMPTS = 100 };

uint64_t random_number(void) {
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return state >> 32;
}

void *zeroed(size_t size) {
    void *block = aligned_alloc(64, (size + 63) / 64 * 64);
    if (!block) abort();
    explicit_bzero(block, size);
    return block;
}

char *make_text(size_t size) {
    char *text = zeroed(size + 16);
    for (size_t at = 0; at < size; text[at++] = random_number() % 12 ? ' ' : '\n') {
        uint64_t word = random_number() % (2U << random_number() % 14);
        for (word = word * word + 1; word; word /= 19)
            text[at++] = "etaoinshrdlucmfwypg"[word % 19];
    }
    text[size] = '\0';
    return text;
}

/* The thread's own time, which stands still while another process has the processor. */
static uint64_t nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

static long preemptions(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_nivcsw;
}

static void time_routine(const struct routine *routine) {
    /* Memory is kept once it has been touched, so that the timed run has no page faults. */
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, 1 << 30);
    if (routine->prepare) routine->prepare();
    varisim_region_begin();
    uint64_t result = routine->run(routine->variant);
    /* Two threads that did not both run throughout did other work: one waited, or had no rival. */
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        long before = preemptions();
        uint64_t start = nanoseconds();
        routine->run(routine->variant);
        uint64_t time = nanoseconds() - start;
        if (!has_second_thread() || preemptions() == before) {
            printf("%" PRIu64 " %" PRIu64 "\n", time, result);
            return;
        }
    }
}

int main(int count, char **words) {
    const struct routine *tables[] = {library_routines, own_routines, threaded_routines};
    for (size_t i = 0; count == 2 && i < sizeof tables / sizeof *tables; i++) {
        for (const struct routine *routine = tables[i]; routine->name; routine++) {
            if (strcmp(routine->name, words[1]) != 0) continue;
            time_routine(routine);
            return 0;
        }
    }
    fputs("usage: routines NAME\n", stderr);
    return 2;
}
