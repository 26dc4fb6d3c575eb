/* How many runs a comparison takes. */
#include "experiments/judge/parts.h"

size_t comparison_least_runs(const struct comparison *comparison) {
    size_t pairs = pair_count(comparison), runs = spa_least_runs(spa_goal_of(comparison));
    if (!pairs) return runs;
    size_t for_pairs = pair_least_runs(comparison, joint_level(comparison, pairs));
    return for_pairs > runs ? for_pairs : runs;
}

static bool is_narrow(struct interval interval, double size, double width_percent) {
    return interval.high - interval.low <= fabs(size) * width_percent / 100;
}

static bool sample_is_narrow(const struct comparison *comparison, const struct sample *sample,
                             double width_percent) {
    struct spa_goal goal = spa_goal_of(comparison);
    size_t count = sample->summary.count;
    return sample->exact ||
           is_narrow(spa_interval(sample->sorted, spa_ranks(count, goal)),
                     sorted_quantile(sample->sorted, count, goal.proportion), width_percent);
}

static bool pair_is_settled(const struct judged_pair *pair, double width_percent) {
    bool seen_enough = pair->a->summary.count >= RUNS_TO_SEE_TAILS || pair->a->exact;
    if (pair->withheld == WITHHELD_FAILED_RUNS) return true;
    if (pair->withheld == WITHHELD_ONE_RUN) return seen_enough;
    if (width_percent > 0)
        return is_narrow(pair->estimate.interval,
                         pair->ratio ? pair->estimate.value : pair->a->summary.mean, width_percent);
    if (pair->verdict == VERDICT_EQUIVALENT || pair->withheld) return seen_enough;
    return pair->verdict != VERDICT_INCONCLUSIVE;
}

bool comparison_is_settled(const struct comparison *comparison, double width_percent) {
    struct sample *samples;
    struct judgement *judgement = judgement_begin(comparison, &samples);
    bool settled = judgement->pair_count || sample_is_narrow(comparison, samples, width_percent);
    for (size_t i = 0; i < judgement->pair_count; i++)
        settled &= pair_is_settled(&judgement->pairs[i], width_percent);
    samples_free(samples, comparison->group_count);
    judgement_free(judgement);
    return settled;
}
