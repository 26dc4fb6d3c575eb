/* Refuses, before any run, distributions that lead to machines that cannot be. */
#include "base/allocate.h"
#include "experiments/uncertainty/analysis.h"

/* A normal distribution reaches every value, so a tail this light is cut off and not refused. */
#define NEGLIGIBLE 1e-6

enum { VALUES_TRIED = 1000, POINTS_TRIED = 2000 };

bool config_at(const struct uncertainty_analysis *analysis, const double *point,
               struct config *config, struct error *error) {
    *config = analysis->config;
    bool valid = true;
    for (size_t i = 0; valid && i < analysis->input_count; i++) {
        char value[32];
        snprintf(value, sizeof value, "%.17g", point[i]);
        valid = config_set(config, analysis->inputs[i].name, value, error);
    }
    if (valid && config_validate(config, error)) return true;
    char *name = point_name(analysis, point);
    fail_at(error, "the distributions reach %s, which is invalid", name);
    free(name);
    return false;
}

static bool check_whole(const struct parameter *parameter, const struct marginal *marginal,
                        struct error *error) {
    if (parameter->kind == PARAMETER_REAL) return true;
    if (!marginal_value_count(marginal))
        return fail(error,
                    "%s is an integer, and a continuous distribution gives fractional values; use "
                    "binomial, discrete_uniform or list",
                    parameter->name);
    for (size_t i = 0; i < marginal->atom_count; i++)
        if (marginal->atoms[i].value != floor(marginal->atoms[i].value))
            return fail(error, "%s is an integer, and %.15g is fractional", parameter->name,
                        marginal->atoms[i].value);
    return true;
}

static bool keep_in_range(const struct parameter *parameter, struct marginal *marginal,
                          struct error *error) {
    struct interval range = {parameter->least, parameter->most}, support = marginal->support;
    double mass = marginal_mass_outside(marginal, range);
    bool has_tails = marginal->kind != MARGINAL_LISTED && marginal->kind != MARGINAL_LATTICE;
    if (has_tails ? !(mass <= NEGLIGIBLE) : support.low < range.low || support.high > range.high)
        return fail(error,
                    "it reaches invalid values: %s must be from %.15g to %.15g, and falls outside "
                    "that with probability %.2g",
                    parameter->name, range.low, range.high, mass);
    marginal->allowed =
        (struct interval){fmax(support.low, range.low), fmin(support.high, range.high)};
    return true;
}

static double middle_of(const struct marginal *marginal) {
    double mean = polynomials_of(marginal, 1).mean;
    return marginal_value_count(marginal)
               ? marginal_value(marginal, marginal_nearest(marginal, mean))
               : mean;
}

/* However seldom they are drawn, the values of a list or a lattice are all meant. */
static bool try_values(const struct uncertainty_analysis *analysis, size_t input,
                       struct error *error) {
    const struct marginal *marginal = &analysis->marginals[input];
    size_t count = marginal->kind == MARGINAL_BINOMIAL ? 0 : marginal_value_count(marginal);
    double point[INPUT_LIMIT];
    struct config config;
    for (size_t i = 0; i < analysis->input_count; i++)
        point[i] = middle_of(&analysis->marginals[i]);
    for (size_t i = 0; i < count && i < VALUES_TRIED; i++) {
        point[input] = marginal_value(marginal, i % 2 ? count - 1 - i / 2 : i / 2);
        if (!config_at(analysis, point, &config, error)) return false;
    }
    return true;
}

static bool try_combinations(const struct uncertainty_analysis *analysis, struct error *error) {
    gsl_rng *generator = generator_create(0, 0);
    bool valid = true;
    for (size_t i = 0; valid && i < POINTS_TRIED; i++) {
        double point[INPUT_LIMIT];
        struct config config;
        draw_point(analysis, generator, point);
        valid = config_at(analysis, point, &config, error);
    }
    gsl_rng_free(generator);
    return valid;
}

bool check_distributions(struct uncertainty_analysis *analysis, struct error *error) {
    for (size_t i = 0; i < analysis->input_count; i++) {
        const struct uncertain_input *input = &analysis->inputs[i];
        if (!check_whole(input->parameter, &analysis->marginals[i], error) ||
            !keep_in_range(input->parameter, &analysis->marginals[i], error))
            return fail_in(analysis, "--param", input->typed, error);
    }
    for (size_t i = 0; i < analysis->input_count; i++)
        if (!try_values(analysis, i, error)) return false;
    return try_combinations(analysis, error);
}
