/* Descriptive statistics, with the two measures of Alameldeen and Wood, "Variability in
 * Architectural Simulations of Multi-threaded Workloads" (HPCA 2003), section 4. */
#pragma once
#include "stats/estimate.h"

struct summary {
    size_t count;
    double mean, sd, least, most; /* sd divides by count - 1 */
    double cov_percent;           /* 100 sd / |mean| */
    double range_percent;         /* 100 (most - least) / |mean| */
};

struct summary summarize(const double *values, size_t count);

void sort_values(double *values, size_t count);
double *sorted_copy(const double *values, size_t count); /* the caller frees it */
double sorted_median(const double *sorted, size_t count);
/* The least value with at least `proportion` of the values at or below it. */
double sorted_quantile(const double *sorted, size_t count, double proportion);
size_t quantile_rank(size_t count, double proportion); /* its rank, from 1 */

/* Ranks from 1, ties sharing their mean rank; `ranks` may be `values`. Returns the sum of t^3 - t
 * over the sizes of the ties. */
double midranks(const double *values, size_t count, double *ranks);
