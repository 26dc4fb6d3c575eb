/* A judgement as JSON. Each function here lists the members of one struct once, and both writes and
 * reads them, so that the two directions cannot drift apart. */
#include "base/json.h"

#include "base/json_codec.h"
#include "experiments/judge/parts.h"

#include <string.h>

static const char *const verdict_names[] = {"inconclusive", "a", "b", "equivalent", NULL};
static const char *const withheld_names[] = {"",      "failed runs", "one run", "unmeasured",
                                             "means", "tails",       NULL};
static const char *const mean_names[] = {"t", "normal", "percentile", "bca", "geometric"};

static bool is_reading(const struct json_codec *of) {
    return of->memory != NULL;
}

static json_t *get(const struct json_codec *of, const char *key) {
    return json_object_get(of->value, key);
}

static void put(struct json_codec *of, const char *key, json_t *value) {
    json_object_set_new(of->value, key, value);
}

static json_t *inner_value(struct json_codec *of, const char *key) {
    if (!is_reading(of)) put(of, key, json_object());
    return get(of, key);
}

/* The elements of a list are taken in order. */
static json_t *element_value(struct json_codec *of, const char *key, size_t index) {
    if (!is_reading(of)) json_array_append_new(get(of, key), json_object());
    return json_array_get(get(of, key), index);
}

/* Several of our structs share one object of the document, and some spread over several. */
#define INNER(of, key) (&(struct json_codec){inner_value(of, key), (of)->memory})
#define ELEMENT(of, key, index) (&(struct json_codec){element_value(of, key, index), (of)->memory})

/* Returns how many elements the list has. */
static size_t list(struct json_codec *of, const char *key, size_t count) {
    if (is_reading(of)) return json_array_size(get(of, key));
    put(of, key, json_array());
    return count;
}

/* Whether a member that only some judgements have is there. */
static bool optional(struct json_codec *of, const char *key, bool to_write) {
    return is_reading(of) ? get(of, key) && !json_is_null(get(of, key)) : to_write;
}

static unsigned choice(struct json_codec *of, const char *key, unsigned value,
                       const char *const *names) {
    if (!is_reading(of)) put(of, key, *names[value] ? json_string(names[value]) : json_null());
    for (unsigned i = 0; names[i]; i++)
        if (strcmp(names[i], json_get_text(of->value, key)) == 0) return i;
    return 0;
}

static void texts(struct json_codec *of, const char *key, struct words *words) {
    struct text_list all = {words->at, words->count};
    codec_texts(of, key, &all);
    for (size_t i = 0; is_reading(of) && i < all.count; i++) words_add(words, all.at[i]);
}

static void ends(struct json_codec *of, struct interval *interval) {
    codec_number(of, "low", &interval->low);
    codec_number(of, "high", &interval->high);
}

static void estimate(struct json_codec *of, struct estimate *value) {
    codec_number(of, "value", &value->value);
    ends(of, &value->interval);
    codec_text(of, "of", &value->of);
    codec_text(of, "method", &value->method);
    codec_number(of, "confidence", &value->confidence);
    codec_count(of, "n", &value->count);
}

static void quantile(struct json_codec *of, struct quantile_estimate *spa) {
    estimate(of, &spa->estimate);
    codec_number(of, "proportion", &spa->proportion);
    codec_number(of, "coverage", &spa->coverage);
    codec_number(of, "low_rank", &spa->low_rank);
    codec_number(of, "high_rank", &spa->high_rank);
    codec_number(of, "runs_needed", &spa->runs_needed);
    if (!is_reading(of) && !interval_is_bounded(spa->grid)) return;
    struct json_codec *grid = INNER(of, "grid");
    codec_number(grid, "step", &spa->grid_step);
    ends(grid, &spa->grid);
}

