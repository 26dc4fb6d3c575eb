/* A judgement as JSON. Each function here lists the members of one struct once, and both writes and
 * reads them, so that the two directions cannot drift apart. */
#include "base/json.h"

#include "experiments/judge/parts.h"

#include <string.h>

/* An object that is being written or read. */
struct members {
    json_t *object;
    bool reading;
    struct judgement *owner; /* of the texts that are read; if NULL they stay the object's */
};

static const char *const verdict_names[] = {"inconclusive", "a", "b", "equivalent", NULL};
static const char *const withheld_names[] = {"",      "failed runs", "one run", "unmeasured",
                                             "means", "tails",       NULL};
static const char *const mean_names[] = {"t", "normal", "percentile", "bca", "geometric"};

static json_t *get(struct members of, const char *key) {
    return json_object_get(of.object, key);
}

static void put(struct members of, const char *key, json_t *value) {
    json_object_set_new(of.object, key, value);
}

static struct members inner(struct members of, const char *key) {
    if (!of.reading) put(of, key, json_object());
    return (struct members){get(of, key), of.reading, of.owner};
}

/* The elements of a list are taken in order. */
static struct members element(struct members of, const char *key, size_t index) {
    if (!of.reading) json_array_append_new(get(of, key), json_object());
    return (struct members){json_array_get(get(of, key), index), of.reading, of.owner};
}

/* Returns how many elements the list has. */
static size_t list(struct members of, const char *key, size_t count) {
    if (of.reading) return json_array_size(get(of, key));
    put(of, key, json_array());
    return count;
}

/* Whether a member that only some judgements have is there. */
static bool optional(struct members of, const char *key, bool to_write) {
    return of.reading ? get(of, key) && !json_is_null(get(of, key)) : to_write;
}

static void figure(struct members of, const char *key, double *value) {
    if (of.reading)
        *value = json_get_figure(of.object, key);
    else
        put(of, key, json_figure(*value));
}

static void count(struct members of, const char *key, size_t *value) {
    double as_figure = (double)*value;
    figure(of, key, &as_figure);
    if (of.reading) *value = as_figure >= 0 && as_figure < 0x1p53 ? (size_t)as_figure : 0;
}

static void flag(struct members of, const char *key, bool *value) {
    if (of.reading)
        *value = json_is_true(get(of, key));
    else
        put(of, key, json_boolean(*value));
}

static const char *kept_text(struct members of, const json_t *string) {
    const char *value = json_string_value(string);
    return of.owner ? judgement_keep(of.owner, copy_text(value)) : value;
}

/* `absent` is what a missing text is read as. */
static void text(struct members of, const char *key, const char **value, const char *absent) {
    if (!of.reading)
        put(of, key, json_text(*value));
    else if (!(*value = kept_text(of, get(of, key))))
        *value = absent;
}

static unsigned choice(struct members of, const char *key, unsigned value,
                       const char *const *names) {
    if (!of.reading) put(of, key, *names[value] ? json_string(names[value]) : json_null());
    for (unsigned i = 0; names[i]; i++)
        if (strcmp(names[i], json_get_text(of.object, key)) == 0) return i;
    return 0;
}

static void texts(struct members of, const char *key, struct words *words) {
    if (!of.reading) put(of, key, json_words(words));
    for (size_t i = 0; of.reading && i < json_array_size(get(of, key)); i++) {
        const char *word = kept_text(of, json_array_get(get(of, key), i));
        if (word) words_add(words, word);
    }
}

static void ends(struct members of, struct interval *interval) {
    figure(of, "low", &interval->low);
    figure(of, "high", &interval->high);
}

static void estimate(struct members of, struct estimate *value) {
    figure(of, "value", &value->value);
    ends(of, &value->interval);
    text(of, "of", &value->of, "");
    text(of, "method", &value->method, "");
    figure(of, "confidence", &value->confidence);
    count(of, "n", &value->count);
}

static void quantile(struct members of, struct quantile_estimate *spa) {
    estimate(of, &spa->estimate);
    figure(of, "proportion", &spa->proportion);
    figure(of, "coverage", &spa->coverage);
    figure(of, "low_rank", &spa->low_rank);
    figure(of, "high_rank", &spa->high_rank);
    figure(of, "runs_needed", &spa->runs_needed);
    if (!of.reading && !interval_is_bounded(spa->grid)) return;
    struct members grid = inner(of, "grid");
    figure(grid, "step", &spa->grid_step);
    ends(grid, &spa->grid);
}

