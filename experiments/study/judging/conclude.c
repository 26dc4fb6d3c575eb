#include "experiments/study/judging/conclude.h"

#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/json.h"
#include "experiments/study/judging/groups.h"
#include "experiments/study/result/digest.h"

#include <inttypes.h>

enum {
    FAILURES_KEPT = 20,
    /* Beyond it a study's single values stand only in runs.csv. */
    LISTED_RUN_LIMIT = 20000,
};

static struct config_result config_of_plan(const struct study *study, size_t index,
                                           struct study_result *result) {
    const struct variant *variant = &study->configs[index];
    struct config_result config = {
        .name = variant->name, .settings = variant->settings, .varied = variant->varied};
    json_t *all = allocations_keep_json(&result->memory, config_to_json(&variant->config)),
           *value = NULL;
    if (study->versus)
        config.workload = allocations_keep_json(
            &result->memory, workload_to_json(study->cells[index].runs.workload));
    if (!study->from_file) {
        config.config = all;
        return config;
    }
    const char *key = NULL;
    void *next = NULL;
    json_object_foreach_safe(all, next, key, value) {
        if (json_equal(value, json_object_get(result->config, key))) json_object_del(all, key);
    }
    config.changes = all;
    config.section = study->config_sections[index];
    return config;
}

static struct workload_result workload_of_plan(const struct study *study, size_t index,
                                               struct allocations *memory) {
    const struct study_workload *workload = &study->workloads[index];
    struct workload_result result = {.name = workload->name,
                                     .metric = workload->criteria->name,
                                     .runs_each = workload->runs,
                                     .benchmark = study->benchmarks[workload->benchmark].name,
                                     .weight = workload->weight};
    if (workload->command.count) {
        result.command = allocations_keep_json(memory, json_words(&workload->command));
        return result;
    }
    result.workload = allocations_keep_json(memory, workload_to_json(workload->starts->workload));
    result.window =
        allocations_keep(memory, duplicate(&workload->options.window, 1, sizeof *result.window));
    result.window->warm_once = study->cells[workload->first_cell].runs.window.warm_once;
    return result;
}

struct study_result result_of_plan(const struct study *study) {
    struct study_result result = {.layout = study->from_file ? LAYOUT_STUDY : LAYOUT_COMPARISON,
                                  .table = study->options.table,
                                  .name = study->name,
                                  .file = study->file.name,
                                  .model = model_fingerprint(),
                                  .confidence = study->options.statistics.confidence,
                                  .axes = study->axes,
                                  .config_count = study->config_count,
                                  .workload_count = study->workload_count,
                                  .notes = study->notes};
    struct allocations *memory = &result.memory;
    result.config = allocations_keep_json(memory, config_to_json(&study->configs->config));
    result.configs = allocations_add(memory, study->config_count, sizeof *result.configs);
    result.workloads = allocations_add(memory, study->workload_count, sizeof *result.workloads);
    for (size_t i = 0; i < study->config_count; i++)
        result.configs[i] = config_of_plan(study, i, &result);
    for (size_t i = 0; i < study->workload_count; i++)
        result.workloads[i] = workload_of_plan(study, i, memory);
    for (size_t i = 0; i < study->cell_count; i++) result.runs += study->cells[i].runs.runs;
    return result;
}

bool workload_is_settled(const struct gathering *gathering, size_t index) {
    const struct study *study = gathering->study;
    const struct study_workload *workload = &study->workloads[index];
    struct allocations memory = {0};
    struct comparison comparison =
        workload_comparison(gathering, index, workload->criteria, &memory);
    bool decided = true, failed = false;
    for (size_t i = 0; i < study->config_count; i++) {
        failed |= comparison.groups[i].failed != 0;
        for (size_t k = 0; k < study->property_count; k++) {
            struct property_tally tally =
                tally_property(gathering, i, study->properties[k], &(size_t){0});
            decided &= property_assertion(&tally, &comparison.statistics, true) != ASSERT_NONE;
        }
    }
    double width = workload->options.width_percent;
    bool lone = study->config_count == 1 && width == 0;
    if (decided && !failed && !(lone && study->property_count))
        decided = comparison.groups->count >= comparison_least_runs(&comparison) &&
                  comparison_is_settled(&comparison, lone ? 1 : width);
    allocations_free(&memory);
    return decided || failed;
}

