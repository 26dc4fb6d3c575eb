/* One group's part of the document. */
#include "base/allocate.h"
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

static void add_grid(json_t *spa, struct interval interval, double quantile) {
    double step = spa_grid_step(quantile);
    struct interval rounded = spa_on_grid(interval, step, true);
    if (!interval_is_bounded(rounded)) return;
    json_object_set_new(
        spa, "grid",
        json_pack("{sf sf sf}", "step", step, "low", rounded.low, "high", rounded.high));
}

json_t *spa_to_json(const struct comparison *comparison, const double *sorted, size_t count,
                    bool exact, const char *what) {
    struct spa_goal goal = spa_goal_of(comparison);
    struct spa_ranks ranks = exact ? (struct spa_ranks){1, count, 1} : spa_ranks(count, goal);
    struct interval interval = spa_interval(sorted, ranks);
    bool median = goal.proportion == 0.5, bounded = interval_is_bounded(interval);
    double value =
        median ? sorted_median(sorted, count) : sorted_quantile(sorted, count, goal.proportion);
    char *of = median ? format_text("median of %s", what)
                      : format_text("%g-quantile of %s", goal.proportion, what);
    const char *method = exact ? "no variation" : spa_names[goal.method];
    json_t *spa = interval_to_json(value, interval,
                                   (struct interval_label){of, method, goal.confidence, count});
    free(of);
    json_set_figure(spa, "proportion", goal.proportion);
    json_set_figure(spa, "coverage", bounded ? ranks.coverage : NAN);
    json_set_figure(spa, "low_rank", bounded ? (double)ranks.low : NAN);
    json_set_figure(spa, "high_rank", bounded ? (double)ranks.high : NAN);
    json_set_figure(spa, "runs_needed", exact ? 1 : (double)spa_least_runs(goal));
    if (goal.method == SPA_PAPER) add_grid(spa, interval, value);
    return spa;
}

static json_t *mean_interval(const struct comparison *comparison, const struct sample *sample) {
    struct summary summary = sample->summary;
    struct interval_label label = {"mean", "Student t, for normal data",
                                   comparison->statistics.confidence, summary.count};
    struct interval interval = t_interval(summary, label.confidence);
    if (sample->exact) {
        label.method = "no variation";
        interval = (struct interval){summary.mean, summary.mean};
    } else if (comparison->sequential) {
        label.method = "t, valid at any stopping time, for normal data";
        interval = t_interval_at_any_time(summary, label.confidence);
    }
    return interval_to_json(summary.mean, interval, label);
}

static json_t *bootstrap_intervals(const struct sample *sample, double confidence) {
    struct random random = random_seeded(0, 0);
    size_t count = sample->summary.count;
    struct bootstrap result =
        bootstrap(sample->values, count, statistic_mean(), RESAMPLES, confidence, &random);
    struct interval_label percentile = {"mean", "percentile bootstrap", confidence, count};
    struct interval_label bca = {"mean", "BCa bootstrap", confidence, count};
    return json_pack("{so so}", "percentile",
                     interval_to_json(sample->summary.mean, result.percentile, percentile), "bca",
                     interval_to_json(sample->summary.mean, result.bca, bca));
}

static json_t *diagnostics(const struct sample *sample) {
    size_t count = sample->summary.count;
    struct shapiro_wilk normality = shapiro_wilk(sample->values, count);
    struct drift drift = drift_test(sample->values, count);
    json_t *object = json_object();
    json_set_figure(object, "shapiro_wilk_w", normality.w);
    json_set_figure(object, "shapiro_wilk_p", normality.p);
    json_set_figure(object, "valley", valley_between_modes(sample->sorted, count));
    json_set_figure(object, "drift_correlation", drift.correlation);
    json_set_figure(object, "drift_p", drift.p);
    json_set_figure(object, "autocorrelation", autocorrelation(sample->values, count, 1));
    return object;
}

static void add_values(json_t *object, const struct group *group, size_t count) {
    json_t *values = json_array(), *seeds = group->seeds ? json_array() : json_null();
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(group->values[i])) continue;
        json_array_append_new(values, json_figure(group->values[i]));
        if (group->seeds) json_array_append_new(seeds, json_integer((json_int_t)group->seeds[i]));
    }
    json_object_set_new(object, "values", values);
    json_object_set_new(object, "seeds", seeds);
}

static json_t *thinned_values(const struct sample *sample) {
    json_t *values = json_array();
    size_t count = sample->summary.count, kept = count < THINNED_VALUES ? count : THINNED_VALUES;
    for (size_t i = 0; i < kept; i++)
        json_array_append_new(
            values, json_figure(sample->sorted[kept > 1 ? i * (count - 1) / (kept - 1) : 0]));
    return values;
}

json_t *group_to_json(const struct comparison *comparison, const struct sample *sample) {
    struct summary summary = sample->summary;
    double confidence = comparison->statistics.confidence;
    json_t *group = json_pack("{so sI sI sb}", "name", json_text(sample->group->name), "n",
                              (json_int_t)summary.count, "undefined",
                              (json_int_t)(sample->group->count - summary.count), "deterministic",
                              sample->exact);
    json_set_figure(group, "mean", summary.mean);
    json_set_figure(group, "sd", summary.sd);
    json_set_figure(group, "cov_percent", summary.cov_percent);
    json_set_figure(group, "range_percent", summary.range_percent);
    json_set_figure(group, "min", summary.least);
    json_set_figure(group, "median", sorted_median(sample->sorted, summary.count));
    json_set_figure(group, "max", summary.most);
    json_object_set_new(group, "mean_interval", mean_interval(comparison, sample));
    json_object_set_new(
        group, "spa",
        spa_to_json(comparison, sample->sorted, summary.count, sample->exact, comparison->metric));
    if (comparison->extra.bootstrap)
        json_object_set_new(group, "bootstrap", bootstrap_intervals(sample, confidence));
    json_set_figure(
        group, "runs_for_error",
        runs_for_error(summary.cov_percent, comparison->extra.error_percent, confidence));
    json_object_set_new(group, "diagnostics", diagnostics(sample));
    add_values(group, sample->group, comparison->without_values ? 0 : sample->group->count);
    if (comparison->without_values)
        json_object_set_new(group, "thinned_values", thinned_values(sample));
    return group;
}
