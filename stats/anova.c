#include "stats/anova.h"

#include "base/allocate.h"
#include "stats/distributions.h"

enum { SWEEP_LIMIT = 10000 };

static struct anova_term term_of(double sum_of_squares, double degrees) {
    return (struct anova_term){sum_of_squares, degrees, NAN, NAN};
}

struct anova_term anova_test(struct anova_term term, struct anova_term residual) {
    term.f = term.sum_of_squares / term.degrees / (residual.sum_of_squares / residual.degrees);
    term.p = f_upper_tail(term.f, term.degrees, residual.degrees);
    return term;
}

struct anova_one_way anova_one_way(const struct summary *groups, size_t count) {
    double total = 0, mean = 0, used = 0, between = 0, within = 0;
    for (size_t i = 0; i < count; i++) {
        double n = (double)groups[i].count;
        if (n == 0) continue;
        used++;
        total += n;
        mean += (groups[i].mean - mean) * (n / total);
        if (n > 1) within += (n - 1) * groups[i].sd * groups[i].sd;
    }
    for (size_t i = 0; i < count; i++)
        if (groups[i].count) between += (double)groups[i].count * pow(groups[i].mean - mean, 2);
    struct anova_term residual = term_of(within, total - used);
    return (struct anova_one_way){anova_test(term_of(between, used - 1), residual), residual};
}

struct anova_layout {
    const struct summary *cells;
    size_t rows, columns;
};

enum effects { ROW_EFFECTS = 1, COLUMN_EFFECTS = 2 };

/* Takes the weighted mean out of each of `lines` lines of `length` cells. */
static void sweep(const struct summary *cells, double *left, size_t lines, size_t line_step,
                  size_t length, size_t step) {
    for (size_t line = 0; line < lines; line++) {
        double weight = 0, mean = 0;
        for (size_t i = 0, at = line * line_step; i < length; i++, at += step) {
            weight += (double)cells[at].count;
            mean += (left[at] - mean) * ((double)cells[at].count / weight);
        }
        for (size_t i = 0; i < length; i++) left[line * line_step + i * step] -= mean;
    }
}

/* The squares of the cell means that `effects` cannot explain, by backfitting. */
static double unexplained(struct anova_layout layout, unsigned effects) {
    size_t count = layout.rows * layout.columns;
    double *left = allocate(count, sizeof *left), squares = INFINITY, before;
    for (size_t i = 0; i < count; i++) left[i] = layout.cells[i].mean;
    int sweeps = 0;
    do {
        if (effects & ROW_EFFECTS)
            sweep(layout.cells, left, layout.rows, layout.columns, layout.columns, 1);
        if (effects & COLUMN_EFFECTS)
            sweep(layout.cells, left, layout.columns, 1, layout.rows, layout.columns);
        before = squares;
        squares = 0;
        for (size_t i = 0; i < count; i++)
            squares += (double)layout.cells[i].count * left[i] * left[i];
    } while (squares < before * (1 - 1e-14) && ++sweeps < SWEEP_LIMIT);
    free(left);
    return squares;
}

struct anova_two_way anova_two_way(const struct summary *cells, size_t rows, size_t columns) {
    struct anova_term none = term_of(NAN, NAN);
    bool complete = rows && columns;
    for (size_t i = 0; i < rows * columns; i++) complete &= cells[i].count > 0;
    if (!complete) return (struct anova_two_way){none, none, none, none};

    struct anova_layout layout = {cells, rows, columns};
    double additive = unexplained(layout, ROW_EFFECTS | COLUMN_EFFECTS);
    double by_rows = fmax(0, unexplained(layout, COLUMN_EFFECTS) - additive);
    double by_columns = fmax(0, unexplained(layout, ROW_EFFECTS) - additive);
    struct anova_term interaction = term_of(additive, (double)((rows - 1) * (columns - 1)));
    struct anova_term residual = anova_one_way(cells, rows * columns).within;
    if (residual.degrees == 0) residual = interaction, interaction = none;
    return (struct anova_two_way){anova_test(term_of(by_rows, (double)rows - 1), residual),
                                  anova_test(term_of(by_columns, (double)columns - 1), residual),
                                  anova_test(interaction, residual), residual};
}
