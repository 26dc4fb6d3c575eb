/* The figures that stand beside a pair's verdict. */
#include "experiments/judge/parts.h"
#include "stats/ratio_estimator.h"
#include "stats/sample_size.h"
#include "stats/student.h"
#include "stats/wilcoxon.h"
#include "stats/wrong_conclusion.h"

static struct t_statistic result_of(struct t_test test) {
    return (struct t_statistic){test.t, test.degrees, test.p.two_sided};
}

/* The paired t and Wilcoxon tests of the differences a - b, and the ratio estimator of Luo and
 * John. */
static void add_paired(struct second_opinions *opinions, const struct comparison *question,
                       const struct group *a, const struct group *b, size_t pairs) {
    size_t count = 0;
    double *x = allocate(2 * pairs, sizeof *x), *y = x + pairs;
    for (size_t i = 0; count < pairs; i++)
        if (isfinite(a->values[i]) && isfinite(b->values[i]))
            x[count] = a->values[i], y[count++] = b->values[i];
    double population = question->population ? (double)question->population : INFINITY;
    double confidence = question->statistics.confidence;
    struct ratio_of_totals ratio = question->higher_is_better
                                       ? ratio_estimate(y, x, count, population)
                                       : ratio_estimate(x, y, count, population);
    const char *of = "speedup of the totals";
    opinions->ratio = estimate_create(ratio.ratio, ratio_interval(ratio, confidence), of,
                                      "ratio estimator, Student t", confidence, count);
    opinions->ratio_normal =
        estimate_create(ratio.ratio, ratio_interval_normal(ratio, confidence), of,
                        "ratio estimator, normal, as published", confidence, count);
    opinions->ratio_variance = ratio.variance;

    for (size_t i = 0; i < count; i++) x[i] -= y[i];
    struct wilcoxon ranks = wilcoxon_signed_rank(x, count, ZEROS_DROP);
    opinions->w_plus = ranks.w_plus;
    opinions->w_minus = ranks.w_minus;
    opinions->wilcoxon_p = ranks.p.two_sided;
    opinions->wilcoxon_exact = ranks.exact;
    opinions->paired_t = result_of(t_test_paired(summarize(x, count)));
    free(x);
}

static void add_independent(struct second_opinions *opinions, const struct comparison *question,
                            struct summary a, struct summary b) {
    opinions->welch = result_of(t_test_welch(a, b));
    opinions->pooled = result_of(t_test_pooled(a, b));
    opinions->runs_for_power = runs_for_power(
        a.mean - b.mean, a.sd, b.sd, question->statistics.confidence, question->extra.power);
}

void add_second_opinions(struct judgement *judgement, struct judged_pair *pair,
                         const struct sample *a, const struct sample *b) {
    const struct comparison *question = &judgement->question;
    double a_mean = a->summary.mean, b_mean = b->summary.mean;
    struct pair_counts counts =
        count_pairs(a->sorted, a->summary.count, b->sorted, b->summary.count);
    pair->wcr_percent = wrong_conclusion_percent(counts, a_mean, b_mean);
    pair->tied_percent = tied_percent(counts);
    double ratio = question->higher_is_better ? b_mean / a_mean : a_mean / b_mean;
    pair->ratio_of_means = a_mean > 0 && b_mean > 0 ? ratio : NAN;

    struct second_opinions *opinions = &pair->opinions;
    struct matched_runs matched = match_runs(question, a->group, b->group, pair->ratio);
    opinions->mann_whitney_u = counts.greater + counts.tied / 2;
    opinions->spa =
        estimate_quantile(judgement, matched.values, matched.count, a->exact && b->exact,
                          pair->ratio ? "run-by-run speedups" : "run-by-run gains");
    if (question->paired)
        add_paired(opinions, question, a->group, b->group, matched.count);
    else
        add_independent(opinions, question, a->summary, b->summary);
    free(matched.values);
}

double least_margin_percent(const struct judged_pair *pair) {
    struct interval ends = pair->estimate.interval;
    if (pair->ratio) return 100 * (fmax(ends.high, 1 / ends.low) - 1);
    return 100 * fmax(ends.high, -ends.low) / fabs(pair->a->summary.mean);
}
