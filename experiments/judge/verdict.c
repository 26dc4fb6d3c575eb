/* The verdict on each pair. Values are compared as scores: logarithms where the values allow,
 * signed so that a higher score is better. A difference of scores is then the logarithm of a
 * speedup, or a gain. */
#include "experiments/judge/parts.h"
#include "stats/hodges_lehmann.h"
#include "stats/holm.h"
#include "stats/mann_whitney.h"
#include "stats/model_checking.h"
#include "stats/student.h"
#include "stats/tail_shift.h"
#include "stats/typical_values.h"
#include "stats/wilcoxon.h"

static const double OUTER_SHARE = 0.1;

/* A pair while it is judged. */
struct contest {
    const struct comparison *question;
    const struct sample *a, *b;
    struct judged_pair *pair;
    bool over_workloads;
};

static bool compares_all_pairs(const struct comparison *comparison) {
    return !comparison->against_first && comparison->group_count <= ALL_PAIRS_LIMIT;
}

size_t pair_count(const struct comparison *comparison) {
    size_t groups = comparison->group_count;
    if (!groups) return 0;
    return compares_all_pairs(comparison) ? groups * (groups - 1) / 2 : groups - 1;
}

/* Bonferroni's. Holm's looser levels bound false winners, but not intervals that miss. */
double joint_level(const struct comparison *comparison, size_t intervals) {
    double confidence = comparison->statistics.confidence;
    return intervals > 1 ? 1 - (1 - confidence) / (double)intervals : confidence;
}

static struct spa_goal median_at_any_time(double level) {
    return (struct spa_goal){0.5, level, SPA_ANY_TIME};
}

size_t pair_least_runs(const struct comparison *comparison, double level) {
    return comparison->sequential ? spa_least_runs(median_at_any_time(level))
                                  : hodges_lehmann_least_count(level, comparison->paired);
}

/* Divides before any logarithm is taken, so that equal speedups stay tied. */
struct matched_runs match_runs(const struct comparison *comparison, const struct group *a,
                               const struct group *b, bool ratio) {
    size_t count = a->count < b->count ? a->count : b->count;
    struct matched_runs matched = {allocate(count, sizeof(double)), 0};
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(a->values[i]) || !isfinite(b->values[i])) continue;
        double lower = (comparison->higher_is_better ? a : b)->values[i];
        double higher = (comparison->higher_is_better ? b : a)->values[i];
        matched.values[matched.count++] = ratio ? higher / lower : higher - lower;
    }
    sort_values(matched.values, matched.count);
    return matched;
}

/* In ascending order; with a `sign` of -1, of the scores' negatives. */
static double *scores_of(const struct contest *contest, const struct sample *sample, double sign) {
    size_t count = sample->summary.count;
    double *scores = allocate(count, sizeof *scores);
    if (!contest->question->higher_is_better) sign = -sign;
    for (size_t i = 0; i < count; i++) {
        double value = sample->sorted[sign > 0 ? i : count - 1 - i];
        scores[i] = sign * (contest->pair->ratio ? log(value) : value);
    }
    return scores;
}

static struct interval from_scores(const struct judged_pair *pair, struct interval scores) {
    return pair->ratio ? (struct interval){exp(scores.low), exp(scores.high)} : scores;
}

static void set_estimate(struct judged_pair *pair, double value, struct interval interval,
                         const char *method) {
    struct estimate old = pair->estimate;
    pair->estimate = estimate_create(value, interval, old.of, method, old.confidence, old.count);
}

static void estimate_by_shift(struct judged_pair *pair, struct hodges_lehmann shift,
                              const char *method) {
    double centre = hodges_lehmann_estimate(&shift);
    struct interval scores = hodges_lehmann_interval(&shift, pair->estimate.confidence);
    set_estimate(pair, pair->ratio ? exp(centre) : centre, from_scores(pair, scores), method);
    hodges_lehmann_free(&shift);
}

/* Robbins' test on the signs of the matched runs. A tie counts against both sides. */
static void test_sequentially(struct judged_pair *pair, struct matched_runs matched) {
    size_t wins = 0, losses = 0;
    for (size_t i = 0; i < matched.count; i++) {
        wins += matched.values[i] > pair->ratio;
        losses += matched.values[i] < pair->ratio;
    }
    struct trials trials = {wins > losses ? wins : losses, matched.count, 0.5};
    struct spa_ranks ranks =
        spa_ranks(matched.count, median_at_any_time(pair->estimate.confidence));
    pair->test = "Robbins' mixture";
    pair->p = 2 * trials.successes > trials.count ? fmin(1, exp(-log_mixture_evidence(trials))) : 1;
    set_estimate(pair, pair->estimate.value, spa_interval(matched.values, ranks),
                 "median of run-by-run values, valid at any stopping time");
}

