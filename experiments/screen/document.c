/* Effects, ranks and groups as JSON. docs/screening.md lists the fields. */
#include "base/allocate.h"
#include "base/bytes.h"
#include "experiments/screen/screening.h"
#include "report/figure.h"
#include "stats/holm.h"
#include "stats/screening/effects.h"
#include "stats/screening/ranks.h"

#include <strings.h>

static bool is_dummy(const char *name) {
    return strncasecmp(name, "dummy", sizeof "dummy" - 1) == 0;
}

static json_t *entry_of(const json_t *factors, size_t factor, size_t workload) {
    return json_array_get(json_object_get(json_array_get(factors, factor), "effects"), workload);
}

static json_t *blank_factors(const struct screening *screening) {
    json_t *factors = json_array();
    for (size_t i = 0; i < screening->factors.count; i++) {
        json_t *effects = json_array();
        for (size_t w = 0; w < screening->workloads.count; w++)
            json_array_append_new(
                effects, json_pack("{so}", "workload", json_text(screening->workloads.at[w])));
        const char *name = screening->factors.at[i];
        json_array_append_new(factors, json_pack("{so sb sI sn so}", "name", json_text(name),
                                                 "dummy", is_dummy(name), "column", (json_int_t)i,
                                                 "rank_sum", "effects", effects));
    }
    return factors;
}

static void add_noise_tests(json_t *factors, size_t workload, const double *effects,
                            struct effect_noise noise, double confidence) {
    size_t count = json_array_size(factors);
    double *p = allocate(2 * count, sizeof *p), *adjusted = p + count;
    for (size_t i = 0; i < count; i++) p[i] = effect_p_value(effects[i], noise);
    holm_adjust(p, count, adjusted);
    for (size_t i = 0; i < count; i++) {
        json_t *entry = entry_of(factors, i, workload);
        struct interval interval = effect_interval(effects[i], noise, confidence);
        json_set_figure(entry, "low", interval.low);
        json_set_figure(entry, "high", interval.high);
        json_set_figure(entry, "p_value", adjusted[i]);
        json_object_set_new(entry, "above_noise",
                            isnan(adjusted[i]) ? json_null()
                                               : json_boolean(adjusted[i] <= 1 - confidence));
    }
    free(p);
}

/* Of one workload; fills in its ranks. */
static void add_effects(json_t *factors, const struct screening *screening, size_t workload,
                        const struct summary *cells, double confidence, double *ranks) {
    const struct design *design = &screening->design;
    double *effects = allocate(design->columns, sizeof *effects), total = 0, greatest_dummy = NAN;
    for (size_t row = 0; row < design->rows; row++) total += cells[row].mean;
    for (size_t i = 0; i < design->columns; i++) {
        effects[i] = effect_of(design, cells, i);
        if (is_dummy(screening->factors.at[i]))
            greatest_dummy = fmax(greatest_dummy, fabs(effects[i]));
    }
    for (size_t i = 0; i < design->columns; i++) {
        json_t *entry = entry_of(factors, i, workload);
        json_set_figure(entry, "effect", effects[i]);
        json_set_figure(entry, "percent", 200 * effects[i] / fabs(total));
        json_object_set_new(
            entry, "above_dummies",
            isnan(greatest_dummy) ? json_null() : json_boolean(fabs(effects[i]) > greatest_dummy));
    }
    add_noise_tests(factors, workload, effects, effect_noise(cells, design->rows), confidence);
    rank_effects(effects, design->columns, ranks);
    free(effects);
}

/* Takes the factors over, and gives them back in the order of their rank sums. */
static json_t *ranked(json_t *factors, const double *ranks, size_t workloads) {
    size_t count = json_array_size(factors);
    json_t *sorted = json_array();
    for (size_t i = 0; i < count; i++) {
        double sum = 0;
        for (size_t w = 0; w < workloads; w++) {
            json_set_figure(entry_of(factors, i, w), "rank", ranks[w * count + i]);
            sum += ranks[w * count + i];
        }
        json_set_figure(json_array_get(factors, i), "rank_sum", sum);
        size_t place = i;
        while (place && json_get_figure(json_array_get(sorted, place - 1), "rank_sum") > sum)
            place--;
        json_array_insert(sorted, place, json_array_get(factors, i));
    }
    json_decref(factors);
    return sorted;
}

static json_t *groups_to_json(const struct words *workloads, const double *distances,
                              double threshold) {
    size_t *leader = allocate(workloads->count, sizeof *leader);
    group_similar(distances, workloads->count, threshold, leader);
    json_t *groups = json_array();
    for (size_t first = 0; first < workloads->count; first++) {
        if (leader[first] != first) continue;
        json_t *group = json_array();
        for (size_t w = first; w < workloads->count; w++)
            if (leader[w] == first) json_array_append_new(group, json_text(workloads->at[w]));
        json_array_append_new(groups, group);
    }
    free(leader);
    return groups;
}

