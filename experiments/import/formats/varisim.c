/* The JSON of our own run, compare, study and analyze. */
#include "base/json.h"
#include "experiments/import/formats/readers.h"

#include <string.h>

static void start_run(struct sheet *sheet, const json_t *comparison, const json_t *group) {
    const json_t *workload = json_object_get(comparison, "name"); /* within a study */
    sheet_add_row(sheet, 0);
    sheet_put(sheet, "config", json_get_text(group, "name"));
    put_json_members(sheet, json_object_get(group, "varied"));
    if (workload) put_json_value(sheet, WORKLOAD_COLUMN, workload);
}

/* A run is a record, or only its value of the metric. */
static void put_group(struct sheet *sheet, const json_t *comparison, const json_t *group) {
    const json_t *runs = json_object_get(group, "runs"), *run;
    size_t i;
    if (!runs) runs = json_object_get(comparison, "runs");
    json_array_foreach(json_is_array(runs) ? runs : json_object_get(group, "values"), i, run) {
        start_run(sheet, comparison, group);
        if (!json_is_object(run)) {
            put_json_value(sheet, json_get_text(comparison, "metric"), run);
        } else if (json_object_get(run, "failure")) {
            put_json_value(sheet, "seed", json_object_get(run, "seed"));
            sheet_put(sheet, FAILURE_COLUMN, "the run failed");
        } else {
            put_json_value(sheet, "seed", json_object_get(run, "seed"));
            put_json_members(sheet, json_object_get(run, "metrics"));
            put_json_members(sheet, json_object_get(run, "monitors"));
        }
    }
    /* "values" leaves failed runs out. */
    double failed = json_is_array(runs) ? 0 : json_get_figure(group, "failed");
    for (i = 0; (double)i < failed && !sheet->overfull; i++) {
        start_run(sheet, comparison, group);
        sheet_put(sheet, FAILURE_COLUMN, "the run failed");
    }
}

static void read_comparison(const json_t *comparison, struct results_file *file) {
    const json_t *groups = json_object_get(comparison, "groups"), *group;
    size_t i;
    file->higher_is_better = strcmp(json_get_text(comparison, "better"), "higher") == 0;
    file->sequential |= json_is_true(json_object_get(comparison, "sequential"));
    file->paired = json_is_true(json_object_get(comparison, "paired"));
    if (!groups) put_group(&file->sheet, comparison, NULL);
    json_array_foreach(groups, i, group) {
        put_group(&file->sheet, comparison, group);
        /* "values" leaves out what is undefined, and so loses the pairs. */
        file->paired &= json_get_figure(group, "undefined") == 0;
    }
}

static bool read_own(struct results_content content, struct reading_options options,
                     struct results_file *file, struct error *error) {
    const json_t *document = content.json;
    const json_t *workloads = json_object_get(document, "workloads"), *workload;
    if (!json_is_object(json_array_get(workloads, 0))) workloads = NULL;
    const json_t *first = workloads ? json_array_get(workloads, 0) : document;
    (void)options;
    bool one_metric = true;
    size_t i;
    if (json_get_figure(document, "format") != 1)
        return fail(error, "%s: this varisim reads results of format 1 only", file->sheet.name);
    if (first == document) read_comparison(document, file);
    json_array_foreach(workloads, i, workload) {
        read_comparison(workload, file);
        one_metric &= !strcmp(json_get_text(workload, "metric"), json_get_text(first, "metric"));
    }
    file->paired &= first == document;
    if (one_metric) prefer_metric(file, json_get_text(first, "metric"));
    file->directed = true;
    return file->sheet.row_count ||
           fail(error, "%s: this result of `varisim %.20s` lists no runs; analyze its --csv table",
                file->sheet.name, json_get_text(document, "command"));
}

static bool is_own(struct results_content content) {
    return json_object_get(content.json, "format") != NULL;
}

const struct results_reader varisim_reader = {"varisim JSON", RESULTS_RUNS, true, is_own, read_own};