/* A suite's figure is the geometric mean, in which a few workloads that gain much do count. */
static void estimate_by_mean(struct judged_pair *pair, struct matched_runs scores) {
    double mean = summarize(scores.values, scores.count).mean;
    struct interval interval =
        typical_value_interval(scores.values, scores.count, pair->estimate.confidence);
    set_estimate(pair, pair->ratio ? exp(mean) : mean, from_scores(pair, interval),
                 pair->ratio ? "geometric mean, by flipping signs" : "mean, by flipping signs");
}

/* Changes `matched`. */
static void test_paired(const struct contest *contest, struct matched_runs matched) {
    struct judged_pair *pair = contest->pair;
    for (size_t i = 0; pair->ratio && i < matched.count; i++)
        matched.values[i] = log(matched.values[i]);
    pair->test = pair->ratio ? "Wilcoxon signed-rank, on logarithms" : "Wilcoxon signed-rank";
    pair->p = wilcoxon_signed_rank(matched.values, matched.count, ZEROS_DROP).p.two_sided;
    if (contest->over_workloads)
        estimate_by_mean(pair, matched);
    else
        estimate_by_shift(pair, hodges_lehmann_paired(matched.values, matched.count),
                          "Hodges-Lehmann, paired");
}

static void test_independent(const struct contest *contest) {
    size_t a_count = contest->a->summary.count, b_count = contest->b->summary.count;
    double *a = scores_of(contest, contest->a, 1), *b = scores_of(contest, contest->b, 1);
    contest->pair->test = "Mann-Whitney";
    contest->pair->p =
        mann_whitney(contest->a->sorted, a_count, contest->b->sorted, b_count).p.two_sided;
    estimate_by_shift(contest->pair, hodges_lehmann_independent(b, b_count, a, a_count),
                      "Hodges-Lehmann");
    free(a);
    free(b);
}

/* Of mean(b) - mean(a). */
static struct interval difference_of_means(const struct contest *contest) {
    struct comparison as_given = *contest->question;
    double confidence = as_given.statistics.confidence;
    if (!as_given.paired)
        return t_interval_welch(contest->b->summary, contest->a->summary, confidence);
    as_given.higher_is_better = true;
    struct matched_runs matched =
        match_runs(&as_given, contest->a->group, contest->b->group, false);
    struct interval interval = t_interval(summarize(matched.values, matched.count), confidence);
    free(matched.values);
    return interval;
}

static struct interval compare_means(const struct contest *contest) {
    struct interval difference = difference_of_means(contest);
    bool higher = contest->question->higher_is_better;
    if (isnan(difference.low)) return NO_INTERVAL;
    if (!contest->pair->ratio)
        return higher ? difference : (struct interval){-difference.high, -difference.low};
    double mean = contest->a->summary.mean;
    struct interval factor = {fmax(0, 1 + difference.low / mean),
                              fmax(0, 1 + difference.high / mean)};
    return higher ? factor : (struct interval){1 / factor.high, 1 / factor.low};
}

/* The best tenth if `sign` is 1, and the worst if it is -1. */
static struct interval compare_tails(const struct contest *contest, double sign) {
    double *a = scores_of(contest, contest->a, sign), *b = scores_of(contest, contest->b, sign);
    struct interval shift =
        tail_shift_interval(b, contest->b->summary.count, a, contest->a->summary.count, OUTER_SHARE,
                            contest->question->statistics.confidence);
    free(a);
    free(b);
    return from_scores(contest->pair,
                       sign > 0 ? shift : (struct interval){-shift.high, -shift.low});
}

bool is_one_run_repeated(const struct judged_group *group) {
    return group->conditions.threaded &&
           (group->exact || (group->conditions.identical && group->summary.count > 1));
}

