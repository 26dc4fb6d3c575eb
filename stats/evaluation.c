#include "stats/evaluation.h"

#include "base/allocate.h"
#include "stats/bootstrap.h"
#include "stats/distributions.h"
#include "stats/hodges_lehmann.h"
#include "stats/spa.h"
#include "stats/summary.h"

enum { RESAMPLES = 1000, PAPER_RUNS = 22, PAPER_LOW_RANK = 9, PAPER_HIGH_RANK = 17 };

static double *logarithms(const double *values, size_t count) {
    double *logs = allocate(count, sizeof *logs);
    for (size_t i = 0; i < count; i++) logs[i] = log(values[i]);
    return logs;
}

/* A draw and the truth take the same arithmetic, so that a tie between them stays one. */
static double draw(struct population population, struct random *random) {
    double value = population.values[random_below(random, population.count)];
    if (!population.divisors) return value;
    return exp(log(value) -
               log(population.divisors[random_below(random, population.divisor_count)]));
}

static double quantile_of(struct population population, double proportion) {
    if (!population.divisors) {
        double *sorted = sorted_copy(population.values, population.count);
        double quantile = sorted_quantile(sorted, population.count, proportion);
        free(sorted);
        return quantile;
    }
    double *above = logarithms(population.values, population.count);
    double *below = logarithms(population.divisors, population.divisor_count);
    struct hodges_lehmann ratios =
        hodges_lehmann_independent(above, population.count, below, population.divisor_count);
    double quantile = exp(hodges_lehmann_quantile(&ratios, proportion));
    hodges_lehmann_free(&ratios);
    free(above);
    free(below);
    return quantile;
}

static struct spa_ranks normal_ranks(struct evaluation_plan plan) {
    double n = (double)plan.sample_size, centre = n * plan.proportion;
    double radius = z_critical(plan.confidence) * sqrt(centre * (1 - plan.proportion));
    double low = round(centre - radius), high = round(centre + radius + 1);
    return (struct spa_ranks){low >= 1 ? (size_t)low : 0, high <= n ? (size_t)high : 0, NAN};
}

static void find_ranks(struct evaluation_plan plan, struct spa_ranks ranks[EVALUATED_METHODS]) {
    struct spa_goal goal = {plan.proportion, plan.confidence, SPA_EXACT};
    ranks[EVALUATE_SPA_EXACT] = spa_ranks(plan.sample_size, goal);
    goal.method = SPA_PAPER;
    ranks[EVALUATE_SPA_PAPER] = spa_ranks(plan.sample_size, goal);
    ranks[EVALUATE_RANK] = normal_ranks(plan);
    if (plan.sample_size == PAPER_RUNS && plan.proportion == 0.5)
        ranks[EVALUATE_RANK_PAPER] = (struct spa_ranks){PAPER_LOW_RANK, PAPER_HIGH_RANK, NAN};
}

static void find_other_intervals(const double *sorted, struct evaluation_plan plan,
                                 struct random *random,
                                 struct interval intervals[EVALUATED_METHODS]) {
    size_t count = plan.sample_size;
    intervals[EVALUATE_SPA_GRID] =
        spa_on_grid(intervals[EVALUATE_SPA_PAPER],
                    spa_grid_step(sorted_quantile(sorted, count, plan.proportion)), true);
    struct bootstrap resampled = bootstrap(sorted, count, statistic_quantile(plan.proportion),
                                           RESAMPLES, plan.confidence, random);
    intervals[EVALUATE_BCA] = resampled.bca;
    intervals[EVALUATE_PERCENTILE] = resampled.percentile;
    if (plan.proportion != 0.5) return;
    struct summary summary = summarize(sorted, count);
    double radius = z_critical(plan.confidence) * summary.sd;
    intervals[EVALUATE_Z_PAPER] = (struct interval){summary.mean - radius, summary.mean + radius};
    radius /= sqrt((double)count);
    intervals[EVALUATE_Z_MEAN] = (struct interval){summary.mean - radius, summary.mean + radius};
}

struct evaluation evaluate_intervals(struct population population, struct evaluation_plan plan,
                                     struct random *random) {
    struct evaluation result = {.truth = quantile_of(population, plan.proportion)};
    struct spa_ranks ranks[EVALUATED_METHODS] = {{0}};
    find_ranks(plan, ranks);
    double *sample = allocate(plan.sample_size, sizeof *sample);
    for (size_t trial = 0; trial < plan.trials; trial++) {
        struct interval intervals[EVALUATED_METHODS];
        for (size_t i = 0; i < plan.sample_size; i++) sample[i] = draw(population, random);
        sort_values(sample, plan.sample_size);
        for (size_t k = 0; k < EVALUATED_METHODS; k++)
            intervals[k] = spa_interval(sample, ranks[k]);
        find_other_intervals(sample, plan, random, intervals);
        for (size_t k = 0; k < EVALUATED_METHODS; k++) {
            if (!interval_is_bounded(intervals[k])) continue;
            result.methods[k].intervals++;
            result.methods[k].misses +=
                result.truth < intervals[k].low || result.truth > intervals[k].high;
            result.methods[k].mean_width += intervals[k].high - intervals[k].low;
        }
    }
    for (size_t k = 0; k < EVALUATED_METHODS; k++)
        result.methods[k].mean_width /= (double)result.methods[k].intervals;
    free(sample);
    return result;
}
