/* How well sampled units pin down a ratio of totals, such as cycles over instructions (Luo and
 * John, "Efficiently Evaluating Speedup Using Sampled Processor Simulation", sections 2 and 3). */
#pragma once
#include "stats/estimate.h"

struct sampled_ratio {
    size_t count;
    double population, value;
    double cov, skewness; /* of one unit about the ratio; `cov` is a fraction */
    double allowance; /* for a bias in every unit: a fraction that widens each side; 0 at first */
};

struct sampled_ratio sampled_ratio(const double *numerators, const double *denominators,
                                   size_t count, double population);

/* Student's interval for a simple random sample, stretched on the side of the long tail by the
 * first Cornish-Fisher term (Johnson 1978), since a few slow units are easily missed. */
struct interval sampled_interval(struct sampled_ratio ratio, double confidence);
/* The interval's longer side, as a fraction of the value. */
double sampled_error(struct sampled_ratio ratio, double confidence);
/* The fewest units, from `least` up to the population, that would give that error. */
double units_for_error(struct sampled_ratio ratio, double error, double confidence, size_t least);
/* Cochran's rule: whether there are more than 25 times the squared skewness of units. */
bool sampled_is_near_normal(struct sampled_ratio ratio);

/* `values` holds `count` / `length` bursts, each of `length` neighbouring units. These are
 * equations 2.3 and 2.4 for such a sample; both are NAN if all values are equal. */
double burst_autocorrelation(const double *values, size_t count, size_t length, size_t lag);
/* `joined` divides the bursts' length. */
double burst_b_factor(const double *values, size_t count, size_t joined);
