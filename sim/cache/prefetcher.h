/* Prefetchers. To add one, write prefetcher_NAME.c and add its row to PREFETCHERS. */
#pragma once
#include <stddef.h>
#include <stdint.h>

#define PREFETCHERS(X) X(none) X(next_line) X(stride)

enum { PREFETCH_DEGREE = 4 };

struct prefetcher {
    const char *name;
    size_t state_size; /* zeroed at first, and copied bytewise with the machine */
    /* Sees each demand access of its cache, and returns how many lines it put in `wanted`. Those in
     * another page, those already there, and those that find no MSHR are dropped. */
    size_t (*suggest)(void *state, uint32_t pc, uint64_t line, uint64_t wanted[PREFETCH_DEGREE]);
};

#define DECLARE_PREFETCHER(name) extern const struct prefetcher prefetcher_##name;
PREFETCHERS(DECLARE_PREFETCHER)

/* The rows in turn, then NULL. */
const struct prefetcher *prefetcher_at(size_t index);
const char *prefetcher_name(size_t index);
