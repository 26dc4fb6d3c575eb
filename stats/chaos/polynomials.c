#include "stats/chaos/polynomials.h"

#include "base/allocate.h"

#include <gsl/gsl_eigen.h>
#include <gsl/gsl_integration.h>

/* Of the monic polynomials: p[n + 1] = (x - alpha) p[n] - beta p[n - 1]. */
struct recurrence {
    double alpha, beta;
};

static struct recurrence jacobi(const struct marginal *marginal, double n) {
    double a = marginal->a, b = marginal->b, s = 2 * n + a + b - 2;
    double half = (marginal->support.high - marginal->support.low) / 2;
    double alpha = (a - b) / (s + 2) * (n == 0 ? 1 : (a + b - 2) / s);
    double beta = 4 * n * (n + a - 1) * (n + b - 1) / (s * s * (s + 1)) *
                  (n == 1 ? 1 : (n + a + b - 2) / (s - 1));
    return (struct recurrence){marginal->support.low + half * (1 + alpha), half * half * beta};
}

static struct recurrence stieltjes_wigert(double mu, double variance, double n) {
    return (struct recurrence){exp(mu + variance * (n - 0.5)) *
                                   (exp(variance * (n + 1)) + expm1(variance * n)),
                               exp(2 * mu + variance * (3 * n - 2)) * expm1(variance * n)};
}

static struct recurrence closed_form(const struct marginal *marginal, double n) {
    double a = marginal->a, b = marginal->b;
    switch (marginal->kind) {
    case MARGINAL_LOGNORMAL: return stieltjes_wigert(a, b * b, n);
    case MARGINAL_BETA: return jacobi(marginal, n);
    case MARGINAL_GAMMA: /* Laguerre */
        return (struct recurrence){b * (2 * n + a), b * b * n * (n + a - 1)};
    case MARGINAL_BINOMIAL: /* Krawtchouk */
        return (struct recurrence){b * (a - n) + n * (1 - b), n * b * (1 - b) * (a - n + 1)};
    case MARGINAL_LATTICE: /* discrete Chebyshev */
        return (struct recurrence){marginal->support.low + b * (a - 1) / 2,
                                   b * b * n * n * (a * a - n * n) / (16 * n * n - 4)};
    default: /* Hermite */ return (struct recurrence){a, n * b * b};
    }
}

/* Stieltjes' procedure, in its normalised form. The probabilities need not add up to 1. */
static void from_atoms(const struct atom *atoms, size_t count, size_t degree,
                       struct recurrence *rows) {
    double *now = allocate(count, sizeof *now), *before = allocate(count, sizeof *before);
    for (size_t i = 0; i < count; i++) now[i] = sqrt(atoms[i].probability);
    for (size_t n = 0; n <= degree; n++) {
        struct recurrence row = {0};
        for (size_t i = 0; i < count; i++) row.beta += now[i] * now[i];
        for (size_t i = 0; i < count; i++) row.alpha += atoms[i].value * now[i] * now[i] / row.beta;
        for (size_t i = 0; i < count; i++) {
            double normalised = now[i] / sqrt(row.beta);
            now[i] = (atoms[i].value - row.alpha) * normalised - sqrt(row.beta) * before[i];
            before[i] = normalised;
        }
        rows[n] = row;
    }
    free(before);
    free(now);
}

/* A Gauss-Legendre rule stands for the density, wherever that exceeds e^-100 of its peak. */
static void from_truncated_normal(const struct marginal *marginal, size_t degree,
                                  struct recurrence *rows) {
    struct atom atoms[256];
    double low = (marginal->support.low - marginal->a) / marginal->b;
    double high = (marginal->support.high - marginal->a) / marginal->b;
    double peak = fmin(fmax(0, low), high), reach = sqrt(peak * peak + 200);
    gsl_integration_glfixed_table *table = gsl_integration_glfixed_table_alloc(COUNT_OF(atoms));
    for (size_t i = 0; i < COUNT_OF(atoms); i++) {
        double z = 0, weight = 0;
        gsl_integration_glfixed_point(fmax(low, -reach), fmin(high, reach), i, &z, &weight, table);
        atoms[i] =
            (struct atom){marginal->a + marginal->b * z, weight * exp((peak * peak - z * z) / 2)};
    }
    gsl_integration_glfixed_table_free(table);
    from_atoms(atoms, COUNT_OF(atoms), degree, rows);
}

struct polynomials polynomials_of(const struct marginal *marginal, size_t degree) {
    size_t values = marginal_value_count(marginal);
    if (values && degree >= values) degree = values - 1;
    struct recurrence rows[DEGREE_LIMIT + 1] = {0};
    bool cut = isfinite(marginal->support.low) || isfinite(marginal->support.high);
    if (marginal->kind == MARGINAL_LISTED)
        from_atoms(marginal->atoms, marginal->atom_count, degree, rows);
    else if (marginal->kind == MARGINAL_NORMAL && cut)
        from_truncated_normal(marginal, degree, rows);
    else
        for (size_t n = 0; n <= degree; n++) rows[n] = closed_form(marginal, (double)n);
    struct polynomials polynomials = {
        .mean = rows[0].alpha, .sd = sqrt(rows[1].beta), .degree = degree};
    for (size_t n = 1; n <= degree; n++) {
        polynomials.a[n] = (rows[n].alpha - polynomials.mean) / polynomials.sd;
        polynomials.b[n] = sqrt(rows[n].beta) / polynomials.sd;
    }
    return polynomials;
}

void gauss_nodes(const struct polynomials *polynomials, size_t count, double *nodes) {
    gsl_matrix *matrix = gsl_matrix_calloc(count, count);
    gsl_eigen_symm_workspace *workspace = gsl_eigen_symm_alloc(count);
    gsl_vector_view values = gsl_vector_view_array(nodes, count);
    for (size_t n = 1; n < count; n++) {
        gsl_matrix_set(matrix, n, n, polynomials->a[n]);
        gsl_matrix_set(matrix, n, n - 1, polynomials->b[n]);
    }
    gsl_eigen_symm(matrix, &values.vector, workspace);
    for (size_t n = 0; n < count; n++) nodes[n] = polynomials->mean + polynomials->sd * nodes[n];
    gsl_eigen_symm_free(workspace);
    gsl_matrix_free(matrix);
}

void polynomial_values(const struct polynomials *polynomials, double x, double *values) {
    const double *a = polynomials->a, *b = polynomials->b;
    double z = (x - polynomials->mean) / polynomials->sd;
    values[0] = 1;
    values[1] = z;
    for (size_t n = 1; n < polynomials->degree; n++)
        values[n + 1] = ((z - a[n]) * values[n] - b[n] * values[n - 1]) * (1 / b[n + 1]);
}

void polynomial_slopes(const struct polynomials *polynomials, double x, const double *values,
                       double *slopes) {
    const double *a = polynomials->a, *b = polynomials->b;
    double z = (x - polynomials->mean) / polynomials->sd;
    slopes[0] = 0;
    slopes[1] = 1;
    for (size_t n = 1; n < polynomials->degree; n++)
        slopes[n + 1] =
            (values[n] + (z - a[n]) * slopes[n] - b[n] * slopes[n - 1]) * (1 / b[n + 1]);
}
