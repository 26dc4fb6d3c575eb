/* Analysis of variance with fixed effects (Alameldeen and Wood, section 5.2). It assumes normal
 * data with one variance. */
#pragma once
#include "stats/summary.h"

struct anova_term {
    double sum_of_squares, degrees;
    double f, p; /* NAN for the residual */
};

struct anova_one_way {
    struct anova_term between, within;
};

struct anova_two_way {
    struct anova_term rows, columns, interaction, residual;
};

/* Fills in `term`'s F and p against `residual`. */
struct anova_term anova_test(struct anova_term term, struct anova_term residual);

/* Empty groups are left out. */
struct anova_one_way anova_one_way(const struct summary *groups, size_t count);

/* `cells[row * columns + column]`, none empty, else all is NAN. Sizes may differ (type II sums of
 * squares). With one value a cell the interaction is taken as the residual, and is not tested. */
struct anova_two_way anova_two_way(const struct summary *cells, size_t rows, size_t columns);
