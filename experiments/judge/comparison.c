#include "base/allocate.h"
#include "experiments/judge/parts.h"
#include "stats/anova.h"

static bool parse_error(void *field, const char *text, struct error *error) {
    return parse_percent(text, field, error) &&
           (*(double *)field > 0 || fail(error, "no number of runs gives an error of 0"));
}

#define AT(member) offsetof(struct extra_options, member)
const struct option_group extra_group = {
    "Statistics",
    (const struct option_row[]){
        {"error", OPTION_CUSTOM, AT(error_percent), "PERCENT",
         .help = "say how many runs pin a mean this closely (default 1)", .parse = parse_error},
        {"power", OPTION_REAL, AT(power), "P",
         .help = "say how many runs find the difference this often (default 0.8)", .least = 0.5,
         .most = 0.9999},
        {"bootstrap", OPTION_FLAG, AT(bootstrap), NULL,
         .help = "also give percentile and BCa bootstrap intervals of each mean"},
        {"details", OPTION_FLAG, AT(details), NULL,
         .help = "also show Shapiro-Wilk, drift, autocorrelation and the tests of every pair"},
        {0}}};
#undef AT

const struct option_group pairing_group = {
    "Statistics",
    (const struct option_row[]){{"against-first", OPTION_FLAG, 0, NULL,
                                 .help = "compare each group with the first alone, not every pair"},
                                {0}}};

struct sample *samples_create(const struct comparison *comparison) {
    struct sample *samples = allocate(comparison->group_count, sizeof *samples);
    for (size_t k = 0; k < comparison->group_count; k++) {
        const struct group *group = &comparison->groups[k];
        double *values = allocate(group->count, sizeof *values);
        size_t count = 0;
        for (size_t i = 0; i < group->count; i++)
            if (isfinite(group->values[i])) values[count++] = group->values[i];
        struct summary summary = summarize(values, count);
        samples[k] = (struct sample){group, values, sorted_copy(values, count), summary,
                                     group->deterministic && summary.least == summary.most};
    }
    return samples;
}

void samples_free(struct sample *samples, size_t count) {
    for (size_t i = 0; i < count; i++) {
        free(samples[i].values);
        free(samples[i].sorted);
    }
    free(samples);
}

static json_t *anova_to_json(const struct sample *samples, size_t count) {
    struct summary *summaries = allocate(count, sizeof *summaries);
    for (size_t i = 0; i < count; i++) summaries[i] = samples[i].summary;
    struct anova_one_way anova = anova_one_way(summaries, count);
    free(summaries);
    json_t *object = json_object();
    json_set_figure(object, "ss_between", anova.between.sum_of_squares);
    json_set_figure(object, "ss_within", anova.within.sum_of_squares);
    json_set_figure(object, "df_between", anova.between.degrees);
    json_set_figure(object, "df_within", anova.within.degrees);
    json_set_figure(object, "f", anova.between.f);
    json_set_figure(object, "p_value", anova.between.p);
    return object;
}

static json_t *settings_to_json(const struct comparison *comparison) {
    const struct statistics_options *options = &comparison->statistics;
    return json_pack("{so so ss sf sf sf sf sf sb sb sb}", "metric", json_text(comparison->metric),
                     "unit", json_text(comparison->unit), "better",
                     comparison->higher_is_better ? "higher" : "lower", "confidence",
                     options->confidence, "proportion", options->proportion, "margin_percent",
                     options->margin_percent, "error_percent", comparison->extra.error_percent,
                     "power", comparison->extra.power, "paired", comparison->paired, "sequential",
                     comparison->sequential, "details", comparison->extra.details);
}

json_t *comparison_to_json(const struct comparison *given) {
    struct comparison comparison = *given;
    if (comparison.extra.error_percent == 0) comparison.extra.error_percent = 1;
    if (comparison.extra.power == 0) comparison.extra.power = 0.8;
    size_t count = comparison.group_count;
    struct sample *samples = samples_create(&comparison);
    struct pair *pairs = pairs_judge(&comparison, samples);

    json_t *document = settings_to_json(&comparison);
    json_t *group_list = json_array(), *pair_list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(group_list, group_to_json(&comparison, &samples[i]));
    for (size_t i = 0; i < pair_count(&comparison); i++)
        json_array_append_new(pair_list, pair_to_json(&comparison, &pairs[i]));
    json_object_set_new(document, "groups", group_list);
    json_object_set_new(document, "pairs", pair_list);
    json_object_set_new(document, "anova",
                        count > 1 && !comparison.paired ? anova_to_json(samples, count)
                                                        : json_null());
    json_object_set_new(document, "sentence", overall_sentence(document));
    json_t *warnings = find_warnings(document);
    if (count > ALL_PAIRS_LIMIT && !comparison.against_first)
        json_array_append_new(warnings, json_sentence("With more than %d groups, each is compared "
                                                      "with the first alone.",
                                                      ALL_PAIRS_LIMIT));
    json_object_set_new(document, "warnings", warnings);
    pairs_free(pairs, pair_count(&comparison));
    samples_free(samples, count);
    return document;
}

size_t comparison_least_runs(const struct comparison *comparison) {
    size_t pairs = pair_count(comparison), runs = spa_least_runs(spa_goal_of(comparison));
    if (!pairs) return runs;
    double strictest = 1 - (1 - comparison->statistics.confidence) / (double)pairs;
    size_t for_pairs = pair_least_runs(comparison, strictest);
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

bool comparison_is_settled(const struct comparison *comparison, double width_percent) {
    struct sample *samples = samples_create(comparison);
    struct pair *pairs = pairs_judge(comparison, samples);
    size_t count = pair_count(comparison);
    bool settled = count || sample_is_narrow(comparison, samples, width_percent);
    for (const struct pair *pair = pairs; pair < pairs + count; pair++) {
        double size = pair->ratio ? pair->estimate : pair->a->summary.mean;
        settled &= width_percent > 0 ? is_narrow(pair->interval, size, width_percent)
                                     : pair->verdict != VERDICT_INCONCLUSIVE;
    }
    pairs_free(pairs, count);
    samples_free(samples, comparison->group_count);
    return settled;
}
