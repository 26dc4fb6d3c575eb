#include "base/allocate.h"
#include "base/error.h"
#include "experiments/uncertainty/distribution_text.h"
#include "stats/chaos/surrogate.h"
#include "tests/support/harness.h"

#include <gsl/gsl_integration.h>
#include <gsl/gsl_randist.h>

static struct marginal parse(const char *text) {
    struct marginal marginal;
    struct error error;
    ck_assert_msg(distribution_parse(text, false, &marginal, &error), "%s", error.text);
    return marginal;
}

/* Not normalised; of a discrete distribution, the probability of a value. */
static double density(const struct marginal *marginal, double x) {
    const struct interval range = marginal->support;
    double a = marginal->a, b = marginal->b;
    switch (marginal->kind) {
    case MARGINAL_NORMAL: return gsl_ran_gaussian_pdf(x - a, b);
    case MARGINAL_LOGNORMAL: return gsl_ran_lognormal_pdf(x, a, b);
    case MARGINAL_BETA: return gsl_ran_beta_pdf((x - range.low) / (range.high - range.low), a, b);
    case MARGINAL_GAMMA: return gsl_ran_gamma_pdf(x, a, b);
    case MARGINAL_BINOMIAL: return gsl_ran_binomial_pdf((unsigned)x, b, (unsigned)a);
    case MARGINAL_LATTICE: return 1;
    default: return marginal->atoms[marginal_nearest(marginal, x)].probability;
    }
}

static const char *const distributions[] = {
    "normal(3, 2)",          "truncated_normal(1, 2, 0)", "truncated_normal(0, 1, 6, 8)",
    "uniform(-1, 4)",        "lognormal(1, 0.2)",         "beta(2, 5, 10, 20)",
    "gamma(3, 0.5)",         "binomial(12, 0.3)",         "discrete_uniform(4, 32, 4)",
    "list(1: 5, 2: 1, 8: 3)"};

/* Against the densities themselves, by a sum over the values or a fine Gauss-Legendre rule. */
START_TEST(polynomials_are_orthonormal) {
    enum { DEGREE = 5, FINE = 512 };
    gsl_integration_glfixed_table *table = gsl_integration_glfixed_table_alloc(FINE);
    for (size_t d = 0; d < COUNT_OF(distributions); d++) {
        struct marginal marginal = parse(distributions[d]);
        struct polynomials p = polynomials_of(&marginal, DEGREE);
        size_t count = marginal_value_count(&marginal);
        double products[DEGREE + 1][DEGREE + 1] = {{0}}, values[DEGREE + 1];
        for (size_t i = 0; i < (count ? count : FINE); i++) {
            double x = count ? marginal_value(&marginal, i) : 0, weight = 1;
            if (!count)
                gsl_integration_glfixed_point(fmax(marginal.support.low, p.mean - 40 * p.sd),
                                              fmin(marginal.support.high, p.mean + 40 * p.sd), i,
                                              &x, &weight, table);
            polynomial_values(&p, x, values);
            for (size_t m = 0; m <= p.degree; m++)
                for (size_t n = 0; n <= m; n++)
                    products[m][n] += weight * density(&marginal, x) * values[m] * values[n];
        }
        for (size_t m = 0; m <= p.degree; m++)
            for (size_t n = 0; n <= m; n++)
                ck_assert_msg(fabs(products[m][n] / products[0][0] - (m == n)) < 1e-7,
                              "%s: %zu %zu", distributions[d], m, n);
        free(marginal.atoms);
    }
    gsl_integration_glfixed_table_free(table);
}
END_TEST

START_TEST(draws_follow_the_distributions) {
    enum { DRAWS = 20000 };
    gsl_rng *generator = generator_create(1, 0);
    for (size_t d = 0; d < COUNT_OF(distributions); d++) {
        struct marginal marginal = parse(distributions[d]);
        struct polynomials p = polynomials_of(&marginal, 2);
        struct interval middle = {p.mean - p.sd / 2, p.mean + p.sd};
        double sums[3] = {0}, values[3], outside = 0;
        for (size_t i = 0; i < DRAWS; i++) {
            double x = marginal_draw(&marginal, generator);
            polynomial_values(&p, x, values);
            for (size_t n = 1; n <= 2; n++) sums[n] += values[n] / sqrt(DRAWS);
            outside += (x < middle.low || x > middle.high) / (double)DRAWS;
        }
        ck_assert_msg(fabs(sums[1]) < 4 && fabs(sums[2]) < 4, "%s", distributions[d]);
        ck_assert_double_eq_tol(marginal_mass_outside(&marginal, middle), outside, 0.015);
        free(marginal.atoms);
    }
    gsl_rng_free(generator);
}
END_TEST

static struct rule usual_rule(const struct marginal *marginals, size_t inputs, size_t order) {
    size_t nodes = rule_usual_nodes(marginals, inputs, order);
    return rule_build(marginals, inputs, (struct rule_goal){order, nodes, .tolerance = 1e-6});
}