/* One reading of the records of a workload on a configuration. */
struct record_reading {
    const struct study *study;
    const struct cell *cell;
    struct study_result *result;
    struct digest digest;
    struct timeline_sums timelines[PAGE_TIMELINES];
    size_t followed;
};

static void see_record(void *context, const struct run_record *record) {
    struct record_reading *reading = context;
    struct study_result *result = reading->result;
    const struct study_workload *workload = &reading->study->workloads[reading->cell->workload];
    result->runs++;
    digest_add(&reading->digest, record);
    for (size_t i = 0; i < reading->followed; i++) timeline_add(&reading->timelines[i], record);
    if (!record->failure || result->failed++ >= FAILURES_KEPT) return;
    result->failures[result->failure_count++] =
        (struct failed_run){workload->name, reading->study->configs[reading->cell->config].name,
                            workload->starts[reading->cell->start].name,
                            allocations_copy(&result->memory, record->failure), record->seed};
}

static bool look_inside(const struct gathering *gathering, size_t index, size_t config,
                        struct study_result *result, struct error *error) {
    const struct study *study = gathering->study;
    const struct study_workload *workload = &study->workloads[index];
    struct workload_result *found = &result->workloads[index];
    struct record_reading reading = {.study = study, .result = result};
    reading.followed = timeline_metrics(workload->criteria->name, reading.timelines);
    if (study->from_file) reading.followed = 1;
    bool read = true;
    for (size_t start = 0; read && start < workload->start_count; start++) {
        size_t cell = study_cell(study, index, config, start);
        reading.cell = &study->cells[cell];
        read = gathering_visit(gathering, cell, see_record, &reading, error);
        for (size_t i = 0; i < reading.followed; i++)
            timeline_finish(&reading.timelines[i], study->configs[config].name,
                            workload->starts[start].name, found, &result->memory);
    }
    found->inside[found->inside_count++] =
        digest_finish(&reading.digest, !study->from_file, &result->memory);
    return read;
}

/* The runs that only a claim needed count too. */
static bool count_further_runs(const struct gathering *gathering, struct study_result *result,
                               struct error *error) {
    const struct study *study = gathering->study;
    struct record_reading reading = {.study = study, .result = result};
    bool read = true;
    for (size_t i = study->grid_cells; read && i < study->cell_count; i++) {
        reading.cell = &study->cells[i];
        read = gathering_visit(gathering, i, see_record, &reading, error);
    }
    digest_finish(&reading.digest, false, &result->memory);
    return read;
}

static void add_judgement(struct study_result *result, struct judgements *judgements,
                          struct comparison comparison) {
    comparison.without_values = result->layout == LAYOUT_STUDY && result->runs > LISTED_RUN_LIMIT;
    judgements->at[judgements->count++] = comparison_judge(&comparison);
}

static struct judgements room_for(struct study_result *result, size_t count) {
    return (struct judgements){allocations_add(&result->memory, count + 1, sizeof(void *)), 0};
}

static void judge_workload(const struct gathering *gathering, size_t index,
                           struct study_result *result) {
    const struct study *study = gathering->study;
    const struct study_workload *workload = &study->workloads[index];
    struct workload_result *found = &result->workloads[index];
    found->judgements = room_for(result, workload->criterion_count);
    for (size_t i = 0; i < workload->criterion_count; i++) {
        struct allocations scratch = {0};
        struct comparison comparison =
            workload_comparison(gathering, index, &workload->criteria[i], &scratch);
        comparison.variation =
            variation_of(study, workload->first_cell,
                         study_cell(study, index, study->config_count, 0), &scratch);
        add_judgement(result, &found->judgements, comparison);
        allocations_free(&scratch);
    }
    struct judgement *first = *found->judgements.at;
    found->runs_each = gathering->cells[workload->first_cell].used;
    found->starts = analyse_starts(gathering, index, &result->memory);
    found->mix_warning = mix_warning(gathering, index, &result->memory);
    if (found->mix_warning && !first->question.unmeasured)
        judgement_warn(first, "%s", found->mix_warning);
    if (workload->automatic && found->runs_each == workload->runs &&
        !workload_is_settled(gathering, index))
        judgement_warn(first, "Stopped at --max-runs %" PRIu64 " before the goal was reached.",
                       workload->runs);
}

