/* The statistical part of a page's methods paragraph. */
#include "experiments/judge/blocks/showing.h"

#include <inttypes.h>

enum { NAMED_GROUPS = 6 };

static void describe_seeds(struct buffer *text, const struct judged_group *group) {
    const uint64_t *seeds = group->seeds;
    size_t count = group->value_count;
    if (!seeds || !count) return;
    bool consecutive = true;
    for (size_t i = 1; i < count; i++) consecutive &= seeds[i] == seeds[i - 1] + 1;
    if (count == 1)
        buffer_print(text, " (seed %" PRIu64 ")", *seeds);
    else if (consecutive)
        buffer_print(text, " (seeds %" PRIu64 " to %" PRIu64 ")", *seeds, seeds[count - 1]);
    else
        buffer_print(text, " (each with a recorded seed of its own)");
}

static void describe_runs(struct report *report, const struct judgement *judgement) {
    struct buffer *text = &report->methods;
    if (counts_workloads(judgement)) {
        buffer_print(
            text,
            "We paired the results by workload: each of %zu counts once, as the mean of its runs. ",
            judgement->groups->summary.count);
        return;
    }
    for (size_t i = 0; i < judgement->group_count && i < NAMED_GROUPS; i++) {
        const struct judged_group *group = &judgement->groups[i];
        buffer_print(text, "%s%s of %s", i ? "; " : "We took ",
                     report_counted(report, (double)group->summary.count, "run"), group->name);
        describe_seeds(text, group);
        if (group->failed) buffer_print(text, ", and %zu more failed", group->failed);
    }
    if (judgement->group_count > NAMED_GROUPS)
        buffer_print(text, "; and likewise for %zu more", judgement->group_count - NAMED_GROUPS);
    buffer_print(text, ". ");
}

static void describe_pairs(struct buffer *text, const struct judgement *judgement) {
    const struct judged_pair *pair = judgement->pairs;
    if (!judgement->pair_count || !pair->test) return;
    buffer_print(text,
                 "%s have distribution-free intervals (%s) and are tested with the %s test; a "
                 "difference within %g%% counts as none. ",
                 pair->ratio ? "Speedups" : "Differences", pair->estimate.method, pair->test,
                 judgement->question.statistics.margin_percent);
    if (judgement->pair_count > 1)
        buffer_print(text, "The intervals of all %zu pairs hold together, by Bonferroni's bound. ",
                     judgement->pair_count);
}

void judgement_methods(struct report *report, const struct judgement *judgement) {
    struct buffer *text = &report->methods;
    if (!judgement->group_count) return;
    describe_runs(report, judgement);
    if (judgement->question.sequential)
        buffer_print(text, "Runs were added until the result was settled, so all intervals and "
                           "tests are ones that stay valid at any stopping time. ");
    if (!showing_of(report, judgement, (struct judgement_view){0}, SHOW_PAGE).varies) return;
    const struct judged_group *typical = typical_group(judgement);
    buffer_print(text,
                 "The confidence level is %s. We report the %s with an interval from order "
                 "statistics (%s; Mazurek et al., MICRO 2023), and the mean with its interval "
                 "(%s). ",
                 format_level(judgement->question.statistics.confidence).text,
                 typical->spa.estimate.of, typical->spa.estimate.method, typical->mean.method);
    describe_pairs(text, judgement);
}
