/* The shift estimates of Hodges and Lehmann (1963), with the distribution-free intervals that
 * invert the rank tests. Ties make the intervals conservative. Memory is linear: the pairs are
 * selected from, never listed. */
#pragma once
#include "stats/rank_null.h"

struct hodges_lehmann {
    double *x, *y; /* sorted; the candidates for the shift are x[i] + y[j] */
    size_t x_count, y_count;
    bool paired; /* then only i <= j */
    struct rank_null null;
};

/* For the shift a - b. Both need at least one value. */
struct hodges_lehmann hodges_lehmann_independent(const double *a, size_t a_count, const double *b,
                                                 size_t b_count);
struct hodges_lehmann hodges_lehmann_paired(const double *differences, size_t count);
void hodges_lehmann_free(struct hodges_lehmann *shift);

double hodges_lehmann_estimate(const struct hodges_lehmann *shift);
/* Of all the candidates, as sorted_quantile defines it. */
double hodges_lehmann_quantile(const struct hodges_lehmann *shift, double proportion);
struct interval hodges_lehmann_interval(const struct hodges_lehmann *shift, double confidence);
/* The least 1 - confidence at which the interval excludes zero. */
double hodges_lehmann_p(const struct hodges_lehmann *shift);
/* The fewest values a group (or pairs) that bound the interval. */
size_t hodges_lehmann_least_count(double confidence, bool paired);
