/* The public statistics are read from the document that the commands print, so the two agree. */
#include "base/allocate.h"
#include "base/json.h"
#include "experiments/judge/comparison.h"
#include "tools/library/errors.h"

#include <math.h>
#include <string.h>

static bool is_share(double value) {
    return value > 0 && value < 1;
}

static bool has_finite_value(const struct group *group) {
    for (size_t i = 0; i < group->count; i++)
        if (isfinite(group->values[i])) return true;
    return false;
}

static bool check(const struct group *groups, size_t count, struct varisim_criteria criteria,
                  struct error *error) {
    if (!is_share(criteria.confidence) || !is_share(criteria.proportion))
        return fail(error, "the confidence and the proportion must be strictly between 0 and 1");
    if (!isfinite(criteria.margin_percent) || criteria.margin_percent < 0)
        return fail(error, "the margin must be a percentage of 0 or more");
    for (size_t i = 0; i < count; i++)
        if (!has_finite_value(&groups[i]))
            return fail(error, "%s has no finite value", groups[i].name);
    return true;
}

static json_t *judge(const struct group *groups, size_t count, struct varisim_criteria criteria,
                     struct varisim_error *error) {
    struct error cause;
    if (!check(groups, count, criteria, &cause)) {
        pass_on(&cause, error);
        return NULL;
    }
    return comparison_to_json(
        &(struct comparison){.metric = "value",
                             .higher_is_better = criteria.higher_is_better,
                             .groups = groups,
                             .group_count = count,
                             .statistics = {.confidence = criteria.confidence,
                                            .proportion = criteria.proportion,
                                            .margin_percent = criteria.margin_percent}});
}

static struct varisim_estimate estimate_in(const json_t *object, const char *key) {
    const json_t *interval = json_object_get(object, key);
    return (struct varisim_estimate){json_get_figure(interval, "value"),
                                     json_get_figure(interval, "low"),
                                     json_get_figure(interval, "high")};
}

struct varisim_criteria varisim_default_criteria(void) {
    struct error never;
    struct statistics_options options = {0};
    struct arguments arguments = {0};
    const struct option_use uses[] = {{&statistics_group, 0}, {0}};
    options_parse(uses, &options, &(struct words){0}, &arguments, &never);
    options_free(uses, &options, &arguments);
    return (struct varisim_criteria){options.confidence, options.proportion, options.margin_percent,
                                     .higher_is_better = false};
}

bool varisim_summarize(const double *values, size_t count, struct varisim_criteria criteria,
                       struct varisim_summary *summary, struct varisim_error *error) {
    json_t *document =
        judge(&(struct group){"the sample", values, .count = count}, 1, criteria, error);
    if (!document) return false;
    const json_t *group = json_array_get(json_object_get(document, "groups"), 0);
    const json_t *spa = json_object_get(group, "spa");
    *summary = (struct varisim_summary){
        .count = (size_t)json_get_figure(group, "n"),
        .sd = json_get_figure(group, "sd"),
        .cov_percent = json_get_figure(group, "cov_percent"),
        .range_percent = json_get_figure(group, "range_percent"),
        .mean = estimate_in(group, "mean_interval"),
        .quantile = estimate_in(group, "spa"),
        .coverage = json_get_figure(spa, "coverage"),
        .count_needed = (size_t)fmin(json_get_figure(spa, "runs_needed"), (double)(SIZE_MAX / 2))};
    json_decref(document);
    return true;
}

static enum varisim_verdict verdict_called(const char *name) {
    if (strcmp(name, "a") == 0) return VARISIM_A_IS_BETTER;
    if (strcmp(name, "b") == 0) return VARISIM_B_IS_BETTER;
    return strcmp(name, "equivalent") == 0 ? VARISIM_EQUIVALENT : VARISIM_INCONCLUSIVE;
}

bool varisim_compare(const double *a, size_t a_count, const double *b, size_t b_count,
                     struct varisim_criteria criteria, struct varisim_comparison *comparison,
                     struct varisim_error *error) {
    const struct group groups[] = {{"a", a, .count = a_count}, {"b", b, .count = b_count}};
    json_t *document = judge(groups, COUNT_OF(groups), criteria, error);
    if (!document) return false;
    const json_t *pair = json_array_get(json_object_get(document, "pairs"), 0);
    *comparison =
        (struct varisim_comparison){.verdict = verdict_called(json_get_text(pair, "verdict")),
                                    .speedup = estimate_in(pair, "speedup"),
                                    .p_value = json_get_figure(pair, "p_value"),
                                    .wcr_percent = json_get_figure(pair, "wcr_percent")};
    json_decref(document);
    return true;
}