static void test_pair(const struct contest *contest, struct matched_runs matched) {
    const struct comparison *question = contest->question;
    struct judged_pair *pair = contest->pair;
    bool by_run = question->paired || question->sequential;
    size_t a_count = contest->a->summary.count, b_count = contest->b->summary.count;
    pair->estimate.count = by_run ? matched.count : a_count + b_count;
    if (pair->a->failed || pair->b->failed) pair->withheld = WITHHELD_FAILED_RUNS;
    if (pair->withheld || !a_count || !b_count || (by_run && !matched.count)) return;
    double median = pair->estimate.value = sorted_median(matched.values, matched.count);
    if (is_one_run_repeated(pair->a) || is_one_run_repeated(pair->b)) {
        pair->withheld = WITHHELD_ONE_RUN;
        return;
    }
    if (contest->a->exact && contest->b->exact) {
        set_estimate(pair, median, (struct interval){median, median}, "no variation");
        return;
    }
    if (question->sequential)
        test_sequentially(pair, matched);
    else if (question->paired)
        test_paired(contest, matched);
    else
        test_independent(contest);
    pair->means = compare_means(contest);
    pair->worst_tenth = compare_tails(contest, -1);
    pair->best_tenth = compare_tails(contest, 1);
}

struct interval pair_margin(const struct judged_pair *pair, double share) {
    double most = pair->ratio ? 1 + share : share * fabs(pair->a->summary.mean);
    return (struct interval){pair->ratio ? 1 / most : -most, most};
}

static bool lies_beyond(struct interval interval, struct interval margin) {
    return interval.low > margin.high || interval.high < margin.low;
}

/* Where only a loss counts, the best runs do not matter: a steadier machine has worse ones. */
enum withheld pair_departure(const struct judgement *judgement, const struct judged_pair *pair,
                             struct interval margin) {
    if (judgement->question.unmeasured) return WITHHELD_UNMEASURED;
    if (lies_beyond(pair->means, margin)) return WITHHELD_MEANS;
    bool best_differ = isfinite(margin.high) && lies_beyond(pair->best_tenth, margin);
    return lies_beyond(pair->worst_tenth, margin) || best_differ ? WITHHELD_TAILS : WITHHELD_NOT;
}

/* A winner is surely ahead, and probably by more than the margin. */
static void decide(const struct judgement *judgement, struct judged_pair *pair) {
    struct interval margin = pair_margin(pair, judgement->question.statistics.margin_percent / 100);
    struct interval interval = pair->estimate.interval;
    double none = pair->ratio, value = pair->estimate.value;
    if (interval.low >= margin.low && interval.high <= margin.high) {
        pair->withheld = pair_departure(judgement, pair, margin);
        if (!pair->withheld) pair->verdict = VERDICT_EQUIVALENT;
    } else if (interval.low > none && value > margin.high) {
        pair->verdict = VERDICT_B;
    } else if (interval.high < none && value < margin.low) {
        pair->verdict = VERDICT_A;
    }
}

static void judge_pair(struct judgement *judgement, const struct sample *samples, size_t a,
                       size_t b, struct judged_pair *pair) {
    const struct comparison *question = &judgement->question;
    bool ratio = samples[a].summary.least > 0 && samples[b].summary.least > 0;
    const char *of = ratio ? "speedup of b over a" : "gain of b over a";
    double level = joint_level(question, judgement->pair_count);
    *pair = (struct judged_pair){.a = &judgement->groups[a],
                                 .b = &judgement->groups[b],
                                 .ratio = ratio,
                                 .estimate = {NAN, NO_INTERVAL, of, "none", level, 0},
                                 .means = NO_INTERVAL,
                                 .worst_tenth = NO_INTERVAL,
                                 .best_tenth = NO_INTERVAL,
                                 .p = NAN};
    struct matched_runs matched = match_runs(question, samples[a].group, samples[b].group, ratio);
    test_pair(
        &(struct contest){question, &samples[a], &samples[b], pair, counts_workloads(judgement)},
        matched);
    free(matched.values);
    decide(judgement, pair);
}

void judge_pairs(struct judgement *judgement, const struct sample *samples) {
    size_t count = judgement->pair_count = pair_count(&judgement->question);
    struct judged_pair *pairs = allocations_add(&judgement->memory, count, sizeof *pairs);
    double *p = allocate(2 * count, sizeof *p), *adjusted = p + count;
    for (size_t i = 0, a = 0, b = 1; i < count; i++) {
        judge_pair(judgement, samples, a, b, &pairs[i]);
        p[i] = pairs[i].p;
        if (++b == judgement->group_count) b = ++a + 1;
    }
    holm_adjust(p, count, adjusted);
    for (size_t i = 0; i < count; i++) pairs[i].adjusted_p = adjusted[i];
    judgement->pairs = pairs;
    free(p);
}