static void add_similarity(json_t *analysis, const struct screening *screening, const double *ranks,
                           double threshold) {
    size_t count = screening->workloads.count, factors = screening->factors.count;
    double *distances = allocate(count * count, sizeof *distances);
    json_t *matrix = json_array();
    for (size_t a = 0; a < count; a++) {
        for (size_t b = 0; b < count; b++)
            distances[a * count + b] =
                rank_distance(&ranks[a * factors], &ranks[b * factors], factors);
        json_array_append_new(matrix, json_figures(&distances[a * count], count));
    }
    if (threshold == 0) threshold = similarity_threshold(factors > 1 ? factors : 2);
    json_object_set_new(analysis, "distances", matrix);
    json_set_figure(analysis, "threshold", threshold);
    json_object_set_new(analysis, "groups",
                        groups_to_json(&screening->workloads, distances, threshold));
    free(distances);
}

static json_t *signs_of(const struct design *design, size_t row) {
    struct buffer signs = {0};
    for (size_t i = 0; i < design->columns; i++)
        buffer_put(&signs, design_is_high(design, row, i) ? "+" : "-", 1);
    json_t *configuration = json_pack("{ss}", "signs", signs.data);
    buffer_free(&signs);
    return configuration;
}

static json_t *configurations_to_json(const struct screening *screening) {
    json_t *configurations = json_array();
    for (size_t row = 0; row < screening->design.rows; row++) {
        json_t *configuration = signs_of(&screening->design, row), *values = json_array();
        for (size_t w = 0; w < screening->workloads.count; w++) {
            const struct responses *cell = &screening->responses[w * screening->design.rows + row];
            json_array_append_new(values, json_figures(cell->values, cell->count));
        }
        json_object_set_new(configuration, "values", values);
        json_array_append_new(configurations, configuration);
    }
    return configurations;
}

static bool is_full_factorial(const struct screening *screening) {
    size_t columns = screening->design.columns;
    for (size_t i = 0; i < columns; i++)
        if (is_dummy(screening->factors.at[i])) return false;
    return columns <= FACTORIAL_LIMIT && screening->design.rows == (size_t)1 << columns;
}

/* Returns the ranks, for the caller to free. */
static double *analyse_responses(json_t *analysis, json_t *factors,
                                 const struct screening *screening, double confidence) {
    size_t rows = screening->design.rows, workloads = screening->workloads.count;
    struct summary *cells = allocate(workloads * rows, sizeof *cells);
    for (size_t i = 0; i < workloads * rows; i++)
        cells[i] = summarize(screening->responses[i].values, screening->responses[i].count);
    double *ranks = allocate(workloads * screening->factors.count, sizeof *ranks);
    for (size_t w = 0; w < workloads; w++)
        add_effects(factors, screening, w, &cells[w * rows], confidence,
                    &ranks[w * screening->factors.count]);
    json_set_figure(analysis, "confidence", confidence);
    if (is_full_factorial(screening))
        json_object_set_new(analysis, "anova", anova_to_json(screening, cells));
    json_object_set_new(analysis, "configurations", configurations_to_json(screening));
    free(cells);
    return ranks;
}

json_t *screening_to_json(const struct screening *screening, struct analysis_options options) {
    json_t *analysis =
        json_pack("{so sn}", "workloads", json_words(&screening->workloads), "factors");
    json_t *factors = blank_factors(screening);
    double *worked_out = screening->responses
                             ? analyse_responses(analysis, factors, screening, options.confidence)
                             : NULL;
    const double *ranks = worked_out ? worked_out : screening->ranks;
    json_object_set_new(analysis, "factors", ranked(factors, ranks, screening->workloads.count));
    add_similarity(analysis, screening, ranks, options.threshold);
    free(worked_out);
    return analysis;
}

void describe_plan(json_t *analysis, const struct plan *plan) {
    json_object_set_new(analysis, "design",
                        json_pack("{ss sb sI}", "kind",
                                  plan->size ? "plackett-burman" : "full factorial", "foldover",
                                  plan->design.rows == 2 * plan->size, "configurations",
                                  (json_int_t)plan->design.rows));
    size_t i = 0;
    json_t *item = NULL;
    json_array_foreach(json_object_get(analysis, "factors"), i, item) {
        const struct factor *factor = &plan->columns.at[(size_t)json_get_figure(item, "column")];
        json_object_set_new(item, "low", json_text(factor->levels[0]));
        json_object_set_new(item, "high", json_text(factor->levels[1]));
    }
    json_array_foreach(json_object_get(analysis, "configurations"), i, item) {
        json_object_set_new(item, "settings", plan_settings(plan, i, &(struct error){0}));
    }
}

json_t *design_to_json(const struct plan *plan, struct error *error) {
    json_t *configurations = json_array();
    for (size_t row = 0; row < plan->design.rows; row++) {
        json_t *settings = plan_settings(plan, row, error);
        if (!settings) {
            json_decref(configurations);
            return NULL;
        }
        json_decref(settings);
        json_array_append_new(configurations, signs_of(&plan->design, row));
    }
    struct screening unmeasured = {0};
    screening_adopt(&unmeasured, plan);
    json_t *document = json_pack("{so so}", "factors", blank_factors(&unmeasured), "configurations",
                                 configurations);
    screening_free(&unmeasured);
    describe_plan(document, plan);
    return document;
}
