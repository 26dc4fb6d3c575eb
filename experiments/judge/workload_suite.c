/* Many workloads as one paired comparison. */
#include "experiments/judge/parts.h"

enum { NAMES_SHOWN = 6 };

static double mean_of(const struct group *cell) {
    double sum = 0, count = 0;
    for (size_t i = 0; i < cell->count; i++)
        if (isfinite(cell->values[i])) sum += cell->values[i], count++;
    return count > 0 ? sum / count : NAN;
}

static bool is_complete(const struct group *row, size_t configs) {
    for (size_t k = 0; k < configs; k++)
        if (isnan(mean_of(&row[k]))) return false;
    return true;
}

static void name_left_out(struct judgement *judgement, size_t total) {
    const struct words *left_out = &judgement->left_out;
    struct buffer names = {0};
    for (size_t i = 0; i < left_out->count && i < NAMES_SHOWN; i++)
        buffer_print(&names, "%s%s", i ? ", " : "", left_out->at[i]);
    if (left_out->count > NAMES_SHOWN)
        buffer_print(&names, " and %zu more", left_out->count - NAMES_SHOWN);
    judgement_warn(judgement,
                   "%zu of %zu workloads left out, for want of a value in some group: %s.",
                   left_out->count, total, names.data);
    buffer_free(&names);
}

struct judgement *suite_judge(const struct workload_suite *suite) {
    size_t configs = suite->comparison.group_count, total = suite->workload_count, kept = 0;
    struct group *groups = allocate(configs, sizeof *groups);
    double *means = allocate(configs * total, sizeof *means);
    bool positive = true;
    for (size_t i = 0; i < total; i++) {
        const struct group *row = &suite->cells[i * configs];
        bool complete = is_complete(row, configs);
        for (size_t k = 0; k < configs; k++) {
            groups[k].failed += row[k].failed;
            if (!complete) continue;
            positive &= (means[k * total + kept] = mean_of(&row[k])) > 0;
            groups[k].conditions.clock = row[k].conditions.clock;
            groups[k].conditions.instructions += row[k].conditions.instructions;
        }
        kept += complete;
    }
    for (size_t k = 0; k < configs; k++) {
        groups[k].name = suite->comparison.groups[k].name;
        groups[k].varied = suite->comparison.groups[k].varied;
        groups[k].values = &means[k * total];
        groups[k].count = kept;
    }
    struct comparison comparison = suite->comparison;
    comparison.groups = groups;
    comparison.sampled = "workload";
    comparison.paired = true;
    comparison.sequential = false;
    comparison.mean_speedups &= positive && kept;
    struct judgement *judgement = comparison_judge(&comparison);
    if (positive && kept && configs > 1 && !comparison.mean_speedups)
        add_mean_speedups(judgement, groups);
    for (size_t i = 0; i < total; i++)
        words_add(is_complete(&suite->cells[i * configs], configs) ? &judgement->workloads
                                                                   : &judgement->left_out,
                  allocations_text(&judgement->memory, "%s", suite->workloads[i]));
    if (kept < total) name_left_out(judgement, total);
    free(means);
    free(groups);
    return judgement;
}
