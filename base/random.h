/* SplitMix64: one word of state, so it is copied with whatever holds it, and the same everywhere.
 */
#pragma once
#include <stdint.h>

struct random {
    uint64_t state;
};

static inline uint64_t mix_bits(uint64_t x) {
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9U;
    x = (x ^ x >> 27) * 0x94d049bb133111ebU;
    return x ^ x >> 31;
}

/* Different streams of one seed are unrelated, as are neighbouring seeds. */
static inline struct random random_seeded(uint64_t seed, uint64_t stream) {
    return (struct random){mix_bits(mix_bits(seed + 1) + stream)};
}

static inline uint64_t random_next(struct random *random) {
    return mix_bits(random->state += 0x9e3779b97f4a7c15U);
}

/* Uniform on 0 to bound - 1. */
static inline uint64_t random_below(struct random *random, uint64_t bound) {
    return (uint64_t)((__uint128_t)random_next(random) * bound >> 64);
}

/* Uniform on the open interval (0, 1). */
static inline double random_unit(struct random *random) {
    return ((double)(random_next(random) >> 12) + 0.5) * 0x1p-52;
}
