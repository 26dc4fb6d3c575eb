/* The experiment of Mazurek et al., sections 5.4 and 6: draw many small samples from a population
 * of runs, and see how often each method's interval misses the population's quantile. */
#pragma once
#include "base/random.h"
#include "stats/estimate.h"

enum evaluated_method {
    EVALUATE_SPA_EXACT,
    EVALUATE_SPA_PAPER,
    EVALUATE_SPA_GRID, /* the same, rounded outward to the authors' search grid */
    EVALUATE_BCA,
    EVALUATE_PERCENTILE,
    EVALUATE_RANK,       /* order statistics by the normal limit of the binomial */
    EVALUATE_RANK_PAPER, /* ranks 9 and 17; only for the median of 22 */
    EVALUATE_Z_PAPER,    /* mean +- z sd */
    EVALUATE_Z_MEAN,     /* mean +- z sd / sqrt(n) */
    EVALUATED_METHODS
};

/* With `divisors`, a draw is a value over a divisor, as the paper draws speedups; all must then be
 * positive. */
struct population {
    const double *values, *divisors;
    size_t count, divisor_count;
};

struct evaluation_plan {
    size_t sample_size, trials;
    double proportion, confidence;
};

struct method_record {
    size_t intervals, misses; /* trials in which it gave an interval, and a wrong one */
    double mean_width;
};

struct evaluation {
    double truth;
    struct method_record methods[EVALUATED_METHODS];
};

/* Draws with replacement, so that the runs of a sample are independent. */
struct evaluation evaluate_intervals(struct population population, struct evaluation_plan plan,
                                     struct random *random);
