#include "experiments/study/results/results.h"

#include "base/allocate.h"
#include "base/json.h"

#include <string.h>

/* Beyond it the runs stand only in runs.csv: as JSON they would be most of the memory in use. */
enum { LISTED_RUN_LIMIT = 20000 };

static json_t *compare_configs(const struct study *study, struct comparison comparison,
                               const struct group *groups) {
    comparison.groups = groups;
    comparison.without_values = study_run_count(study) > LISTED_RUN_LIMIT;
    comparison.group_count = study->config_count;
    json_t *document = comparison_to_json(&comparison);
    for (size_t i = 0; i < study->config_count; i++)
        json_object_set(json_array_get(json_object_get(document, "groups"), i), "varied",
                        study->configs[i].varied);
    return document;
}

static json_t *timelines_to_json(const struct results *results, size_t index) {
    const struct study *study = results->study;
    const struct study_workload *workload = &study->workloads[index];
    json_t *timelines = json_array();
    for (size_t i = workload->first_cell;
         i < study->cell_count && study->cells[i].workload == index; i++) {
        if (!results->timelines[i].count) continue;
        const struct cell *cell = &study->cells[i];
        json_t *timeline =
            json_pack("{so so}", "config", json_text(study->configs[cell->config].name), "start",
                      json_text(workload->starts[cell->start].name));
        json_object_update_new(timeline, timeline_to_json(&results->timelines[i]));
        json_array_append_new(timelines, timeline);
    }
    return timelines;
}

static void warn_of_clocks(const struct study *study, const char *unit, json_t *warnings) {
    bool differ = false;
    for (size_t i = 1; i < study->config_count; i++)
        differ |= study->configs[i].config.clock != study->configs->config.clock;
    if (differ && unit && strstr(unit, "cycle"))
        json_append_text(warnings, "The clocks differ, so a cycle is not the same time on each "
                                   "machine. Use metric = seconds.");
}

static json_t *cpi_stack(const struct series *series) {
    json_t *stack = json_object(), *sum = NULL;
    const char *part = NULL;
    json_object_foreach(series->cpi_sums, part, sum) {
        json_object_set_new(stack, part,
                            json_figure(json_get_figure(series->cpi_sums, part) /
                                        (double)(series->count - series->failed)));
    }
    return stack;
}

static void add_workload(const struct results *results, size_t index, struct group *groups,
                         json_t *entry) {
    const struct study *study = results->study;
    const struct criterion *criterion = &study->workloads[index].criterion;
    for (size_t i = 0; i < study->config_count; i++)
        groups[i] = results_group(results, index, i, criterion);
    json_object_update_new(
        entry, compare_configs(study, results_comparison(results, index, criterion), groups));
    for (size_t i = 0; i < study->config_count; i++)
        json_object_set_new(json_array_get(json_object_get(entry, "groups"), i), "cpi_stack",
                            cpi_stack(results_series(results, index, i)));
    warn_of_clocks(study, criterion->unit, json_object_get(entry, "warnings"));
    json_object_set_new(entry, "timelines", timelines_to_json(results, index));
    json_object_set_new(entry, "starts", starts_to_json(results, index));
}

static json_t *suite_to_json(const struct results *results, struct group *groups) {
    const struct study *study = results->study;
    if (study->workload_count < 2 || study->config_count < 2) return json_null();
    bool *about = allocate(study->workload_count, sizeof *about);
    struct criterion *criteria = allocate(study->workload_count, sizeof *criteria);
    for (size_t i = 0; i < study->workload_count; i++) {
        about[i] = true;
        criteria[i] = study->workloads[i].criterion;
    }
    for (size_t i = 0; i < study->config_count; i++)
        groups[i] = results_suite_group(results, i, about, criteria);
    json_t *suite = compare_configs(study, results_suite_comparison(results), groups);
    for (size_t i = 0; i < study->config_count; i++) free((double *)groups[i].values);
    free(criteria);
    free(about);
    return suite;
}

json_t *results_to_json(const struct results *results) {
    const struct study *study = results->study;
    json_t *document = study_to_json(study);
    struct group *groups = allocate(study->config_count, sizeof *groups);
    for (size_t i = 0; i < study->workload_count; i++)
        add_workload(results, i, groups, json_array_get(json_object_get(document, "workloads"), i));
    json_object_set_new(document, "suite", suite_to_json(results, groups));
    json_object_set_new(json_object_get(document, "study"), "failed",
                        json_integer((json_int_t)results->failed));
    json_object_set(document, "failures", results->failures);
    free(groups);
    return document;
}
