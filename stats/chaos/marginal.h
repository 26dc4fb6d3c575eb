/* The distribution of one uncertain input. Inputs are independent of each other. */
#pragma once
#include "stats/estimate.h"

#include <gsl/gsl_rng.h>
#include <stdint.h>

/* With the meaning of `a` and `b`. */
enum marginal_kind {
    MARGINAL_NORMAL,    /* mean and standard deviation, before it is cut to its support */
    MARGINAL_LOGNORMAL, /* those of the logarithm */
    MARGINAL_BETA,      /* the two shapes, stretched over its support; 1 and 1 is uniform */
    MARGINAL_GAMMA,     /* shape and scale */
    MARGINAL_BINOMIAL,  /* trials and probability */
    MARGINAL_LATTICE,   /* discrete uniform: the number of values and the step between them */
    MARGINAL_LISTED,
};

struct atom {
    double value, probability;
};

struct marginal {
    enum marginal_kind kind;
    double a, b;
    struct interval support;
    /* The part of the support that nodes and draws keep to. What it leaves out must be negligible,
     * for the polynomials are those of the whole. Discrete ends are values of the distribution. */
    struct interval allowed;
    struct atom *atoms; /* of a listed distribution, in rising order */
    size_t atom_count;
};

/* A discrete distribution's values have the indices 0 to count - 1. A continuous one has none. */
size_t marginal_value_count(const struct marginal *marginal);
double marginal_value(const struct marginal *marginal, size_t index);
size_t marginal_nearest(const struct marginal *marginal, double value);

/* The probability of a value outside the range. */
double marginal_mass_outside(const struct marginal *marginal, struct interval range);

/* Free it with gsl_rng_free. */
gsl_rng *generator_create(uint64_t seed, uint64_t stream);
double marginal_draw(const struct marginal *marginal, gsl_rng *generator);