static size_t first_part(const struct study *study, size_t benchmark) {
    size_t workload = 0;
    while (study->workloads[workload].benchmark != benchmark) workload++;
    return workload;
}

static struct group *benchmark_groups(const struct gathering *gathering,
                                      const struct criterion *const *criteria,
                                      struct allocations *memory) {
    const struct study *study = gathering->study;
    size_t configs = study->config_count;
    struct group *cells = allocations_add(memory, study->benchmark_count * configs, sizeof *cells);
    for (size_t i = 0; i < study->benchmark_count * configs; i++)
        cells[i] = benchmark_group(gathering, i / configs, i % configs, criteria, memory);
    return cells;
}

static void judge_benchmarks(const struct gathering *gathering,
                             const struct criterion *const *criteria, const struct group *cells,
                             struct study_result *result, struct allocations *scratch) {
    const struct study *study = gathering->study;
    for (size_t i = 0; i < result->benchmark_count; i++) {
        size_t part = first_part(study, i);
        if (!criteria[part]) continue;
        struct comparison comparison = workload_question(gathering, part, criteria[part], scratch);
        for (size_t k = part; k < study->workload_count; k++)
            comparison.sequential |=
                study->workloads[k].benchmark == i && study->workloads[k].automatic;
        comparison.groups = cells + i * study->config_count;
        comparison.group_count = study->config_count;
        add_judgement(result, &result->benchmarks[i].judgements, comparison);
    }
}

/* Where the benchmarks' metrics differ in direction, reciprocals give them all the first one's. */
static struct judgement *judge_over_workloads(const struct gathering *gathering,
                                              const struct criterion *const *criteria,
                                              struct group *cells, struct allocations *scratch) {
    const struct study *study = gathering->study;
    const char **names = allocations_add(scratch, study->benchmark_count, sizeof *names);
    struct comparison question = {.metric = (*criteria)->name,
                                  .higher_is_better = (*criteria)->higher_is_better,
                                  .groups = cells,
                                  .group_count = study->config_count,
                                  .statistics = study->options.statistics,
                                  .against_first = true};
    for (size_t i = 0; i < study->benchmark_count; i++) {
        const struct criterion *own = criteria[first_part(study, i)];
        names[i] = study->benchmarks[i].name;
        if (own->term != (*criteria)->term) question.metric = "each workload's metric";
        for (size_t k = 0;
             own->higher_is_better != question.higher_is_better && k < study->config_count; k++) {
            struct group *cell = &cells[i * study->config_count + k];
            for (size_t run = 0; run < cell->count; run++)
                ((double *)cell->values)[run] = 1 / cell->values[run];
        }
    }
    return suite_judge(&(struct workload_suite){question, names, study->benchmark_count, cells});
}

