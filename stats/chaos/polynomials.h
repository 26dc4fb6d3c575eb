/* The polynomials that are orthonormal under one distribution, from their three-term recurrence:
 * Gautschi, "Orthogonal Polynomials: Computation and Approximation" (2004). */
#pragma once
#include "stats/chaos/marginal.h"

enum { DEGREE_LIMIT = 24 };

/* With z = (x - mean) / sd:  z P[n] = b[n + 1] P[n + 1] + a[n] P[n] + b[n] P[n - 1]. */
struct polynomials {
    double mean, sd;
    size_t degree;
    double a[DEGREE_LIMIT + 1], b[DEGREE_LIMIT + 1];
};

/* Up to `degree`, or as far as they exist: k values have none beyond k - 1. The distribution must
 * have more than one value. */
struct polynomials polynomials_of(const struct marginal *marginal, size_t degree);

/* The nodes of Gauss's rule, from the eigenvalues of the recurrence; `count` is at most degree + 1.
 */
void gauss_nodes(const struct polynomials *polynomials, size_t count, double *nodes);

/* Each fills degree + 1 places. Slopes are by z. */
void polynomial_values(const struct polynomials *polynomials, double x, double *values);
void polynomial_slopes(const struct polynomials *polynomials, double x, const double *values,
                       double *slopes);
