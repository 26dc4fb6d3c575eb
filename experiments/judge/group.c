/* The summary of one group's runs. */
#include "experiments/judge/parts.h"
#include "stats/autocorrelation.h"
#include "stats/bootstrap.h"
#include "stats/drift.h"
#include "stats/modes.h"
#include "stats/sample_size.h"
#include "stats/shapiro_wilk.h"
#include "stats/student.h"

enum { RESAMPLES = 2000, THINNED_VALUES = 500 };

static const char *const spa_names[] = {
    [SPA_EXACT] = "SPA, exact",
    [SPA_PAPER] = "SPA, as published",
    [SPA_ANY_TIME] = "SPA, valid at any stopping time",
};

struct spa_goal spa_goal_of(const struct comparison *comparison) {
    const struct statistics_options *options = &comparison->statistics;
    enum spa_method fixed = options->spa ? SPA_PAPER : SPA_EXACT;
    return (struct spa_goal){options->proportion, options->confidence,
                             comparison->sequential ? SPA_ANY_TIME : fixed};
}

struct quantile_estimate estimate_quantile(struct judgement *judgement, const double *sorted,
                                           size_t count, bool exact, const char *what) {
    struct spa_goal goal = spa_goal_of(&judgement->question);
    struct spa_ranks ranks =
        exact && count ? (struct spa_ranks){1, count, 1} : spa_ranks(count, goal);
    struct interval interval = spa_interval(sorted, ranks);
    bool median = goal.proportion == 0.5, bounded = interval_is_bounded(interval);
    double value =
        median ? sorted_median(sorted, count) : sorted_quantile(sorted, count, goal.proportion);
    const char *of =
        median ? allocations_text(&judgement->memory, "median of %s", what)
               : allocations_text(&judgement->memory, "%g-quantile of %s", goal.proportion, what);
    const char *method = exact ? "no variation" : spa_names[goal.method];
    double step = goal.method == SPA_PAPER ? spa_grid_step(value) : NAN;
    return (struct quantile_estimate){
        .estimate = estimate_create(value, interval, of, method, goal.confidence, count),
        .proportion = goal.proportion,
        .coverage = bounded ? ranks.coverage : NAN,
        .low_rank = bounded ? (double)ranks.low : NAN,
        .high_rank = bounded ? (double)ranks.high : NAN,
        .runs_needed = exact ? 1 : (double)spa_least_runs(goal),
        .grid_step = step,
        .grid = spa_on_grid(interval, step, true)};
}

static struct estimate estimate_mean(const struct comparison *question,
                                     const struct sample *sample) {
    struct summary summary = sample->summary;
    double confidence = question->statistics.confidence;
    const char *method = "Student t, for normal data";
    struct interval interval = t_interval(summary, confidence);
    if (sample->exact) {
        method = "no variation";
        interval = (struct interval){summary.mean, summary.mean};
    } else if (question->sequential) {
        method = "t, valid at any stopping time, for normal data";
        interval = t_interval_at_any_time(summary, confidence);
    }
    return estimate_create(summary.mean, interval, "mean", method, confidence, summary.count);
}

static void add_bootstrap(struct judged_group *group, const struct sample *sample,
                          double confidence) {
    struct random random = random_seeded(0, 0);
    size_t count = sample->summary.count;
    double mean = sample->summary.mean;
    struct bootstrap result =
        bootstrap(sample->values, count, statistic_mean(), RESAMPLES, confidence, &random);
    group->percentile_bootstrap =
        estimate_create(mean, result.percentile, "mean", "percentile bootstrap", confidence, count);
    group->bca_bootstrap =
        estimate_create(mean, result.bca, "mean", "BCa bootstrap", confidence, count);
}

static struct group_diagnostics diagnose(const struct sample *sample) {
    size_t count = sample->summary.count;
    struct shapiro_wilk normality = shapiro_wilk(sample->values, count);
    struct drift drift = drift_test(sample->values, count);
    return (struct group_diagnostics){.shapiro_wilk_w = normality.w,
                                      .shapiro_wilk_p = normality.p,
                                      .valley = valley_between_modes(sample->sorted, count),
                                      .drift_correlation = drift.correlation,
                                      .drift_p = drift.p,
                                      .autocorrelation = autocorrelation(sample->values, count, 1)};
}

static void keep_values(struct judgement *judgement, struct judged_group *group,
                        const struct sample *sample) {
    const struct group *given = sample->group;
    size_t count = group->value_count = sample->summary.count;
    group->values =
        allocations_keep(&judgement->memory, duplicate(sample->values, count, sizeof(double)));
    if (!given->seeds) return;
    uint64_t *seeds = allocations_add(&judgement->memory, count, sizeof *seeds);
    for (size_t i = 0, kept = 0; i < given->count; i++)
        if (isfinite(given->values[i])) seeds[kept++] = given->seeds[i];
    group->seeds = seeds;
}

static void keep_thinned_values(struct judgement *judgement, struct judged_group *group,
                                const struct sample *sample) {
    size_t count = sample->summary.count, kept = count < THINNED_VALUES ? count : THINNED_VALUES;
    double *values = allocations_add(&judgement->memory, kept, sizeof *values);
    for (size_t i = 0; i < kept; i++)
        values[i] = sample->sorted[kept > 1 ? i * (count - 1) / (kept - 1) : 0];
    group->values = values;
    group->value_count = kept;
    group->thinned = true;
}

void describe_group(struct judgement *judgement, struct judged_group *group,
                    const struct sample *sample) {
    const struct comparison *question = &judgement->question;
    double confidence = question->statistics.confidence;
    group->mean = estimate_mean(question, sample);
    group->spa = estimate_quantile(judgement, sample->sorted, sample->summary.count, sample->exact,
                                   question->metric);
    if (question->extra.bootstrap) add_bootstrap(group, sample, confidence);
    group->runs_for_error =
        runs_for_error(sample->summary.cov_percent, question->extra.error_percent, confidence);
    group->diagnostics = diagnose(sample);
    group->seeded = sample->group->seeds != NULL;
    (question->without_values ? keep_thinned_values : keep_values)(judgement, group, sample);
}
