/* What the responses to a two-level design say. `cells` holds the runs of each row. */
#pragma once
#include "stats/anova.h"
#include "stats/screening/design.h"

/* The sum of the rows' means where the factor is high, less that where it is low (Yi et al.,
 * section 2.2). It is not divided by the number of rows. */
double effect_of(const struct design *design, const struct summary *cells, size_t column);

/* How far chance alone moves an effect: the same for every column. Rows may differ in variance
 * (Welch and Satterthwaite). NAN unless each row has two runs or more. */
struct effect_noise {
    double standard_error, degrees;
};

struct effect_noise effect_noise(const struct summary *cells, size_t rows);
double effect_p_value(double effect, struct effect_noise noise);
struct interval effect_interval(double effect, struct effect_noise noise, double confidence);

/* Analysis of variance of a design that has every combination once (Lilja, "Measuring Computer
 * Performance", chapter 9). Without repeated runs, the interactions of three factors or more serve
 * as the residual. */
struct factorial_anova {
    /* [a][a] is a main effect, and [a][b], with a < b, an interaction. */
    struct anova_term terms[FACTORIAL_LIMIT][FACTORIAL_LIMIT];
    struct anova_term higher, residual;
    double total; /* of all sums of squares */
};

void factorial_anova(const struct design *design, const struct summary *cells,
                     struct factorial_anova *anova);
