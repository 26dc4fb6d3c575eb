/* One pair's part of the document. */
#include "base/allocate.h"
#include "experiments/judge/parts.h"
#include "stats/ratio_estimator.h"
#include "stats/sample_size.h"
#include "stats/student.h"
#include "stats/wilcoxon.h"
#include "stats/wrong_conclusion.h"

static const char *const verdict_names[] = {
    [VERDICT_INCONCLUSIVE] = "inconclusive",
    [VERDICT_A] = "a",
    [VERDICT_B] = "b",
    [VERDICT_EQUIVALENT] = "equivalent",
};

static json_t *t_test_to_json(struct t_test test) {
    return json_pack("{so so so}", "t", json_figure(test.t), "df", json_figure(test.degrees),
                     "p_value", json_figure(test.p.two_sided));
}

/* The paired t and Wilcoxon tests of the differences a - b, and the ratio estimator of Luo and
 * John. */
static void add_paired(json_t *object, const struct comparison *comparison,
                       const struct pair *pair) {
    const struct group *a = pair->a->group, *b = pair->b->group;
    size_t count = 0;
    double *x = allocate(2 * pair->matched_count, sizeof *x), *y = x + pair->matched_count;
    for (size_t i = 0; count < pair->matched_count; i++)
        if (isfinite(a->values[i]) && isfinite(b->values[i]))
            x[count] = a->values[i], y[count++] = b->values[i];
    double population = comparison->population ? (double)comparison->population : INFINITY;
    struct ratio_estimate ratio = comparison->higher_is_better
                                      ? ratio_estimate(y, x, count, population)
                                      : ratio_estimate(x, y, count, population);
    struct interval_label label = {"speedup of the totals", "ratio estimator, Student t",
                                   comparison->statistics.confidence, count};
    json_t *estimator =
        interval_to_json(ratio.ratio, ratio_interval(ratio, label.confidence), label);
    json_set_figure(estimator, "variance", ratio.variance);
    label.method = "ratio estimator, normal, as published";
    json_object_set_new(
        estimator, "normal",
        interval_to_json(ratio.ratio, ratio_interval_normal(ratio, label.confidence), label));
    json_object_set_new(object, "ratio_estimator", estimator);

    for (size_t i = 0; i < count; i++) x[i] -= y[i];
    struct wilcoxon ranks = wilcoxon_signed_rank(x, count, ZEROS_DROP);
    json_object_set_new(object, "wilcoxon",
                        json_pack("{so so so sb}", "w_plus", json_figure(ranks.w_plus), "w_minus",
                                  json_figure(ranks.w_minus), "p_value",
                                  json_figure(ranks.p.two_sided), "exact", ranks.exact));
    json_object_set_new(
        object, "t_test",
        json_pack("{so}", "paired", t_test_to_json(t_test_paired(summarize(x, count)))));
    free(x);
}

static void add_independent(json_t *object, const struct comparison *comparison,
                            const struct pair *pair) {
    struct summary a = pair->a->summary, b = pair->b->summary;
    json_object_set_new(object, "t_test",
                        json_pack("{so so}", "welch", t_test_to_json(t_test_welch(a, b)), "pooled",
                                  t_test_to_json(t_test_pooled(a, b))));
    json_set_figure(object, "runs_for_power",
                    runs_for_power(a.mean - b.mean, a.sd, b.sd, comparison->statistics.confidence,
                                   comparison->extra.power));
}

static void add_estimate(json_t *object, const struct comparison *comparison,
                         const struct pair *pair) {
    size_t count = comparison->paired || comparison->sequential
                       ? pair->matched_count
                       : pair->a->summary.count + pair->b->summary.count;
    struct interval_label label = {"speedup of b over a", pair->method, pair->level, count};
    json_object_set_new(object, "speedup",
                        interval_to_json(pair->ratio ? pair->estimate : NAN,
                                         pair->ratio ? pair->interval : NO_INTERVAL, label));
    label.of = "gain of b over a";
    json_object_set_new(object, "gain",
                        pair->ratio ? json_null()
                                    : interval_to_json(pair->estimate, pair->interval, label));
}

const json_t *estimate_of(const json_t *pair) {
    const json_t *gain = json_object_get(pair, "gain");
    return json_is_object(gain) ? gain : json_object_get(pair, "speedup");
}

json_t *pair_to_json(const struct comparison *comparison, const struct pair *pair) {
    struct summary a = pair->a->summary, b = pair->b->summary;
    json_t *object = json_pack(
        "{so so ss so}", "a", json_text(pair->a->group->name), "b", json_text(pair->b->group->name),
        "verdict", verdict_names[pair->verdict], "sentence", pair_sentence(comparison, pair));
    add_estimate(object, comparison, pair);
    json_set_figure(object, "p_value", pair->adjusted_p);
    json_set_figure(object, "p_unadjusted", pair->p);
    json_object_set_new(object, "test", json_text(pair->test));

    struct pair_counts counts = count_pairs(pair->a->sorted, a.count, pair->b->sorted, b.count);
    json_set_figure(object, "wcr_percent", wrong_conclusion_percent(counts, a.mean, b.mean));
    json_set_figure(object, "tied_percent", tied_percent(counts));
    if (!comparison->paired)
        json_set_figure(object, "mann_whitney_u", counts.greater + counts.tied / 2);
    double ratio = comparison->higher_is_better ? b.mean / a.mean : a.mean / b.mean;
    json_set_figure(object, "ratio_of_means", a.mean > 0 && b.mean > 0 ? ratio : NAN);
    json_object_set_new(object, "spa",
                        spa_to_json(comparison, pair->matched, pair->matched_count,
                                    pair->a->exact && pair->b->exact,
                                    pair->ratio ? "run-by-run speedups" : "run-by-run gains"));
    (comparison->paired ? add_paired : add_independent)(object, comparison, pair);
    return object;
}
