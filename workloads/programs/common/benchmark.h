/* What the bundled programs share: their options, their threads and their self-checks. */
#pragma once
#include "base/random.h"
#include "varisim_marks.h"

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { CACHE_LINE = 64, SIZES = 3 };

struct benchmark {
    const char *name, *unit; /* `unit` is what the size counts */
    unsigned threads_per_cpu;
    size_t sizes[SIZES]; /* small, medium and large */
    size_t least, most;
};

struct settings {
    unsigned threads;
    size_t size;
};

/* Reads --threads N and --size small|medium|large|N. Exits with code 2 on anything else. */
struct settings read_settings(const struct benchmark *benchmark, int count, char **words);

/* Runs `work` on that many threads, the caller's included, as the region of interest. */
void run_region(unsigned threads, void (*work)(void *context, unsigned thread), void *context);

/* Exits with code 1 unless the condition holds. */
void require(bool condition, const char *what);

void *zeroed(size_t count, size_t size);
/* An empty file without a name, for pread and pwrite. */
int scratch_file(void);
void read_at(int file, void *bytes, size_t size, size_t offset);
void write_at(int file, const void *bytes, size_t size, size_t offset);

/* Where a thread's share of `count` things starts; the next thread's share starts at its end. */
static inline size_t share_start(size_t count, unsigned thread, unsigned threads) {
    return count * thread / threads;
}

static inline unsigned random_between(struct random *random, unsigned low, unsigned high) {
    return low + (unsigned)random_below(random, high - low + 1);
}