static void write_values(struct json_codec *of, const struct judged_group *group) {
    json_t *seeds = group->seeded ? json_array() : json_null();
    for (size_t i = 0; group->seeds && i < group->value_count; i++)
        json_array_append_new(seeds, json_integer((json_int_t)group->seeds[i]));
    put(of, "values", json_figures(group->values, group->thinned ? 0 : group->value_count));
    put(of, "seeds", seeds);
    if (group->thinned) put(of, "thinned_values", json_figures(group->values, group->value_count));
    if (group->varied) json_object_set(of->value, "varied", group->varied);
}

static void read_values(struct json_codec *of, struct judged_group *group) {
    group->thinned = get(of, "thinned_values") != NULL;
    const json_t *given = get(of, group->thinned ? "thinned_values" : "values");
    const json_t *given_seeds = get(of, "seeds");
    size_t size = json_array_size(given);
    double *values = allocations_add(of->memory, size, sizeof *values);
    uint64_t *seeds = allocations_add(of->memory, size, sizeof *seeds);
    for (size_t i = 0; i < size; i++) {
        if (!json_is_number(json_array_get(given, i))) continue;
        seeds[group->value_count] = (uint64_t)json_integer_value(json_array_get(given_seeds, i));
        values[group->value_count++] = json_number_value(json_array_get(given, i));
    }
    group->values = values;
    group->seeded = json_is_array(given_seeds);
    group->seeds = group->seeded && !group->thinned ? seeds : NULL;
    group->varied = json_incref(get(of, "varied"));
}

static void diagnostics(struct json_codec *of, struct group_diagnostics *found) {
    codec_number(of, "shapiro_wilk_w", &found->shapiro_wilk_w);
    codec_number(of, "shapiro_wilk_p", &found->shapiro_wilk_p);
    codec_number(of, "valley", &found->valley);
    codec_number(of, "drift_correlation", &found->drift_correlation);
    codec_number(of, "drift_p", &found->drift_p);
    codec_number(of, "autocorrelation", &found->autocorrelation);
}

static void conditions(struct json_codec *of, struct run_conditions *known) {
    codec_flag(of, "threaded", &known->threaded);
    codec_flag(of, "identical", &known->identical);
    codec_flag(of, "one_placement", &known->one_placement);
    codec_number(of, "clock", &known->clock);
    codec_number(of, "instructions", &known->instructions);
}

static void group(struct json_codec *of, struct judged_group *judged) {
    codec_text(of, "name", &judged->name);
    codec_count(of, "n", &judged->summary.count);
    codec_count(of, "undefined", &judged->undefined);
    codec_count(of, "failed", &judged->failed);
    codec_flag(of, "deterministic", &judged->exact);
    codec_number(of, "mean", &judged->summary.mean);
    codec_number(of, "sd", &judged->summary.sd);
    codec_number(of, "cov_percent", &judged->summary.cov_percent);
    codec_number(of, "range_percent", &judged->summary.range_percent);
    codec_number(of, "min", &judged->summary.least);
    codec_number(of, "median", &judged->median);
    codec_number(of, "max", &judged->summary.most);
    estimate(INNER(of, "mean_interval"), &judged->mean);
    quantile(INNER(of, "spa"), &judged->spa);
    if (optional(of, "bootstrap", judged->bca_bootstrap.method)) {
        struct json_codec *bootstrap = INNER(of, "bootstrap");
        estimate(INNER(bootstrap, "percentile"), &judged->percentile_bootstrap);
        estimate(INNER(bootstrap, "bca"), &judged->bca_bootstrap);
    }
    codec_number(of, "runs_for_error", &judged->runs_for_error);
    diagnostics(INNER(of, "diagnostics"), &judged->diagnostics);
    if (optional(of, "conditions", judged->conditions.clock > 0))
        conditions(INNER(of, "conditions"), &judged->conditions);
    if (is_reading(of))
        read_values(of, judged);
    else
        write_values(of, judged);
}

static void test(struct json_codec *of, struct t_statistic *result) {
    codec_number(of, "t", &result->statistic);
    codec_number(of, "df", &result->degrees);
    codec_number(of, "p_value", &result->p);
}