static void judge_suite(const struct gathering *gathering, size_t criterion,
                        struct study_result *result) {
    const struct study *study = gathering->study;
    struct allocations scratch = {0};
    const struct criterion **criteria =
        allocations_add(&scratch, study->workload_count, sizeof(void *));
    bool everywhere = true;
    for (size_t i = 0; i < study->workload_count; i++) {
        const struct study_workload *workload = &study->workloads[i];
        everywhere &= criterion < workload->criterion_count;
        if (criterion < workload->criterion_count) criteria[i] = &workload->criteria[criterion];
    }
    struct group *cells = benchmark_groups(gathering, criteria, &scratch);
    judge_benchmarks(gathering, criteria, cells, result, &scratch);
    if (everywhere && study->benchmark_count > 1 && study->config_count > 1) {
        struct comparison comparison = suite_question(gathering, criteria, &scratch);
        struct group *groups = allocations_add(&scratch, study->config_count, sizeof *groups);
        for (size_t i = 0; i < study->config_count; i++)
            groups[i] = suite_group(gathering, i, criteria, &scratch);
        comparison.groups = groups;
        comparison.group_count = study->config_count;
        add_judgement(result, &result->over_runs, comparison);
        result->over_workloads.at[result->over_workloads.count++] =
            judge_over_workloads(gathering, criteria, cells, &scratch);
    }
    allocations_free(&scratch);
}

static void judge_suites(const struct gathering *gathering, struct study_result *result) {
    const struct study *study = gathering->study;
    size_t criteria = 0;
    for (size_t i = 0; i < study->workload_count; i++)
        if (study->workloads[i].criterion_count > criteria)
            criteria = study->workloads[i].criterion_count;
    if (study->benchmark_count < study->workload_count)
        result->benchmark_count = study->benchmark_count;
    result->benchmarks =
        allocations_add(&result->memory, result->benchmark_count + 1, sizeof *result->benchmarks);
    for (size_t i = 0; i < result->benchmark_count; i++) {
        struct benchmark of = study->benchmarks[i];
        result->benchmarks[i] = (struct benchmark_result){of.name, of.parts, of.weighted,
                                                          of.covered, room_for(result, criteria)};
    }
    result->over_runs = room_for(result, criteria);
    result->over_workloads = room_for(result, criteria);
    for (size_t i = 0; study->workload_count > 1 && i < criteria; i++)
        judge_suite(gathering, i, result);
}

static void judge_properties(const struct gathering *gathering, struct study_result *result) {
    const struct study *study = gathering->study;
    result->properties =
        allocations_add(&result->memory, study->config_count * study->property_count + 1,
                        sizeof *result->properties);
    for (size_t i = 0; i < study->config_count; i++) {
        for (size_t k = 0; k < study->property_count; k++) {
            size_t failed = 0;
            struct property_tally tally =
                tally_property(gathering, i, study->properties[k], &failed);
            struct property_finding *found = &result->properties[result->property_count++];
            *found = property_judge(study->properties[k], &tally, study->configs[i].name,
                                    &study->options.statistics, study->workloads->automatic,
                                    &result->memory);
            if (!failed) continue;
            found->assertion = ASSERT_NONE;
            found->sentence =
                allocations_text(&result->memory, "No verdict on '%s': %zu of %zu runs failed.",
                                 found->property, failed, gathering->cells[i].used);
        }
    }
}

bool conclude_runs(const struct gathering *gathering, struct study_result *result,
                   struct error *error) {
    const struct study *study = gathering->study;
    struct allocations *memory = &result->memory;
    result->runs = 0;
    result->failures = allocations_add(memory, FAILURES_KEPT, sizeof *result->failures);
    for (size_t i = 0; i < study->workload_count; i++) {
        struct workload_result *found = &result->workloads[i];
        size_t cells = study->config_count * study->workloads[i].start_count;
        bool has_intervals = found->window && (found->window->interval_cycles ||
                                               found->window->interval_transactions);
        found->inside = allocations_add(memory, study->config_count, sizeof *found->inside);
        found->timelines = allocations_add(memory, has_intervals ? cells * PAGE_TIMELINES : 1,
                                           sizeof *found->timelines);
        for (size_t config = 0; config < study->config_count; config++)
            if (!look_inside(gathering, i, config, result, error)) return false;
    }
    if (!count_further_runs(gathering, result, error)) return false;
    for (size_t i = 0; i < study->workload_count; i++) judge_workload(gathering, i, result);
    judge_suites(gathering, result);
    judge_properties(gathering, result);
    result->variation = variation_of(study, 0, study->cell_count, memory);
    return true;
}
