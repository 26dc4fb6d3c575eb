/* What the methods in stats/ return. Whatever is undefined is NAN, never zero. */
#pragma once
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

/* An end that the data cannot bound is infinite. */
struct interval {
    double low, high;
};

#define NO_INTERVAL ((struct interval){NAN, NAN})

static inline bool interval_is_bounded(struct interval interval) {
    return isfinite(interval.low) && isfinite(interval.high);
}

/* "Greater" is the alternative that the first sample lies above the second. */
struct p_values {
    double less, greater, two_sided;
};

static inline struct p_values p_values_from_tails(double less, double greater) {
    double smaller = less < greater ? less : greater;
    return (struct p_values){less, greater, smaller > 0.5 ? 1 : 2 * smaller};
}

/* `probability <= bound`, where both may be one exact number that was rounded two ways. */
static inline bool at_most(double probability, double bound) {
    return probability <= bound * (1 + 1e-12);
}