static void wilcoxon(struct json_codec *of, struct second_opinions *opinions) {
    codec_number(of, "w_plus", &opinions->w_plus);
    codec_number(of, "w_minus", &opinions->w_minus);
    codec_number(of, "p_value", &opinions->wilcoxon_p);
    codec_flag(of, "exact", &opinions->wilcoxon_exact);
}

static void second_opinions(struct json_codec *of, struct second_opinions *opinions, bool paired) {
    quantile(INNER(of, "spa"), &opinions->spa);
    struct json_codec *tests = INNER(of, "t_test");
    if (paired) {
        struct json_codec *ratio = INNER(of, "ratio_estimator");
        estimate(ratio, &opinions->ratio);
        codec_number(ratio, "variance", &opinions->ratio_variance);
        estimate(INNER(ratio, "normal"), &opinions->ratio_normal);
        wilcoxon(INNER(of, "wilcoxon"), opinions);
        test(INNER(tests, "paired"), &opinions->paired_t);
    } else {
        codec_number(of, "mann_whitney_u", &opinions->mann_whitney_u);
        codec_number(of, "runs_for_power", &opinions->runs_for_power);
        test(INNER(tests, "welch"), &opinions->welch);
        test(INNER(tests, "pooled"), &opinions->pooled);
    }
}

/* A pair always has a "speedup", which is empty where it has a "gain". */
static void pair_estimate(struct json_codec *of, struct judged_pair *judged) {
    if (is_reading(of)) judged->ratio = !json_is_object(get(of, "gain"));
    struct estimate empty = judged->estimate;
    empty.value = NAN;
    empty.interval = NO_INTERVAL;
    empty.of = "speedup of b over a";
    estimate(INNER(of, "speedup"), judged->ratio ? &judged->estimate : &empty);
    if (!judged->ratio)
        estimate(INNER(of, "gain"), &judged->estimate);
    else if (!is_reading(of))
        put(of, "gain", json_null());
}

/* All but the names of its groups. */
static void pair(struct json_codec *of, struct judged_pair *judged, bool paired) {
    judged->verdict = choice(of, "verdict", judged->verdict, verdict_names);
    judged->withheld = choice(of, "withheld", judged->withheld, withheld_names);
    codec_text(of, "sentence", &judged->sentence);
    pair_estimate(of, judged);
    ends(INNER(of, "means"), &judged->means);
    ends(INNER(of, "worst_tenth"), &judged->worst_tenth);
    ends(INNER(of, "best_tenth"), &judged->best_tenth);
    codec_number(of, "p_value", &judged->adjusted_p);
    codec_number(of, "p_unadjusted", &judged->p);
    codec_text_or_null(of, "test", &judged->test);
    codec_number(of, "wcr_percent", &judged->wcr_percent);
    codec_number(of, "tied_percent", &judged->tied_percent);
    codec_number(of, "ratio_of_means", &judged->ratio_of_means);
    second_opinions(of, &judged->opinions, paired);
}

/* Looks at the groups after `previous` first, since pairs come in order. */
static const struct judged_group *group_called(const struct judgement *judgement, const char *name,
                                               const struct judged_group *previous) {
    size_t start = previous ? (size_t)(previous - judgement->groups) + 1 : 0;
    for (size_t i = 0; i < judgement->group_count; i++) {
        const struct judged_group *judged =
            &judgement->groups[(start + i) % judgement->group_count];
        if (strcmp(judged->name, name) == 0) return judged;
    }
    return NULL;
}

static void *room_for(struct json_codec *of, void *held, size_t elements, size_t size) {
    return is_reading(of) ? allocations_add(of->memory, elements, size) : held;
}

