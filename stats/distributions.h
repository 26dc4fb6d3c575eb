/* GSL's distributions, where they need care. Linking this file turns GSL's error handler off, so
 * that a domain error anywhere in the process gives NAN and never an abort. */
#pragma once
#include "stats/estimate.h"

/* P(T > t) for Student's t. */
double t_upper_tail(double t, double degrees);
double t_quantile(double probability, double degrees);
/* The half-width, in standard errors, of a two-sided interval. */
double t_critical(double confidence, double degrees);
double z_critical(double confidence);
double f_upper_tail(double f, double numerator_degrees, double denominator_degrees);

/* P(K <= k) and P(K >= k) for K ~ Binomial(n, p). */
double binomial_at_most(size_t k, size_t n, double p);
double binomial_at_least(size_t k, size_t n, double p);

/* The normal approximation for a statistic that lies `excess` above its mean; `correction` is 0.5
 * for the continuity correction, or 0. */
struct p_values normal_p_values(double excess, double variance, double correction);

/* The least k in [low, high) for which `holds`, which must be false and then true; else `high`. */
size_t first_that_holds(size_t low, size_t high, bool (*holds)(size_t k, const void *context),
                        const void *context);
