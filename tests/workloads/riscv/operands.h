/* Random operands that often land on the edges of floating-point and integer arithmetic. */
#pragma once
#include "base/random.h"

#include <stdbool.h>

/* Runs of ones and zeros make ties, carries and exact results common. */
static inline uint64_t edgy_bits(struct random *random, unsigned width) {
    uint64_t all = UINT64_MAX >> (64 - width), run = all >> random_below(random, width);
    uint64_t noise = random_next(random), few = random_below(random, 4);
    const uint64_t choices[] = {0, all, run, ~run, run + 1, few, ~few, noise, noise, noise & ~run};
    return choices[random_below(random, sizeof choices / sizeof *choices)] & all;
}

static inline uint64_t edgy_float(struct random *random, bool wide) {
    unsigned fraction = wide ? 52 : 23;
    uint64_t top = wide ? 2047 : 255, one = top / 2, few = random_below(random, 3);
    uint64_t any = random_below(random, top), integer = one + random_below(random, 66);
    const uint64_t exponents[] = {
        0,   few,     top - few, one - few,   one + few,
        any, integer, one / 2,   one * 3 / 2, wide ? one - 126 - few : one};
    uint64_t exponent = exponents[random_below(random, sizeof exponents / sizeof *exponents)];
    uint64_t sign = random_below(random, 2);
    return (sign * (top + 1) + exponent) << fraction | edgy_bits(random, fraction);
}