static void pairs(struct json_codec *of, struct judgement *judgement) {
    size_t total = list(of, "pairs", judgement->pair_count), kept = 0;
    judgement->pairs = room_for(of, judgement->pairs, total, sizeof *judgement->pairs);
    for (size_t i = 0; i < total; i++) {
        struct json_codec *members = ELEMENT(of, "pairs", i);
        struct judged_pair judged = judgement->pairs[kept];
        if (is_reading(of)) {
            judged.a = group_called(judgement, json_get_text(members->value, "a"), NULL);
            judged.b = group_called(judgement, json_get_text(members->value, "b"), judged.a);
            if (!judged.a || !judged.b || judged.a == judged.b) continue;
        } else {
            put(members, "a", json_text(judged.a->name));
            put(members, "b", json_text(judged.b->name));
        }
        pair(members, &judged, judgement->question.paired);
        if (is_reading(of)) judgement->pairs[kept] = judged;
        kept++;
    }
    judgement->pair_count = kept;
}

static void anova(struct json_codec *of, struct judgement *judgement) {
    struct anova_one_way *one_way = &judgement->anova;
    judgement->has_anova = optional(of, "anova", judgement->has_anova);
    if (judgement->has_anova) {
        struct json_codec *table = INNER(of, "anova");
        codec_number(table, "ss_between", &one_way->between.sum_of_squares);
        codec_number(table, "ss_within", &one_way->within.sum_of_squares);
        codec_number(table, "df_between", &one_way->between.degrees);
        codec_number(table, "df_within", &one_way->within.degrees);
        codec_number(table, "f", &one_way->between.f);
        codec_number(table, "p_value", &one_way->between.p);
    } else if (!is_reading(of)) {
        put(of, "anova", json_null());
    }
    if (!optional(of, "anova_two_way", judgement->two_way->name)) return;
    list(of, "anova_two_way", COUNT_OF(judgement->two_way));
    for (size_t i = 0; i < COUNT_OF(judgement->two_way); i++) {
        struct json_codec *row = ELEMENT(of, "anova_two_way", i);
        struct named_term *term = &judgement->two_way[i];
        codec_text(row, "term", &term->name);
        codec_number(row, "ss", &term->term.sum_of_squares);
        codec_number(row, "df", &term->term.degrees);
        codec_number(row, "f", &term->term.f);
        codec_number(row, "p_value", &term->term.p);
    }
}

static void mean_speedups(struct json_codec *of, struct judgement *judgement) {
    if (!optional(of, "suite", judgement->mean_speedup_count)) return;
    size_t total = judgement->mean_speedup_count = list(of, "suite", judgement->mean_speedup_count);
    codec_flag(of, "suite_requested", &judgement->question.mean_speedups);
    judgement->mean_speedups =
        room_for(of, judgement->mean_speedups, total, sizeof *judgement->mean_speedups);
    for (size_t i = 0; i < total; i++) {
        struct json_codec *row = ELEMENT(of, "suite", i);
        struct mean_speedup *mean = &judgement->mean_speedups[i];
        codec_text_or_null(row, "a", &mean->a);
        codec_text(row, "b", &mean->b);
        struct json_codec *intervals = INNER(row, "intervals");
        for (size_t k = 0; k < MEAN_SPEEDUPS; k++)
            estimate(INNER(intervals, mean_names[k]), &mean->intervals[k]);
    }
}

/* It only restates the pairs, so there is nothing to read back. */
static void stand_ins(struct json_codec *of, struct judgement *judgement) {
    judgement->question.stand_ins = optional(of, "equivalence", judgement->question.stand_ins);
    if (is_reading(of) || !judgement->question.stand_ins) return;
    for (size_t i = 0, total = list(of, "equivalence", judgement->pair_count); i < total; i++) {
        struct json_codec *row = ELEMENT(of, "equivalence", i);
        struct judged_pair *judged = &judgement->pairs[i];
        bool differs = judged->verdict == VERDICT_A || judged->verdict == VERDICT_B;
        put(row, "reference", json_text(judged->a->name));
        put(row, "name", json_text(judged->b->name));
        wilcoxon(INNER(row, "wilcoxon"), &judged->opinions);
        put(row, "least_margin_percent", json_figure(least_margin_percent(judged)));
        put(row, "verdict", json_string(differs ? "different" : verdict_names[judged->verdict]));
    }
}

