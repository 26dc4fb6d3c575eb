/* Variation in time against variation between seeds (Alameldeen and Wood, section 5.2). */
#include "experiments/study/results/results.h"

#include "base/allocate.h"
#include "base/json.h"
#include "report/figure.h"
#include "stats/anova.h"

static struct summary summarize_defined(const double *values, size_t count) {
    double *defined = allocate(count, sizeof *defined);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (isfinite(values[i])) defined[kept++] = values[i];
    struct summary summary = summarize(defined, kept);
    free(defined);
    return summary;
}

/* The variance components are those of the random-effects model, by the method of moments. */
static json_t *config_to_anova(const char *name, const struct summary *starts, size_t count) {
    struct anova_one_way anova = anova_one_way(starts, count);
    double runs = (anova.between.degrees + anova.within.degrees + 1) / (anova.between.degrees + 1);
    double seeds = anova.within.sum_of_squares / anova.within.degrees;
    double between = (anova.between.sum_of_squares / anova.between.degrees - seeds) / runs;
    if (between < 0) between = 0;
    json_t *means = json_array();
    for (size_t i = 0; i < count; i++) json_array_append_new(means, json_figure(starts[i].mean));
    json_t *object = json_pack("{so so}", "name", json_text(name), "means", means);
    json_set_figure(object, "ss_between", anova.between.sum_of_squares);
    json_set_figure(object, "ss_within", anova.within.sum_of_squares);
    json_set_figure(object, "df_between", anova.between.degrees);
    json_set_figure(object, "df_within", anova.within.degrees);
    json_set_figure(object, "f", anova.between.f);
    json_set_figure(object, "p_value", seeds == 0 ? between == 0 : anova.between.p);
    json_set_figure(object, "sd_between_starts", sqrt(between));
    json_set_figure(object, "sd_between_seeds", sqrt(seeds));
    json_set_figure(object, "start_share_percent", 100 * between / (between + seeds));
    return object;
}

static void conclude(json_t *analysis, double alpha) {
    const json_t *configs = json_object_get(analysis, "configs"), *worst = NULL, *config = NULL;
    size_t i = 0;
    json_array_foreach(configs, i, config) {
        if (json_get_figure(config, "p_value") <= (worst ? json_get_figure(worst, "p_value") : 1))
            worst = config;
    }
    double p = json_get_figure(worst, "p_value");
    bool enough = p * (double)json_array_size(configs) > alpha;
    bool interacts = json_get_figure(analysis, "interaction_p_value") <= alpha;
    json_object_set_new(analysis, "one_is_enough", worst ? json_boolean(enough) : json_null());
    json_object_set_new(
        analysis, "sentence",
        !worst   ? json_sentence("It takes two runs from each starting point to tell whether one "
                                   "starting point is enough.")
        : enough ? json_sentence("One starting point is enough, as far as these runs show: the "
                                 "starts differ no more than the seeds explain (ANOVA, p = %s).",
                                 format_p(p).text)
                 : json_sentence("One starting point is not enough: on %s, the start accounts for "
                                 "%s of the variance (ANOVA, p = %s)%s.",
                                 json_get_text(worst, "name"),
                                 format_percent(json_get_figure(worst, "start_share_percent")).text,
                                 format_p(p).text,
                                 interacts ? ", and the difference between the configurations "
                                             "depends on it"
                                           : ""));
}

json_t *starts_to_json(const struct results *results, size_t index) {
    const struct study *study = results->study;
    const struct study_workload *workload = &study->workloads[index];
    size_t count = workload->start_count;
    if (count < 2) return json_null();
    json_t *names = json_array(), *configs = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(names, json_text(workload->starts[i].name));
    struct summary *cells = allocate(study->config_count * count, sizeof *cells);
    for (size_t config = 0; config < study->config_count; config++) {
        struct group group = results_group(results, index, config, &workload->criterion);
        for (size_t i = 0; i < count; i++)
            cells[config * count + i] =
                summarize_defined(group.values + i * workload->runs, workload->runs);
        json_array_append_new(configs, config_to_anova(group.name, cells + config * count, count));
    }
    json_t *analysis = json_pack("{so so}", "names", names, "configs", configs);
    bool crossed = study->config_count > 1;
    json_set_figure(analysis, "interaction_p_value",
                    crossed ? anova_two_way(cells, study->config_count, count).interaction.p : NAN);
    conclude(analysis, 1 - study->options.statistics.confidence);
    free(cells);
    return analysis;
}
