#include "stats/screening/effects.h"

#include "stats/distributions.h"

/* With one column twice it is that factor's effect, and otherwise the two's interaction. */
static double contrast(const struct design *design, const struct summary *cells, size_t a,
                       size_t b) {
    double sum = 0;
    for (size_t row = 0; row < design->rows; row++) {
        bool plus = design_is_high(design, row, a) == (a == b || design_is_high(design, row, b));
        /* Taken from the first row, so that equal responses cancel exactly. */
        sum += (plus ? 1 : -1) * (cells[row].mean - cells[0].mean);
    }
    return sum;
}

double effect_of(const struct design *design, const struct summary *cells, size_t column) {
    return contrast(design, cells, column, column);
}

struct effect_noise effect_noise(const struct summary *cells, size_t rows) {
    double variance = 0, spread = 0;
    for (size_t row = 0; row < rows; row++) {
        if (cells[row].count < 2) return (struct effect_noise){NAN, NAN};
        double n = (double)cells[row].count, part = cells[row].sd * cells[row].sd / n;
        variance += part;
        spread += part * part / (n - 1);
    }
    return (struct effect_noise){sqrt(variance), variance * variance / spread};
}

double effect_p_value(double effect, struct effect_noise noise) {
    if (noise.standard_error == 0) return effect == 0;
    return 2 * t_upper_tail(fabs(effect) / noise.standard_error, noise.degrees);
}

struct interval effect_interval(double effect, struct effect_noise noise, double confidence) {
    if (noise.standard_error == 0) return (struct interval){effect, effect};
    double radius = t_critical(confidence, noise.degrees) * noise.standard_error;
    return (struct interval){effect - radius, effect + radius};
}

void factorial_anova(const struct design *design, const struct summary *cells,
                     struct factorial_anova *anova) {
    double rows = (double)design->rows, mean = 0, reciprocals = 0, between = 0;
    for (size_t row = 0; row < design->rows; row++) {
        mean += (cells[row].mean - mean) / (double)(row + 1);
        reciprocals += 1 / (double)cells[row].count;
    }
    double runs = rows / reciprocals; /* of a row: their harmonic mean, should they differ */
    for (size_t row = 0; row < design->rows; row++)
        between += runs * pow(cells[row].mean - mean, 2);

    struct anova_term within = anova_one_way(cells, design->rows).within;
    struct anova_term higher = {between, rows - 1, NAN, NAN};
    for (size_t b = 0; b < design->columns; b++) {
        for (size_t a = 0; a <= b; a++) {
            double squares = runs * pow(contrast(design, cells, a, b), 2) / rows;
            anova->terms[a][b] = (struct anova_term){squares, 1, NAN, NAN};
            higher.sum_of_squares -= squares;
            higher.degrees--;
        }
    }
    higher.sum_of_squares = higher.degrees > 0 ? fmax(0, higher.sum_of_squares) : 0;
    bool repeated = within.degrees > 0;
    anova->residual = repeated ? within : higher;
    anova->higher = repeated ? anova_test(higher, within) : (struct anova_term){0, 0, NAN, NAN};
    anova->total = between + within.sum_of_squares;
    for (size_t b = 0; b < design->columns; b++)
        for (size_t a = 0; a <= b; a++)
            anova->terms[a][b] = anova_test(anova->terms[a][b], anova->residual);
}
