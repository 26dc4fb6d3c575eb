/* The ratio of two totals from matched units (Luo and John, equations 3.1 to 3.4). For a speedup
 * the numerator is the CPI before and the denominator the CPI after. */
#pragma once
#include "stats/estimate.h"

struct ratio_of_totals {
    size_t count;
    double ratio, variance; /* the variance of the estimate */
};

/* `population` is the number of units sampled from, or INFINITY. */
struct ratio_of_totals ratio_estimate(const double *numerators, const double *denominators,
                                      size_t count, double population);

/* With Student's t; the paper's normal quantile is too narrow for few units. */
struct interval ratio_interval(struct ratio_of_totals estimate, double confidence);
struct interval ratio_interval_normal(struct ratio_of_totals estimate, double confidence);
