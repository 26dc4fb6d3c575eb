#include "stats/chaos/surrogate.h"

#include "base/allocate.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>

/* Of the weighted terms at the nodes. An exact rule gives 1. */
#define LEAST_RECIPROCAL_CONDITION 1e-9

/* With A the weighted terms and A = QR, turns A' into (A'A)^-1 A' = R^-1 Q'. */
static bool invert(gsl_matrix *matrix) {
    size_t terms = matrix->size1, nodes = matrix->size2;
    gsl_matrix *factors = gsl_matrix_alloc(nodes, terms), *q = gsl_matrix_alloc(nodes, nodes);
    gsl_matrix *reflectors = gsl_matrix_alloc(terms, terms), *r = gsl_matrix_calloc(terms, terms);
    gsl_vector *work = gsl_vector_alloc(3 * terms);
    gsl_matrix_transpose_memcpy(factors, matrix);
    gsl_linalg_QR_decomp_r(factors, reflectors);
    gsl_linalg_QR_unpack_r(factors, reflectors, q, r);
    double reciprocal_condition = 0;
    gsl_linalg_tri_upper_rcond(r, &reciprocal_condition, work);
    gsl_matrix_view thin = gsl_matrix_submatrix(q, 0, 0, nodes, terms);
    gsl_matrix_transpose_memcpy(matrix, &thin.matrix);
    gsl_blas_dtrsm(CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, 1, r, matrix);
    gsl_vector_free(work);
    gsl_matrix_free(r);
    gsl_matrix_free(reflectors);
    gsl_matrix_free(q);
    gsl_matrix_free(factors);
    return reciprocal_condition >= LEAST_RECIPROCAL_CONDITION;
}

static void weigh_columns(gsl_matrix *matrix, const struct rule *rule) {
    for (size_t i = 0; i < rule->count; i++) {
        gsl_vector_view column = gsl_matrix_column(matrix, i);
        gsl_vector_scale(&column.vector, sqrt(rule->weights[i]));
    }
}

bool projection_create(struct projection *projection, const struct marginal *marginals,
                       size_t inputs, size_t order, const struct rule *rule) {
    *projection =
        (struct projection){.rule = rule, .basis = basis_create(marginals, inputs, order, order)};
    const struct basis *basis = &projection->basis;
    if (rule->count < basis->count || !isfinite(rule->error)) return false;
    gsl_matrix *matrix = projection->matrix = gsl_matrix_alloc(basis->count, rule->count);
    gsl_vector *terms = gsl_vector_alloc(basis->count);
    for (size_t i = 0; i < rule->count; i++) {
        basis_evaluate(basis, rule->points + i * inputs, terms->data);
        gsl_matrix_set_col(matrix, i, terms);
    }
    gsl_vector_free(terms);
    weigh_columns(matrix, rule);
    bool determined = invert(matrix);
    weigh_columns(matrix, rule);
    return determined;
}

void projection_free(struct projection *projection) {
    basis_free(&projection->basis);
    gsl_matrix_free(projection->matrix);
    projection->matrix = NULL;
}

double surrogate_value(const struct surrogate *surrogate, const struct basis *basis,
                       const double *terms) {
    double value = 0;
    for (size_t k = basis->count; k--;) value += surrogate->coefficients[k] * terms[k];
    return value;
}

/* Returns the variance of the polynomial, which may come out below 0 under noise. */
static double apportion(const struct projection *projection, const double *noise,
                        struct surrogate *surrogate) {
    const struct basis *basis = &projection->basis;
    double variance = 0;
    for (size_t k = 1; k < basis->count; k++) {
        const double *row = gsl_matrix_const_ptr(projection->matrix, k, 0);
        double share = surrogate->coefficients[k] * surrogate->coefficients[k];
        for (size_t i = 0; i < projection->rule->count; i++) share -= row[i] * row[i] * noise[i];
        variance += share;
        const struct term *term = &basis->terms[k];
        if (term_input_count(term) == 1) surrogate->first_order[term->input] += share;
        for (size_t input = 0; input < basis->inputs; input++)
            if (term_degree_in(term, input)) surrogate->total[input] += share;
    }
    for (size_t input = 0; input < basis->inputs; input++) {
        double first = fmin(fmax(surrogate->first_order[input] / variance, 0), 1);
        double total = fmin(fmax(surrogate->total[input] / variance, first), 1);
        surrogate->first_order[input] = variance > 0 ? first : NAN;
        surrogate->total[input] = variance > 0 ? total : NAN;
    }
    return variance;
}

/* The weighted mean square of what the polynomial leaves at the nodes, less the noise in it. */
static double unexplained(const struct projection *projection, const double *values,
                          const double *noise, const struct surrogate *surrogate) {
    const struct basis *basis = &projection->basis;
    const struct rule *rule = projection->rule;
    double *terms = allocate(basis->count, sizeof *terms), sum = 0;
    for (size_t i = 0; i < rule->count; i++) {
        basis_evaluate(basis, rule->points + i * basis->inputs, terms);
        double left = values[i] - surrogate_value(surrogate, basis, terms), leverage = 0;
        for (size_t k = 0; k < basis->count; k++)
            leverage += terms[k] * gsl_matrix_get(projection->matrix, k, i);
        sum += rule->weights[i] * (left * left - (1 - leverage) * noise[i]);
    }
    free(terms);
    return sum;
}

struct surrogate surrogate_fit(const struct projection *projection, const double *values,
                               const double *noise) {
    size_t terms = projection->basis.count;
    struct surrogate surrogate = {.coefficients = allocate(terms, sizeof(double))};
    /* Measured from the first value, so that a constant has no variance, not even by rounding. */
    for (size_t k = 0; k < terms; k++)
        for (size_t i = 1; i < projection->rule->count; i++)
            surrogate.coefficients[k] +=
                gsl_matrix_get(projection->matrix, k, i) * (values[i] - values[0]);
    surrogate.mean = surrogate.coefficients[0] += values[0];
    double explained = apportion(projection, noise, &surrogate);
    double left = unexplained(projection, values, noise, &surrogate);
    surrogate.sd = sqrt(fmax(explained + left, 0));
    surrogate.residual = sqrt(fmax(left, 0));
    return surrogate;
}

void surrogate_free(struct surrogate *surrogate) {
    free(surrogate->coefficients);
    surrogate->coefficients = NULL;
}
