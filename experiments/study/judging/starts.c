/* Variation in time against variation between seeds (Alameldeen and Wood, section 5.2). */
#include "base/allocate.h"
#include "experiments/study/judging/groups.h"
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
static struct start_variance variance_of(const char *name, const struct summary *starts,
                                         size_t count, struct allocations *memory) {
    struct anova_one_way anova = anova_one_way(starts, count);
    double runs = (anova.between.degrees + anova.within.degrees + 1) / (anova.between.degrees + 1);
    double seeds = anova.within.sum_of_squares / anova.within.degrees;
    double between = (anova.between.sum_of_squares / anova.between.degrees - seeds) / runs;
    if (between < 0) between = 0;
    double *lists = allocations_add(memory, 3 * count, sizeof *lists);
    struct start_variance variance = {.name = name,
                                      .means = {lists, count},
                                      .least = {lists + count, count},
                                      .most = {lists + 2 * count, count},
                                      .ss_between = anova.between.sum_of_squares,
                                      .ss_within = anova.within.sum_of_squares,
                                      .df_between = anova.between.degrees,
                                      .df_within = anova.within.degrees,
                                      .f = anova.between.f,
                                      .p = seeds == 0 ? between == 0 : anova.between.p,
                                      .sd_between_starts = sqrt(between),
                                      .sd_between_seeds = sqrt(seeds),
                                      .start_share_percent = 100 * between / (between + seeds)};
    for (size_t i = 0; i < count; i++) {
        variance.means.at[i] = starts[i].mean;
        variance.least.at[i] = starts[i].least;
        variance.most.at[i] = starts[i].most;
    }
    return variance;
}

static void conclude(struct starts_analysis *analysis, double alpha, struct allocations *memory) {
    const struct start_variance *worst = NULL;
    for (size_t i = 0; i < analysis->config_count; i++)
        if (analysis->configs[i].p <= (worst ? worst->p : 1)) worst = &analysis->configs[i];
    if (!worst) {
        analysis->sentence = "It takes two runs from each starting point to tell whether one "
                             "starting point is enough.";
        return;
    }
    analysis->one_is_enough = yes_if(worst->p * (double)analysis->config_count > alpha);
    if (analysis->one_is_enough == ANSWER_YES)
        analysis->sentence =
            allocations_text(memory,
                             "One starting point is enough, as far as these runs show: the "
                             "starts differ no more than the seeds explain (ANOVA, p = %s).",
                             format_p(worst->p).text);
    else
        analysis->sentence = allocations_text(
            memory,
            "One starting point is not enough: on %s, the start accounts for "
            "%s of the variance (ANOVA, p = %s)%s.",
            worst->name, format_percent(worst->start_share_percent).text, format_p(worst->p).text,
            analysis->interaction_p <= alpha
                ? ", and the difference between the configurations depends on it"
                : "");
}

struct starts_analysis *analyse_starts(const struct gathering *gathering, size_t index,
                                       struct allocations *memory) {
    const struct study *study = gathering->study;
    const struct study_workload *workload = &study->workloads[index];
    size_t count = workload->start_count, configs = study->config_count;
    if (count < 2) return NULL;
    struct starts_analysis *analysis = allocations_add(memory, 1, sizeof *analysis);
    analysis->configs =
        allocations_add(memory, analysis->config_count = configs, sizeof *analysis->configs);
    for (size_t i = 0; i < count; i++)
        text_list_add(&analysis->names, memory, "%s", workload->starts[i].name);
    struct allocations scratch = {0};
    struct summary *cells = allocations_add(&scratch, configs * count, sizeof *cells);
    for (size_t config = 0; config < configs; config++) {
        struct group group = cell_group(gathering, study_cell(study, index, config, 0),
                                        workload->criteria->term, &scratch);
        size_t runs = group.count / count;
        for (size_t i = 0; i < count; i++)
            cells[config * count + i] = summarize_defined(group.values + i * runs, runs);
        analysis->configs[config] = variance_of(group.name, cells + config * count, count, memory);
    }
    analysis->interaction_p =
        configs > 1 ? anova_two_way(cells, configs, count).interaction.p : NAN;
    conclude(analysis, 1 - study->options.statistics.confidence, memory);
    allocations_free(&scratch);
    return analysis;
}
