/* Results in JSON: our own, hyperfine's, ChampSim's, or a plain list of numbers or of records. */
#include "base/json.h"
#include "experiments/import/formats/readers.h"

#include <string.h>

static void put_value(struct sheet *sheet, const char *name, const json_t *value) {
    if (json_is_number(value))
        sheet_put_number(sheet, name, json_number_value(value));
    else if (json_is_string(value))
        sheet_put(sheet, name, json_string_value(value));
    else
        sheet_put(sheet, name, !value || json_is_null(value) ? "" : "(not a number)");
}

static void put_members(struct sheet *sheet, json_t *object) {
    const char *name;
    json_t *value;
    json_object_foreach(object, name, value) put_value(sheet, name, value);
}

static void start_run(struct sheet *sheet, const char *group, json_t *labels) {
    sheet_add_row(sheet, 0);
    sheet_put(sheet, "config", group);
    put_members(sheet, labels);
}

static void judge_by(struct results_file *source, const char *metric) {
    for (size_t i = 0; i < source->sheet.column_count; i++)
        if (strcmp(source->sheet.columns[i].name, metric) == 0) source->metric = i + 1;
}

static void read_hyperfine(const json_t *results, struct results_file *source) {
    struct sheet *sheet = &source->sheet;
    const json_t *result, *time;
    size_t i, run;
    json_array_foreach(results, i, result) {
        const char *command = json_get_text(result, "command");
        const json_t *memory = json_object_get(result, "memory_usage_byte");
        const json_t *times = json_object_get(result, "times");
        size_t failed = 0;
        json_array_foreach(times, run, time) {
            const json_t *code = json_array_get(json_object_get(result, "exit_codes"), run);
            failed += json_is_null(code) || json_number_value(code) != 0;
            start_run(sheet, command, json_object_get(result, "parameters"));
            put_value(sheet, "time", time);
            if (memory) put_value(sheet, "memory_usage_byte", json_array_get(memory, run));
        }
        if (!json_array_size(times)) sheet_remark(sheet, 0, "'%.80s' has no times", command);
        if (failed)
            sheet_remark(sheet, 0, "%zu runs of '%.80s' failed; their times are counted", failed,
                         command);
    }
    judge_by(source, "time");
}

/* A run is a record, or only its value of the metric. */
static void put_group(struct sheet *sheet, const json_t *comparison, const json_t *group) {
    const json_t *runs = json_object_get(group, "runs"), *run;
    const json_t *workload = json_object_get(comparison, "name"); /* within a study */
    size_t i;
    if (!runs) runs = json_object_get(comparison, "runs");
    json_array_foreach(json_is_array(runs) ? runs : json_object_get(group, "values"), i, run) {
        start_run(sheet, json_get_text(group, "name"), json_object_get(group, "varied"));
        if (workload) put_value(sheet, "workload", workload);
        if (!json_is_object(run)) {
            put_value(sheet, json_get_text(comparison, "metric"), run);
        } else if (json_object_get(run, "failure")) {
            sheet_remark(sheet, 0, "seed %.0f failed, and has no values",
                         json_get_figure(run, "seed"));
        } else {
            put_value(sheet, "seed", json_object_get(run, "seed"));
            put_members(sheet, json_object_get(run, "metrics"));
            put_members(sheet, json_object_get(run, "monitors"));
        }
    }
}

static void read_comparison(const json_t *comparison, struct results_file *source) {
    const json_t *groups = json_object_get(comparison, "groups"), *group;
    size_t i;
    source->higher_is_better = strcmp(json_get_text(comparison, "better"), "higher") == 0;
    source->sequential |= json_is_true(json_object_get(comparison, "sequential"));
    source->paired = json_is_true(json_object_get(comparison, "paired"));
    if (!groups) put_group(&source->sheet, comparison, NULL);
    json_array_foreach(groups, i, group) {
        put_group(&source->sheet, comparison, group);
        /* "values" leaves out what is undefined, and so loses the pairs. */
        source->paired &= json_get_figure(group, "undefined") == 0;
    }
}

static bool read_own(const json_t *document, struct results_file *source, struct error *error) {
    const json_t *workloads = json_object_get(document, "workloads"), *workload;
    const json_t *first = json_array_size(workloads) ? json_array_get(workloads, 0) : document;
    bool one_metric = true;
    size_t i;
    if (json_get_figure(document, "format") != 1)
        return fail(error, "%s: this varisim reads results of format 1 only", source->sheet.name);
    if (first == document) read_comparison(document, source);
    json_array_foreach(workloads, i, workload) {
        read_comparison(workload, source);
        one_metric &= !strcmp(json_get_text(workload, "metric"), json_get_text(first, "metric"));
    }
    source->paired &= first == document;
    if (one_metric) judge_by(source, json_get_text(first, "metric"));
    return source->sheet.row_count ||
           fail(error, "%s: this result of `varisim %.20s` lists no runs; analyze its --csv table",
                source->sheet.name, json_get_text(document, "command"));
}

static void read_list(const json_t *list, struct sheet *sheet) {
    json_t *item;
    size_t i;
    json_array_foreach(list, i, item) {
        sheet_add_row(sheet, 0);
        if (json_is_object(item))
            put_members(sheet, item);
        else
            put_value(sheet, "value", item);
    }
}

bool json_results_read(const json_t *document, struct results_file *source, struct error *error) {
    const json_t *results = json_object_get(document, "results");
    source->kind = RESULTS_RUNS;
    if (json_object_get(document, "format")) {
        source->format = "varisim JSON";
        return read_own(document, source, error);
    }
    if (json_object_get(json_array_get(results, 0), "times")) {
        source->format = "hyperfine JSON";
        read_hyperfine(results, source);
    } else if (is_champsim_json(document)) {
        source->format = "ChampSim JSON";
        source->kind = RESULTS_LOG;
        champsim_json_read(document, &source->sheet);
    } else if (json_is_array(document)) {
        source->format = "JSON list";
        source->kind = RESULTS_TABLE;
        read_list(document, &source->sheet);
    } else {
        return fail(error, "%s: this JSON is not from varisim, hyperfine or ChampSim, nor a list",
                    source->sheet.name);
    }
    return true;
}
