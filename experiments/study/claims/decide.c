#include "experiments/study/claims/decide.h"

#include "base/json.h"
#include "report/figure.h"
#include "stats/distributions.h"
#include "stats/hodges_lehmann.h"

/* The normal quantile of 0.8: the runs that are asked for decide four times in five. */
static const double POWER_QUANTILE = 0.8416;

/* How many times better the second group is than the first. */
struct advantage {
    double value;
    struct interval interval;
};

static double relative_gain(double gain, double scale) {
    return gain == 0 ? 1 : 1 + gain / scale;
}

/* Where values are not all positive, a gain stands in, as a share of the first group's mean. */
static struct advantage find_advantage(const struct comparison *comparison, json_t *entry) {
    json_t *document = comparison_to_json(comparison);
    json_t *pair = json_array_get(json_object_get(document, "pairs"), 0);
    json_t *gain = json_object_get(pair, "gain"), *speedup = json_object_get(pair, "speedup");
    const json_t *shown = json_is_object(gain) ? gain : speedup;
    struct advantage advantage = {json_get_figure(shown, "value"), interval_from_json(shown)};
    json_object_set(entry, "speedup", speedup);
    json_object_set(entry, "gain", gain);
    json_object_set_new(entry, "evidence",
                        json_sentence("%s %s %s", shown == gain ? "gain" : "speedup",
                                      format_figure(advantage.value, 0).text,
                                      format_interval(advantage.interval).text));
    double scale =
        fabs(json_get_figure(json_array_get(json_object_get(document, "groups"), 0), "mean"));
    if (shown == gain)
        advantage = (struct advantage){relative_gain(advantage.value, scale),
                                       {relative_gain(advantage.interval.low, scale),
                                        relative_gain(advantage.interval.high, scale)}};
    json_decref(document);
    return advantage;
}

/* An interval narrows with the square root of the runs, and must come to clear `distance`. */
static double runs_to_clear(const struct comparison *comparison, struct advantage advantage,
                            double distance) {
    double confidence = comparison->statistics.confidence;
    if (isnan(advantage.interval.low))
        return (double)hodges_lehmann_least_count(confidence, comparison->paired) /
               (double)comparison->groups[1].count;
    double half_width = (advantage.interval.high - advantage.interval.low) / 2;
    return pow(half_width * (1 + POWER_QUANTILE / z_critical(confidence)) / distance, 2);
}

/* Without a margin of its own, it agrees with `varisim compare`: a win that is surely within the
 * study's margin is none. */
static enum finding judge_beats(struct advantage advantage, struct interval needs,
                                double negligible, double *distance) {
    *distance = fmax(advantage.value - needs.low, negligible - advantage.value);
    if (advantage.interval.high <= negligible) return FINDING_REFUTED;
    return advantage.interval.low > needs.low ? FINDING_HOLDS : FINDING_UNDECIDED;
}

static enum finding judge_matches(struct advantage advantage, struct interval needs,
                                  double *distance) {
    struct interval got = advantage.interval;
    *distance = fmin(fabs(advantage.value - needs.low), fabs(advantage.value - needs.high));
    if (got.low > needs.high || got.high < needs.low) return FINDING_REFUTED;
    return got.low >= needs.low && got.high <= needs.high ? FINDING_HOLDS : FINDING_UNDECIDED;
}

struct decision decide_comparison(const struct claim_test *test,
                                  const struct comparison *comparison, json_t *entry) {
    struct advantage advantage = find_advantage(comparison, entry);
    bool stated = !isnan(test->margin), beats = test->kind == CLAIM_BEATS;
    double bound = 1 + (stated ? test->margin : comparison->statistics.margin_percent / 100);
    struct interval needs = beats ? (struct interval){stated ? bound : 1, INFINITY}
                                  : (struct interval){1 / bound, bound};
    json_object_set_new(
        entry, "needs",
        json_pack("{so so}", "low", json_figure(needs.low), "high", json_figure(needs.high)));
    double distance = 0;
    enum finding finding = beats ? judge_beats(advantage, needs, bound, &distance)
                                 : judge_matches(advantage, needs, &distance);
    return (struct decision){finding, runs_to_clear(comparison, advantage, distance)};
}

/* The runs at which the share seen so far would be enough. */
static double runs_to_assert(const struct property_tally *tally,
                             const struct statistics_options *options) {
    for (size_t count = tally->count + 1; tally->count && count <= RUN_LIMIT;
         count += 1 + count / 16) {
        double growth = (double)count / (double)tally->count;
        struct property_tally expected = {
            .successes = (size_t)lround((double)tally->successes * growth), .count = count};
        if (property_assertion(&expected, options, false) != ASSERT_NONE) return growth;
    }
    return tally->count ? INFINITY : NAN;
}

struct decision decide_property(const struct property *property, const struct property_tally *tally,
                                const struct statistics_options *options, json_t *entry) {
    json_object_set_new(
        entry, "property",
        property_to_json(property, tally, json_get_text(entry, "config"), options, false));
    json_object_set_new(entry, "evidence",
                        json_sentence("true in %zu of %zu", tally->successes, tally->count));
    enum assertion assertion = property_assertion(tally, options, false);
    if (assertion == ASSERT_NONE)
        return (struct decision){FINDING_UNDECIDED, runs_to_assert(tally, options)};
    return (struct decision){assertion == ASSERT_POSITIVE ? FINDING_HOLDS : FINDING_REFUTED, NAN};
}
