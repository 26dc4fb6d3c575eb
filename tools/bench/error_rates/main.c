/* usage: bench_calibration TRIALS [FILE...]
 * Prints how often each procedure errs, on made-up populations and on each FILE, a column of
 * positive numbers. Exits with 1 if one errs clearly more often than it promises. */
#include "base/allocate.h"
#include "base/text.h"
#include "experiments/import/sheet.h"
#include "report/values/table.h"
#include "stats/distributions.h"
#include "stats/summary.h"
#include "tools/bench/error_rates/procedures.h"

#include <gsl/gsl_cdf.h>
#include <string.h>

enum { NORMAL, SKEWED, TWO_MODES, TIED, HEAVY_TAILED, SHAPES, MADE_UP_SIZE = 20001 };

static double value_at(size_t shape, double share) {
    double z = gsl_cdf_ugaussian_Pinv(share);
    switch (shape) {
    case NORMAL: return 100 + 5 * z;
    case SKEWED: return 100 + 5 * exp(z);
    case TIED: return 100 + round(z);
    case HEAVY_TAILED: return 100 * exp(0.02 * gsl_cdf_tdist_Pinv(share, 2));
    default:
        return share < 0.7 ? 100 + gsl_cdf_ugaussian_Pinv(share / 0.7)
                           : 120 + gsl_cdf_ugaussian_Pinv((share - 0.7) / 0.3);
    }
}

static struct known_population made_up(size_t shape) {
    static const char *const names[] = {"normal", "skewed", "two modes", "tied", "heavy tails"};
    struct known_population population = {.name = names[shape],
                                          .sorted = allocate(MADE_UP_SIZE, sizeof(double)),
                                          .count = MADE_UP_SIZE,
                                          .normal = shape == NORMAL};
    for (size_t i = 0; i < MADE_UP_SIZE; i++)
        population.sorted[i] = value_at(shape, ((double)i + 0.5) / MADE_UP_SIZE);
    return population;
}

static bool read_population(const char *path, struct known_population *population,
                            struct error *error) {
    struct sheet sheet;
    if (!sheet_read(path, (struct sheet_options){0}, &sheet, error)) return false;
    population->name = basename(path);
    population->sorted = sheet_numbers(&sheet, sheet.column_count - 1, error);
    population->count = sheet.row_count;
    sheet_free(&sheet);
    return population->sorted != NULL;
}

/* Returns whether the procedure kept its promise. */
static bool add_cell(struct table *table, const struct procedure *procedure,
                     const struct known_population *population, size_t trials,
                     struct random random) {
    size_t errors = 0;
    for (size_t i = 0; i < trials; i++) errors += procedure->errs(population, &random);
    bool too_often = binomial_at_least(errors, trials, 0.05) < 0.001;
    table_cell(table, "%.1f%s", 100 * (double)errors / (double)trials, too_often ? "!" : "");
    return !too_often || procedure->promise == PROMISE_NONE ||
           (procedure->promise == PROMISE_IF_NORMAL && !population->normal);
}

static bool print_table(struct known_population *populations, size_t count, size_t trials) {
    struct table table = {.alignment = "lrrrrrrrrrrrr"};
    table_cell(&table, "Procedure");
    table_cell(&table, "Trials");
    for (size_t k = 0; k < count; k++) {
        sort_values(populations[k].sorted, populations[k].count);
        populations[k].mean = summarize(populations[k].sorted, populations[k].count).mean;
        table_cell(&table, "%s", populations[k].name);
    }
    table_end_row(&table);
    bool kept = true;
    const struct procedure *procedure;
    for (size_t i = 0; (procedure = procedure_at(i)); i++) {
        if (getenv("ROWS") && !strstr(procedure->name, getenv("ROWS"))) continue;
        size_t own_trials = (trials + procedure->cost - 1) / procedure->cost;
        table_cell(&table, "%s%s", procedure->promise == PROMISE_NONE ? "... " : "",
                   procedure->name);
        table_cell(&table, "%zu", own_trials);
        for (size_t k = 0; k < count; k++)
            kept &= add_cell(&table, procedure, &populations[k], own_trials, random_seeded(i, k));
        table_end_row(&table);
    }
    table_print(&table, stdout);
    return kept;
}

int main(int word_count, char **words) {
    struct error error = {"usage: bench_calibration TRIALS [FILE...]"};
    uint64_t trials = 0;
    bool good = word_count > 1 && parse_count(words[1], &trials, &error) && trials;
    size_t count = good ? SHAPES + (size_t)word_count - 2 : 0;
    struct known_population *populations = allocate(count, sizeof *populations);
    for (size_t k = 0; k < count && good; k++) {
        if (k < SHAPES)
            populations[k] = made_up(k);
        else
            good = read_population(words[k - SHAPES + 2], &populations[k], &error);
    }
    int status = !good                                     ? EXIT_BAD_INPUT
                 : print_table(populations, count, trials) ? 0
                                                           : EXIT_REFUTED;
    if (!good) fprintf(stderr, "%s\n", error.text);
    for (size_t k = 0; k < count; k++) free(populations[k].sorted);
    free(populations);
    return status;
}