static void assert_proper(const struct rule *rule, const struct marginal *marginals,
                          size_t inputs) {
    double total = 0;
    for (size_t i = 0; i < rule->count * inputs; i++) {
        const struct marginal *marginal = &marginals[i % inputs];
        double x = rule->points[i];
        ck_assert(x >= marginal->allowed.low && x <= marginal->allowed.high);
        if (marginal_value_count(marginal))
            ck_assert_double_eq(x, marginal_value(marginal, marginal_nearest(marginal, x)));
        ck_assert_double_gt(rule->weights[i / inputs], 0);
        total += rule->weights[i / inputs] / (double)inputs;
    }
    ck_assert_double_eq_tol(total, 1, 1e-12);
    ck_assert_double_lt(rule->error, 0.01);
}

/* Two of the inputs, and a product of them, for which the moments are known. */
static void assert_exact(const struct rule *rule, const struct marginal *marginals, size_t inputs) {
    struct polynomials x = polynomials_of(marginals, 1), y = polynomials_of(marginals + 1, 1);
    double values[100], no_noise[100] = {0};
    for (size_t i = 0; i < rule->count; i++) {
        const double *point = rule->points + i * inputs;
        values[i] = 7 + 2 * point[0] + (point[0] - x.mean) * (point[1] - y.mean);
    }
    struct projection projection;
    ck_assert(projection_create(&projection, marginals, inputs, 2, rule));
    struct surrogate surrogate = surrogate_fit(&projection, values, no_noise);
    double joint = y.sd * y.sd / (4 + y.sd * y.sd);
    ck_assert_double_eq_tol(surrogate.mean, 7 + 2 * x.mean, 1e-9);
    ck_assert_double_eq_tol(surrogate.sd, x.sd * sqrt(4 + y.sd * y.sd), 1e-9);
    ck_assert_double_eq_tol(surrogate.first_order[0], 1 - joint, 1e-9);
    ck_assert_double_eq_tol(surrogate.total[0], 1, 1e-9);
    ck_assert_double_eq_tol(surrogate.first_order[1], 0, 1e-9);
    ck_assert_double_eq_tol(surrogate.total[1], joint, 1e-9);
    surrogate_free(&surrogate);
    projection_free(&projection);
}

START_TEST(any_mix_gets_a_proper_rule_and_exact_polynomials) {
    for (size_t first = 0; first < COUNT_OF(distributions); first += 2) {
        struct marginal marginals[4];
        size_t inputs = 2 + first % 3;
        for (size_t i = 0; i < inputs; i++)
            marginals[i] = parse(distributions[(first + 7 * i) % COUNT_OF(distributions)]);
        struct rule rule = usual_rule(marginals, inputs, 2);
        assert_proper(&rule, marginals, inputs);
        assert_exact(&rule, marginals, inputs);
        rule_free(&rule);
        for (size_t i = 0; i < inputs; i++) free(marginals[i].atoms);
    }
}
END_TEST

START_TEST(nodes_keep_to_what_is_allowed) {
    struct marginal marginals[] = {parse("binomial(20, 0.5)"), parse("normal(0, 1)")};
    marginals[0].allowed = (struct interval){6, 14};
    marginals[1].allowed = (struct interval){-2, 2};
    struct rule rule = usual_rule(marginals, 2, 2);
    assert_proper(&rule, marginals, 2);
    rule_free(&rule);
}
END_TEST

START_TEST(nodes_that_are_not_needed_go) {
    struct marginal marginals[] = {parse("uniform(0, 1)"), parse("normal(0, 1)")};
    struct rule rule = rule_build(marginals, 2, (struct rule_goal){1, 30, .tolerance = 1e-6});
    ck_assert_uint_le(rule.count, 16);
    ck_assert_double_lt(rule.error, 1e-20);
    rule_free(&rule);
}
END_TEST

START_TEST(noise_is_taken_out_of_the_variance) {
    enum { TRIALS = 400 };
    struct marginal marginals[] = {parse("normal(0, 1)"), parse("binomial(9, 0.5)")};
    struct rule rule = usual_rule(marginals, 2, 2);
    struct projection projection;
    ck_assert(projection_create(&projection, marginals, 2, 2, &rule));
    gsl_rng *generator = generator_create(1, 0);
    double values[100], noise[100], variance = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        for (size_t i = 0; i < rule.count; i++) {
            values[i] = 2 * rule.points[2 * i] + gsl_ran_ugaussian(generator);
            noise[i] = 1;
        }
        struct surrogate surrogate = surrogate_fit(&projection, values, noise);
        variance += surrogate.sd * surrogate.sd / TRIALS;
        surrogate_free(&surrogate);
    }
    ck_assert_double_eq_tol(variance, 4, 0.25); /* with the noise left in, it is near 4.9 */
    gsl_rng_free(generator);
    projection_free(&projection);
    rule_free(&rule);
}
END_TEST

TEST_MAIN(polynomials_are_orthonormal, draws_follow_the_distributions,
          any_mix_gets_a_proper_rule_and_exact_polynomials, nodes_keep_to_what_is_allowed,
          nodes_that_are_not_needed_go, noise_is_taken_out_of_the_variance)
