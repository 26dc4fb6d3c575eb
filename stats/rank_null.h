/* The null distributions of the two rank statistics when no values tie. Each is symmetric on 0 to
 * `most`: counted exactly for small samples, and by its normal limit for large ones. */
#pragma once
#include "stats/estimate.h"

struct rank_null {
    double most, variance;
    double *cumulative; /* P(statistic <= k) for k up to most / 2; NULL for the normal limit */
};

struct rank_null rank_null_of_two_samples(size_t a_count, size_t b_count); /* Mann-Whitney U */
struct rank_null rank_null_of_signs(size_t count);                         /* Wilcoxon W+ */
void rank_null_free(struct rank_null *null);

double rank_null_at_most(const struct rank_null *null, double statistic);
/* The greatest k with P(statistic < k) <= `tail`. */
size_t rank_null_critical(const struct rank_null *null, double tail);

/* Tails of a distribution given as `weights[0]` to `weights[most]`, at `observed`. */
struct p_values p_values_from_weights(const double *weights, size_t most, size_t observed);
