/* Percentile and BCa bootstrap intervals (Efron and Tibshirani, "An Introduction to the Bootstrap",
 * chapters 13 and 14). Both are approximate, and too narrow for small samples. */
#pragma once
#include "base/random.h"
#include "stats/estimate.h"

/* `of` is given its sample in ascending order. */
struct statistic {
    double (*of)(const double *sorted, size_t count, double parameter);
    double parameter;
};

struct bootstrap {
    struct interval percentile, bca; /* BCa is undefined if all resamples lie on one side */
};

struct statistic statistic_mean(void);
struct statistic statistic_quantile(double proportion);

/* Takes time in proportion to `count` times `resamples`. */
struct bootstrap bootstrap(const double *values, size_t count, struct statistic statistic,
                           size_t resamples, double confidence, struct random *random);
