/* A polynomial chaos expansion of a model, from its values at the nodes of a rule.
 *
 * The coefficients come from least squares under the rule's weights. With an exact rule that is the
 * usual projection; with any other, it still gives a polynomial within the order back exactly. */
#pragma once
#include "stats/chaos/rule.h"

#include <gsl/gsl_matrix.h>

/* What all outputs share: the linear map from values at the nodes to coefficients. */
struct projection {
    const struct rule *rule;
    struct basis basis;
    gsl_matrix *matrix; /* a row for each term, a column for each node */
};

/* False if the nodes do not determine every coefficient. It is to be freed in any case. */
bool projection_create(struct projection *projection, const struct marginal *marginals,
                       size_t inputs, size_t order, const struct rule *rule);
void projection_free(struct projection *projection);

struct surrogate {
    double *coefficients;
    double mean, sd; /* the sd includes what the polynomial leaves unexplained at the nodes */
    double residual; /* the root mean square of that */
    /* Sobol indices of the polynomial; NAN if it is constant. */
    double first_order[INPUT_LIMIT], total[INPUT_LIMIT];
};

/* `noise` is the variance that chance adds to each value. It is taken out of every figure. */
struct surrogate surrogate_fit(const struct projection *projection, const double *values,
                               const double *noise);
void surrogate_free(struct surrogate *surrogate);

/* `terms` are from basis_evaluate. */
double surrogate_value(const struct surrogate *surrogate, const struct basis *basis,
                       const double *terms);
