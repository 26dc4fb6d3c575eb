/* The public statistics come from the judge that the commands use, so the two agree. */
#include "base/allocate.h"
#include "experiments/judge/judgement.h"
#include "experiments/judge/options.h"
#include "tools/library/host.h"

#include <math.h>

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

static struct judgement *judge(const struct group *groups, size_t count,
                               struct varisim_criteria criteria, struct varisim_error *error) {
    struct error cause;
    if (!check(groups, count, criteria, &cause)) {
        pass_on(&cause, error);
        return NULL;
    }
    return comparison_judge(
        &(struct comparison){.metric = "value",
                             .higher_is_better = criteria.higher_is_better,
                             .groups = groups,
                             .group_count = count,
                             .statistics = {.confidence = criteria.confidence,
                                            .proportion = criteria.proportion,
                                            .margin_percent = criteria.margin_percent}});
}

static double finite_or_nan(double value) {
    return isfinite(value) ? value : NAN;
}

static struct varisim_estimate public_estimate(struct estimate estimate) {
    return (struct varisim_estimate){finite_or_nan(estimate.value), estimate.interval.low,
                                     estimate.interval.high};
}

struct varisim_criteria varisim_default_criteria(void) {
    struct error never;
    struct statistics_options options = {0};
    struct arguments arguments = {0};
    const struct option_use uses[] = {{&statistics_group, 0}, {0}};
    struct host_settings host = host_leave();
    options_parse(uses, &options, &(struct words){0}, &arguments, &never);
    options_free(uses, &options, &arguments);
    host_return(&host);
    return (struct varisim_criteria){options.confidence, options.proportion, options.margin_percent,
                                     .higher_is_better = false};
}

static struct varisim_summary public_summary(const struct judged_group *group) {
    return (struct varisim_summary){
        .count = group->summary.count,
        .sd = finite_or_nan(group->summary.sd),
        .cov_percent = finite_or_nan(group->summary.cov_percent),
        .range_percent = finite_or_nan(group->summary.range_percent),
        .mean = public_estimate(group->mean),
        .quantile = public_estimate(group->spa.estimate),
        .coverage = group->spa.coverage,
        .count_needed = (size_t)fmin(group->spa.runs_needed, (double)(SIZE_MAX / 2))};
}

bool varisim_summarize(const double *values, size_t count, struct varisim_criteria criteria,
                       struct varisim_summary *summary, struct varisim_error *error) {
    struct host_settings host = host_leave();
    struct judgement *judgement =
        judge(&(struct group){"the sample", values, .count = count}, 1, criteria, error);
    bool judged = judgement != NULL;
    if (judged) *summary = public_summary(judgement->groups);
    judgement_free(judgement);
    host_return(&host);
    return judged;
}

static struct varisim_comparison public_comparison(const struct judged_pair *pair) {
    static const enum varisim_verdict verdicts[] = {[VERDICT_INCONCLUSIVE] = VARISIM_INCONCLUSIVE,
                                                    [VERDICT_A] = VARISIM_A_IS_BETTER,
                                                    [VERDICT_B] = VARISIM_B_IS_BETTER,
                                                    [VERDICT_EQUIVALENT] = VARISIM_EQUIVALENT};
    struct varisim_estimate none = {NAN, NAN, NAN};
    return (struct varisim_comparison){verdicts[pair->verdict],
                                       pair->ratio ? public_estimate(pair->estimate) : none,
                                       pair->p, pair->wcr_percent};
}

bool varisim_compare(const double *a, size_t a_count, const double *b, size_t b_count,
                     struct varisim_criteria criteria, struct varisim_comparison *comparison,
                     struct varisim_error *error) {
    const struct group groups[] = {{"a", a, .count = a_count}, {"b", b, .count = b_count}};
    struct host_settings host = host_leave();
    struct judgement *judgement = judge(groups, COUNT_OF(groups), criteria, error);
    bool judged = judgement != NULL;
    if (judged) *comparison = public_comparison(judgement->pairs);
    judgement_free(judgement);
    host_return(&host);
    return judged;
}
