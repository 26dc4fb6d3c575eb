/* Judges the pairs. All work is on scores: logarithms where the values allow, signed so that a
 * higher score is better. A difference of scores is then the logarithm of a speedup, or a gain. */
#include "base/allocate.h"
#include "experiments/judge/parts.h"
#include "stats/hodges_lehmann.h"
#include "stats/holm.h"
#include "stats/mann_whitney.h"
#include "stats/model_checking.h"
#include "stats/wilcoxon.h"

static bool compares_all_pairs(const struct comparison *comparison) {
    return !comparison->against_first && comparison->group_count <= ALL_PAIRS_LIMIT;
}

size_t pair_count(const struct comparison *comparison) {
    size_t groups = comparison->group_count;
    if (!groups) return 0;
    return compares_all_pairs(comparison) ? groups * (groups - 1) / 2 : groups - 1;
}

static struct spa_goal median_at_any_time(double level) {
    return (struct spa_goal){0.5, level, SPA_ANY_TIME};
}

size_t pair_least_runs(const struct comparison *comparison, double level) {
    return comparison->sequential ? spa_least_runs(median_at_any_time(level))
                                  : hodges_lehmann_least_count(level, comparison->paired);
}

static double score(const struct comparison *comparison, const struct pair *pair, double value) {
    return (comparison->higher_is_better ? 1 : -1) * (pair->ratio ? log(value) : value);
}

static double *scores_of(const struct comparison *comparison, const struct pair *pair,
                         const struct sample *sample) {
    double *scores = allocate(sample->summary.count, sizeof *scores);
    for (size_t i = 0; i < sample->summary.count; i++)
        scores[i] = score(comparison, pair, sample->sorted[i]);
    return scores;
}

/* Divides before taking the logarithm, so that equal speedups stay tied. */
static void match_runs(const struct comparison *comparison, struct pair *pair) {
    const struct group *a = pair->a->group, *b = pair->b->group;
    size_t count = a->count < b->count ? a->count : b->count;
    pair->matched = allocate(count, sizeof *pair->matched);
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(a->values[i]) || !isfinite(b->values[i])) continue;
        double lower = (comparison->higher_is_better ? a : b)->values[i];
        double higher = (comparison->higher_is_better ? b : a)->values[i];
        pair->matched[pair->matched_count++] = pair->ratio ? higher / lower : higher - lower;
    }
    sort_values(pair->matched, pair->matched_count);
}

/* Robbins' test on the signs of the matched runs. A tie counts against both sides. */
static double sequential_p(const struct pair *pair) {
    size_t wins = 0, losses = 0;
    for (size_t i = 0; i < pair->matched_count; i++) {
        wins += pair->matched[i] > pair->ratio;
        losses += pair->matched[i] < pair->ratio;
    }
    struct trials trials = {wins > losses ? wins : losses, pair->matched_count, 0.5};
    return 2 * trials.successes > trials.count ? fmin(1, exp(-log_mixture_evidence(trials))) : 1;
}

static struct hodges_lehmann test_paired(struct pair *pair) {
    double *differences = allocate(pair->matched_count, sizeof *differences);
    for (size_t i = 0; i < pair->matched_count; i++)
        differences[i] = pair->ratio ? log(pair->matched[i]) : pair->matched[i];
    pair->method = "Hodges-Lehmann, paired";
    pair->test = pair->ratio ? "Wilcoxon signed-rank, on logarithms" : "Wilcoxon signed-rank";
    pair->p = wilcoxon_signed_rank(differences, pair->matched_count, ZEROS_DROP).p.two_sided;
    struct hodges_lehmann shift = hodges_lehmann_paired(differences, pair->matched_count);
    free(differences);
    return shift;
}

static struct hodges_lehmann test_independent(const struct comparison *comparison,
                                              struct pair *pair) {
    size_t a_count = pair->a->summary.count, b_count = pair->b->summary.count;
    double *a = scores_of(comparison, pair, pair->a), *b = scores_of(comparison, pair, pair->b);
    pair->method = "Hodges-Lehmann";
    pair->test = "Mann-Whitney";
    pair->p = mann_whitney(pair->a->sorted, a_count, pair->b->sorted, b_count).p.two_sided;
    struct hodges_lehmann shift = hodges_lehmann_independent(b, b_count, a, a_count);
    free(a);
    free(b);
    return shift;
}