static void write_values(struct members of, const struct judged_group *group) {
    json_t *seeds = group->seeded ? json_array() : json_null();
    for (size_t i = 0; group->seeds && i < group->value_count; i++)
        json_array_append_new(seeds, json_integer((json_int_t)group->seeds[i]));
    put(of, "values", json_figures(group->values, group->thinned ? 0 : group->value_count));
    put(of, "seeds", seeds);
    if (group->thinned) put(of, "thinned_values", json_figures(group->values, group->value_count));
    if (group->varied) json_object_set(of.object, "varied", group->varied);
}

static void read_values(struct members of, struct judged_group *group) {
    group->thinned = get(of, "thinned_values") != NULL;
    const json_t *given = get(of, group->thinned ? "thinned_values" : "values");
    const json_t *given_seeds = get(of, "seeds");
    size_t size = json_array_size(given);
    double *values = judgement_keep(of.owner, allocate(size, sizeof *values));
    uint64_t *seeds = judgement_keep(of.owner, allocate(size, sizeof *seeds));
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

static void diagnostics(struct members of, struct group_diagnostics *found) {
    figure(of, "shapiro_wilk_w", &found->shapiro_wilk_w);
    figure(of, "shapiro_wilk_p", &found->shapiro_wilk_p);
    figure(of, "valley", &found->valley);
    figure(of, "drift_correlation", &found->drift_correlation);
    figure(of, "drift_p", &found->drift_p);
    figure(of, "autocorrelation", &found->autocorrelation);
}

static void conditions(struct members of, struct run_conditions *known) {
    flag(of, "threaded", &known->threaded);
    flag(of, "identical", &known->identical);
    flag(of, "one_placement", &known->one_placement);
    figure(of, "clock", &known->clock);
    figure(of, "instructions", &known->instructions);
}

static void group(struct members of, struct judged_group *judged) {
    text(of, "name", &judged->name, "");
    count(of, "n", &judged->summary.count);
    count(of, "undefined", &judged->undefined);
    count(of, "failed", &judged->failed);
    flag(of, "deterministic", &judged->exact);
    figure(of, "mean", &judged->summary.mean);
    figure(of, "sd", &judged->summary.sd);
    figure(of, "cov_percent", &judged->summary.cov_percent);
    figure(of, "range_percent", &judged->summary.range_percent);
    figure(of, "min", &judged->summary.least);
    figure(of, "median", &judged->median);
    figure(of, "max", &judged->summary.most);
    estimate(inner(of, "mean_interval"), &judged->mean);
    quantile(inner(of, "spa"), &judged->spa);
    if (optional(of, "bootstrap", judged->bca_bootstrap.method)) {
        struct members bootstrap = inner(of, "bootstrap");
        estimate(inner(bootstrap, "percentile"), &judged->percentile_bootstrap);
        estimate(inner(bootstrap, "bca"), &judged->bca_bootstrap);
    }
    figure(of, "runs_for_error", &judged->runs_for_error);
    diagnostics(inner(of, "diagnostics"), &judged->diagnostics);
    if (optional(of, "conditions", judged->conditions.clock > 0))
        conditions(inner(of, "conditions"), &judged->conditions);
    if (of.reading)
        read_values(of, judged);
    else
        write_values(of, judged);
}

static void test(struct members of, struct t_statistic *result) {
    figure(of, "t", &result->statistic);
    figure(of, "df", &result->degrees);
    figure(of, "p_value", &result->p);
}

static void wilcoxon(struct members of, struct second_opinions *opinions) {
    figure(of, "w_plus", &opinions->w_plus);
    figure(of, "w_minus", &opinions->w_minus);
    figure(of, "p_value", &opinions->wilcoxon_p);
    flag(of, "exact", &opinions->wilcoxon_exact);
}

static void second_opinions(struct members of, struct second_opinions *opinions, bool paired) {
    quantile(inner(of, "spa"), &opinions->spa);
    struct members tests = inner(of, "t_test");
    if (paired) {
        struct members ratio = inner(of, "ratio_estimator");
        estimate(ratio, &opinions->ratio);
        figure(ratio, "variance", &opinions->ratio_variance);
        estimate(inner(ratio, "normal"), &opinions->ratio_normal);
        wilcoxon(inner(of, "wilcoxon"), opinions);
        test(inner(tests, "paired"), &opinions->paired_t);
    } else {
        figure(of, "mann_whitney_u", &opinions->mann_whitney_u);
        figure(of, "runs_for_power", &opinions->runs_for_power);
        test(inner(tests, "welch"), &opinions->welch);
        test(inner(tests, "pooled"), &opinions->pooled);
    }
}

/* A pair always has a "speedup", which is empty where it has a "gain". */
static void pair_estimate(struct members of, struct judged_pair *judged) {
    if (of.reading) judged->ratio = !json_is_object(get(of, "gain"));
    struct estimate empty = judged->estimate;
    empty.value = NAN;
    empty.interval = NO_INTERVAL;
    empty.of = "speedup of b over a";
    estimate(inner(of, "speedup"), judged->ratio ? &judged->estimate : &empty);
    if (!judged->ratio)
        estimate(inner(of, "gain"), &judged->estimate);
    else if (!of.reading)
        put(of, "gain", json_null());
}

/* All but the names of its groups. */
static void pair(struct members of, struct judged_pair *judged, bool paired) {
    judged->verdict = choice(of, "verdict", judged->verdict, verdict_names);
    judged->withheld = choice(of, "withheld", judged->withheld, withheld_names);
    text(of, "sentence", &judged->sentence, "");
    pair_estimate(of, judged);
    ends(inner(of, "means"), &judged->means);
    ends(inner(of, "worst_tenth"), &judged->worst_tenth);
    ends(inner(of, "best_tenth"), &judged->best_tenth);
    figure(of, "p_value", &judged->adjusted_p);
    figure(of, "p_unadjusted", &judged->p);
    text(of, "test", &judged->test, NULL);
    figure(of, "wcr_percent", &judged->wcr_percent);
    figure(of, "tied_percent", &judged->tied_percent);
    figure(of, "ratio_of_means", &judged->ratio_of_means);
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

static void *room_for(struct members of, void *held, size_t elements, size_t size) {
    return of.reading ? judgement_keep(of.owner, allocate(elements, size)) : held;
}

static void pairs(struct members of, struct judgement *judgement) {
    size_t total = list(of, "pairs", judgement->pair_count), kept = 0;
    judgement->pairs = room_for(of, judgement->pairs, total, sizeof *judgement->pairs);
    for (size_t i = 0; i < total; i++) {
        struct members members = element(of, "pairs", i);
        struct judged_pair judged = judgement->pairs[kept];
        if (of.reading) {
            judged.a = group_called(judgement, json_get_text(members.object, "a"), NULL);
            judged.b = group_called(judgement, json_get_text(members.object, "b"), judged.a);
            if (!judged.a || !judged.b || judged.a == judged.b) continue;
        } else {
            put(members, "a", json_text(judged.a->name));
            put(members, "b", json_text(judged.b->name));
        }
        pair(members, &judged, judgement->question.paired);
        if (of.reading) judgement->pairs[kept] = judged;
        kept++;
    }
    judgement->pair_count = kept;
}

static void anova(struct members of, struct judgement *judgement) {
    struct anova_one_way *one_way = &judgement->anova;
    judgement->has_anova = optional(of, "anova", judgement->has_anova);
    if (judgement->has_anova) {
        struct members table = inner(of, "anova");
        figure(table, "ss_between", &one_way->between.sum_of_squares);
        figure(table, "ss_within", &one_way->within.sum_of_squares);
        figure(table, "df_between", &one_way->between.degrees);
        figure(table, "df_within", &one_way->within.degrees);
        figure(table, "f", &one_way->between.f);
        figure(table, "p_value", &one_way->between.p);
    } else if (!of.reading) {
        put(of, "anova", json_null());
    }
    if (!optional(of, "anova_two_way", judgement->two_way->name)) return;
    list(of, "anova_two_way", COUNT_OF(judgement->two_way));
    for (size_t i = 0; i < COUNT_OF(judgement->two_way); i++) {
        struct members row = element(of, "anova_two_way", i);
        struct named_term *term = &judgement->two_way[i];
        text(row, "term", &term->name, "");
        figure(row, "ss", &term->term.sum_of_squares);
        figure(row, "df", &term->term.degrees);
        figure(row, "f", &term->term.f);
        figure(row, "p_value", &term->term.p);
    }
}

static void mean_speedups(struct members of, struct judgement *judgement) {
    if (!optional(of, "suite", judgement->mean_speedup_count)) return;
    size_t total = judgement->mean_speedup_count = list(of, "suite", judgement->mean_speedup_count);
    flag(of, "suite_requested", &judgement->question.mean_speedups);
    judgement->mean_speedups =
        room_for(of, judgement->mean_speedups, total, sizeof *judgement->mean_speedups);
    for (size_t i = 0; i < total; i++) {
        struct members row = element(of, "suite", i);
        struct mean_speedup *mean = &judgement->mean_speedups[i];
        text(row, "a", &mean->a, NULL);
        text(row, "b", &mean->b, "");
        struct members intervals = inner(row, "intervals");
        for (size_t k = 0; k < MEAN_SPEEDUPS; k++)
            estimate(inner(intervals, mean_names[k]), &mean->intervals[k]);
    }
}

/* It only restates the pairs, so there is nothing to read back. */
static void stand_ins(struct members of, struct judgement *judgement) {
    judgement->question.stand_ins = optional(of, "equivalence", judgement->question.stand_ins);
    if (of.reading || !judgement->question.stand_ins) return;
    for (size_t i = 0, total = list(of, "equivalence", judgement->pair_count); i < total; i++) {
        struct members row = element(of, "equivalence", i);
        struct judged_pair *judged = &judgement->pairs[i];
        bool differs = judged->verdict == VERDICT_A || judged->verdict == VERDICT_B;
        put(row, "reference", json_text(judged->a->name));
        put(row, "name", json_text(judged->b->name));
        wilcoxon(inner(row, "wilcoxon"), &judged->opinions);
        put(row, "least_margin_percent", json_figure(least_margin_percent(judged)));
        put(row, "verdict", json_string(differs ? "different" : verdict_names[judged->verdict]));
    }
}

static void question(struct members of, struct comparison *asked) {
    static const char *const directions[] = {"lower", "higher", NULL};
    text(of, "metric", &asked->metric, "");
    text(of, "unit", &asked->unit, NULL);
    asked->higher_is_better = choice(of, "better", asked->higher_is_better, directions);
    figure(of, "confidence", &asked->statistics.confidence);
    figure(of, "proportion", &asked->statistics.proportion);
    figure(of, "margin_percent", &asked->statistics.margin_percent);
    figure(of, "error_percent", &asked->extra.error_percent);
    figure(of, "power", &asked->extra.power);
    flag(of, "paired", &asked->paired);
    flag(of, "sequential", &asked->sequential);
    flag(of, "details", &(bool){false}); /* from when the text was drawn from the document */
    text(of, "sampled", &asked->sampled, "run");
    text(of, "variation", &asked->variation, NULL);
    if (optional(of, "unmeasured", asked->unmeasured))
        text(of, "unmeasured", &asked->unmeasured, NULL);
}

/* "warnings" ends with the remarks. */
static void warnings(struct members of, struct judgement *judgement) {
    texts(of, "caveats", &judgement->caveats);
    texts(of, "warnings", &judgement->warnings);
    texts(of, "remarks", &judgement->remarks);
    if (!of.reading) {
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

static void whole(struct members of, struct judgement *judgement) {
    question(of, &judgement->question);
    size_t total = list(of, "groups", judgement->group_count);
    judgement->group_count = judgement->question.group_count = total;
    judgement->groups = room_for(of, judgement->groups, total, sizeof *judgement->groups);
    for (size_t i = 0; i < total; i++) group(element(of, "groups", i), &judgement->groups[i]);
    pairs(of, judgement);
    anova(of, judgement);
    text(of, "sentence", &judgement->sentence, "");
    warnings(of, judgement);
    stand_ins(of, judgement);
    mean_speedups(of, judgement);
    if (!counts_workloads(judgement)) return;
    texts(of, "paired_workloads", &judgement->workloads);
    texts(of, "left_out", &judgement->left_out);
}

json_t *judgement_to_json(const struct judgement *judgement) {
    struct judgement copy = *judgement;
    struct members document = {json_object(), false, NULL};
    whole(document, &copy);
    return document.object;
}

struct judgement *judgement_from_json(const json_t *document) {
    struct judgement *judgement = allocate(1, sizeof *judgement);
    whole((struct members){(json_t *)document, true, judgement}, judgement);
    return judgement;
}

json_t *estimate_to_json(struct estimate given) {
    struct members object = {json_object(), false, NULL};
    estimate(object, &given);
    return object.object;
}

struct estimate estimate_from_json(const json_t *object) {
    struct estimate found = {0};
    estimate((struct members){(json_t *)object, true, NULL}, &found);
    return found;
}
