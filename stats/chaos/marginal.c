#include "stats/chaos/marginal.h"

#include "base/random.h"
#include "stats/distributions.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

size_t marginal_value_count(const struct marginal *marginal) {
    switch (marginal->kind) {
    case MARGINAL_BINOMIAL: return (size_t)marginal->a + 1;
    case MARGINAL_LATTICE: return (size_t)marginal->a;
    default: return marginal->atom_count;
    }
}

static double step_of(const struct marginal *marginal) {
    return marginal->kind == MARGINAL_LATTICE ? marginal->b : 1;
}

double marginal_value(const struct marginal *marginal, size_t index) {
    if (marginal->kind == MARGINAL_LISTED) return marginal->atoms[index].value;
    return marginal->support.low + (double)index * step_of(marginal);
}

size_t marginal_nearest(const struct marginal *marginal, double value) {
    size_t last = marginal_value_count(marginal) - 1, index = 0;
    if (marginal->kind != MARGINAL_LISTED) {
        double steps = round((value - marginal->support.low) / step_of(marginal));
        return (size_t)fmin(fmax(steps, 0), (double)last);
    }
    const struct atom *atoms = marginal->atoms;
    while (index < last && atoms[index + 1].value - value < value - atoms[index].value) index++;
    return index;
}

/* The normal's tail beyond x, on the side where the support has its digits. */
static double normal_tail(const struct marginal *marginal, double x) {
    double z = (x - marginal->a) / marginal->b;
    return gsl_cdf_ugaussian_P(marginal->support.low > marginal->a ? -z : z);
}

static double mass_below(const struct marginal *marginal, double x) {
    const struct interval support = marginal->support;
    double a = marginal->a, b = marginal->b, mass = 0;
    if (x <= support.low) return 0;
    if (x > support.high) return 1;
    switch (marginal->kind) {
    case MARGINAL_NORMAL:
        return (normal_tail(marginal, x) - normal_tail(marginal, support.low)) /
               (normal_tail(marginal, support.high) - normal_tail(marginal, support.low));
    case MARGINAL_LOGNORMAL: return gsl_cdf_lognormal_P(x, a, b);
    case MARGINAL_BETA:
        return gsl_cdf_beta_P((x - support.low) / (support.high - support.low), a, b);
    case MARGINAL_GAMMA: return gsl_cdf_gamma_P(x, a, b);
    case MARGINAL_BINOMIAL: return binomial_at_most((size_t)ceil(x) - 1, (size_t)a, b);
    case MARGINAL_LATTICE: return ceil((x - support.low) / b) / a;
    case MARGINAL_LISTED:
        for (const struct atom *atom = marginal->atoms; atom->value < x; atom++)
            mass += atom->probability;
    }
    return mass;
}

double marginal_mass_outside(const struct marginal *marginal, struct interval range) {
    if (range.high >= marginal->support.high) return mass_below(marginal, range.low);
    return mass_below(marginal, range.low) + 1 -
           mass_below(marginal, nextafter(range.high, INFINITY));
}

gsl_rng *generator_create(uint64_t seed, uint64_t stream) {
    gsl_rng *generator = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(generator, random_seeded(seed, stream).state);
    return generator;
}

static double draw_normal(const struct marginal *marginal, gsl_rng *generator) {
    double from = normal_tail(marginal, marginal->support.low);
    double to = normal_tail(marginal, marginal->support.high);
    double z = gsl_cdf_ugaussian_Pinv(from + (to - from) * gsl_rng_uniform_pos(generator));
    return marginal->a + marginal->b * (marginal->support.low > marginal->a ? -z : z);
}

static double draw_listed(const struct marginal *marginal, gsl_rng *generator) {
    const struct atom *atom = marginal->atoms, *last = atom + marginal->atom_count - 1;
    for (double rest = gsl_rng_uniform(generator); atom < last && rest >= atom->probability;)
        rest -= atom++->probability;
    return atom->value;
}

static double draw(const struct marginal *marginal, gsl_rng *generator) {
    const struct interval support = marginal->support;
    double a = marginal->a, b = marginal->b;
    switch (marginal->kind) {
    case MARGINAL_NORMAL: return draw_normal(marginal, generator);
    case MARGINAL_LOGNORMAL: return gsl_ran_lognormal(generator, a, b);
    case MARGINAL_BETA:
        return support.low + (support.high - support.low) * gsl_ran_beta(generator, a, b);
    case MARGINAL_GAMMA: return gsl_ran_gamma(generator, a, b);
    case MARGINAL_BINOMIAL: return gsl_ran_binomial(generator, b, (unsigned)a);
    case MARGINAL_LATTICE: return support.low + b * floor(a * gsl_rng_uniform(generator));
    default: return draw_listed(marginal, generator);
    }
}

double marginal_draw(const struct marginal *marginal, gsl_rng *generator) {
    return fmin(fmax(draw(marginal, generator), marginal->allowed.low), marginal->allowed.high);
}