/* Returns the p value that goes with the interval. With ties it is above the test's own. */
static double test_pair(const struct comparison *comparison, struct pair *pair,
                        struct hodges_lehmann *shift) {
    pair->ratio = pair->a->summary.least > 0 && pair->b->summary.least > 0;
    match_runs(comparison, pair);
    pair->estimate = sorted_median(pair->matched, pair->matched_count);
    bool matched = comparison->paired || comparison->sequential;
    if (!pair->a->summary.count || !pair->b->summary.count || (matched && !pair->matched_count))
        return NAN;
    if (pair->a->exact && pair->b->exact) {
        pair->method = "no variation";
        pair->interval = (struct interval){pair->estimate, pair->estimate};
        return NAN;
    }
    if (comparison->sequential) {
        pair->method = "median of run-by-run values, valid at any stopping time";
        pair->test = "Robbins' mixture";
        return pair->p = sequential_p(pair);
    }
    *shift = comparison->paired ? test_paired(pair) : test_independent(comparison, pair);
    return hodges_lehmann_p(shift);
}

static void find_interval(struct pair *pair, const struct hodges_lehmann *shift) {
    if (!shift->x) {
        pair->interval = spa_interval(
            pair->matched, spa_ranks(pair->matched_count, median_at_any_time(pair->level)));
        return;
    }
    pair->estimate = hodges_lehmann_estimate(shift);
    pair->interval = hodges_lehmann_interval(shift, pair->level);
    if (!pair->ratio) return;
    pair->estimate = exp(pair->estimate);
    pair->interval = (struct interval){exp(pair->interval.low), exp(pair->interval.high)};
}

static enum verdict decide(const struct pair *pair, double margin) {
    double none = pair->ratio;
    double most = pair->ratio ? 1 + margin : margin * fabs(pair->a->summary.mean);
    double least = pair->ratio ? 1 / most : -most;
    if (pair->interval.low >= least && pair->interval.high <= most) return VERDICT_EQUIVALENT;
    if (pair->interval.low > none) return VERDICT_B;
    return pair->interval.high < none ? VERDICT_A : VERDICT_INCONCLUSIVE;
}

struct pair *pairs_judge(const struct comparison *comparison, const struct sample *samples) {
    size_t count = pair_count(comparison);
    struct pair *pairs = allocate(count, sizeof *pairs);
    struct hodges_lehmann *shifts = allocate(count, sizeof *shifts);
    double *p = allocate(3 * count, sizeof *p), *levels = p + count, *adjusted = levels + count;
    for (size_t i = 0, a = 0, b = 1; i < count; i++) {
        pairs[i] = (struct pair){.a = &samples[a],
                                 .b = &samples[b],
                                 .interval = NO_INTERVAL,
                                 .method = "none",
                                 .p = NAN};
        p[i] = test_pair(comparison, &pairs[i], &shifts[i]);
        if (++b == comparison->group_count) b = ++a + 1;
    }
    holm_levels(p, count, comparison->statistics.confidence, levels);
    for (size_t i = 0; i < count; i++) p[i] = pairs[i].p;
    holm_adjust(p, count, adjusted);
    for (size_t i = 0; i < count; i++) {
        pairs[i].adjusted_p = adjusted[i];
        pairs[i].level = isnan(levels[i]) ? comparison->statistics.confidence : levels[i];
        if (!isnan(levels[i])) find_interval(&pairs[i], &shifts[i]);
        pairs[i].verdict = decide(&pairs[i], comparison->statistics.margin_percent / 100);
        hodges_lehmann_free(&shifts[i]);
    }
    free(shifts);
    free(p);
    return pairs;
}

void pairs_free(struct pair *pairs, size_t count) {
    for (size_t i = 0; i < count; i++) free(pairs[i].matched);
    free(pairs);
}