static void question(struct json_codec *of, struct comparison *asked) {
    static const char *const directions[] = {"lower", "higher", NULL};
    codec_text(of, "metric", &asked->metric);
    codec_text_or_null(of, "unit", &asked->unit);
    asked->higher_is_better = choice(of, "better", asked->higher_is_better, directions);
    codec_number(of, "confidence", &asked->statistics.confidence);
    codec_number(of, "proportion", &asked->statistics.proportion);
    codec_number(of, "margin_percent", &asked->statistics.margin_percent);
    codec_number(of, "error_percent", &asked->extra.error_percent);
    codec_number(of, "power", &asked->extra.power);
    codec_flag(of, "paired", &asked->paired);
    codec_flag(of, "sequential", &asked->sequential);
    codec_flag(of, "details", &(bool){false}); /* from when the text was drawn from the document */
    codec_text_or_null(of, "sampled", &asked->sampled);
    if (!asked->sampled) asked->sampled = "run";
    codec_text_or_null(of, "variation", &asked->variation);
    if (optional(of, "unmeasured", asked->unmeasured))
        codec_text_or_null(of, "unmeasured", &asked->unmeasured);
}

/* "warnings" ends with the remarks. */
static void warnings(struct json_codec *of, struct judgement *judgement) {
    texts(of, "caveats", &judgement->caveats);
    texts(of, "warnings", &judgement->warnings);
    texts(of, "remarks", &judgement->remarks);
    if (!is_reading(of)) {
        json_array_extend(get(of, "warnings"), get(of, "remarks"));
        return;
    }
    struct words all = judgement->warnings;
    judgement->warnings = (struct words){0};
    for (size_t i = 0, remark = 0; i < all.count; i++) {
        if (remark < judgement->remarks.count && !strcmp(all.at[i], judgement->remarks.at[remark]))
            remark++;
        else
            words_add(&judgement->warnings, all.at[i]);
    }
    words_free(&all);
}

static void whole(struct json_codec *of, struct judgement *judgement) {
    question(of, &judgement->question);
    size_t total = list(of, "groups", judgement->group_count);
    judgement->group_count = judgement->question.group_count = total;
    judgement->groups = room_for(of, judgement->groups, total, sizeof *judgement->groups);
    for (size_t i = 0; i < total; i++) group(ELEMENT(of, "groups", i), &judgement->groups[i]);
    pairs(of, judgement);
    anova(of, judgement);
    codec_text(of, "sentence", &judgement->sentence);
    warnings(of, judgement);
    stand_ins(of, judgement);
    mean_speedups(of, judgement);
    if (!counts_workloads(judgement)) return;
    texts(of, "paired_workloads", &judgement->workloads);
    texts(of, "left_out", &judgement->left_out);
}

json_t *judgement_to_json(const struct judgement *judgement) {
    struct judgement copy = *judgement;
    struct json_codec codec = {json_object(), NULL};
    whole(&codec, &copy);
    return codec.value;
}

struct judgement *judgement_from_json(const json_t *document) {
    struct judgement *judgement = allocate(1, sizeof *judgement);
    struct allocations *memory = &judgement->memory;
    whole(&(struct json_codec){allocations_keep_json(memory, json_incref((json_t *)document)),
                               memory},
          judgement);
    return judgement;
}

json_t *estimate_to_json(struct estimate given) {
    struct json_codec codec = {json_object(), NULL};
    estimate(&codec, &given);
    return codec.value;
}

struct estimate estimate_from_json(const json_t *object) {
    struct estimate found = {0};
    estimate(&(struct json_codec){(json_t *)object, &(struct allocations){0}}, &found);
    return found;
}
