/* hyperfine's exports. Only the JSON has each run; the others have their summaries. */
#include "base/allocate.h"
#include "base/json.h"
#include "experiments/import/formats/readers.h"
#include "experiments/import/names.h"

#include <string.h>

static const char advice[] = "hyperfine's --export-json keeps each run";

/* One command may be run under several settings, as when only --prepare uses a parameter. They are
 * told apart by their parameters, or else by a number. The caller frees the name. */
static char *name_of(const json_t *result, bool repeated, struct name_set *taken) {
    struct buffer name = {0};
    const char *parameter;
    json_t *value;
    buffer_print(&name, "%s", json_get_text(result, "command"));
    json_object_foreach(repeated ? json_object_get(result, "parameters") : NULL, parameter, value) {
        if (json_is_string(value))
            buffer_print(&name, " %s=%s", parameter, json_string_value(value));
    }
    if (name_set_find(taken, name.data) != SIZE_MAX)
        buffer_print(&name, " #%zu", taken->names.count + 1);
    name_set_add(taken, name.data);
    return name.data;
}

static void put_runs(struct sheet *sheet, const json_t *result, const char *name) {
    const json_t *memory = json_object_get(result, "memory_usage_byte"), *time;
    size_t run;
    json_array_foreach(json_object_get(result, "times"), run, time) {
        const json_t *code = json_array_get(json_object_get(result, "exit_codes"), run);
        sheet_add_row(sheet, 0);
        sheet_put(sheet, "config", name);
        put_json_members(sheet, json_object_get(result, "parameters"));
        put_json_value(sheet, "time", time);
        sheet_set_unit(sheet, "time", "s");
        if (memory) put_json_value(sheet, "memory_usage_byte", json_array_get(memory, run));
        char cause[48] = "a signal ended it";
        if (!json_is_null(code))
            snprintf(cause, sizeof cause, "exit code %g", json_number_value(code));
        if (json_is_null(code) || json_number_value(code) != 0)
            sheet_put(sheet, FAILURE_COLUMN, cause);
    }
    if (!run) sheet_remark(sheet, SIZE_MAX, "'%.80s' has no times", name);
}

static bool read_json(struct results_content content, struct reading_options options,
                      struct results_file *file, struct error *error) {
    const json_t *results = json_object_get(content.json, "results"), *result;
    struct map uses = {0};
    struct name_set taken = {0};
    size_t i;
    (void)options, (void)error;
    json_array_foreach(results, i, result)++ *slot_of_text(&uses, json_get_text(result, "command"));
    json_array_foreach(results, i, result) {
        bool repeated = *slot_of_text(&uses, json_get_text(result, "command")) > 1;
        char *name = name_of(result, repeated, &taken);
        put_runs(&file->sheet, result, name);
        free(name);
    }
    map_free(&uses);
    name_set_free(&taken);
    prefer_metric(file, "time");
    file->directed = true;
    return true;
}

static bool is_json(struct results_content content) {
    return json_object_get(json_array_get(json_object_get(content.json, "results"), 0), "times");
}

const struct results_reader hyperfine_json_reader = {"hyperfine JSON", RESULTS_BENCHMARKS, true,
                                                     is_json, read_json};

static bool read_csv(struct results_content content, struct reading_options options,
                     struct results_file *file, struct error *error) {
    struct sheet *sheet = &file->sheet;
    if (!sheet_from_text(content.text, options.sheet, sheet, error)) return false;
    sheet_remark(sheet, SIZE_MAX, "a row is a command's summary, and counts as one run; %s",
                 advice);
    prefer_metric(file, "mean");
    file->directed = true;
    return true;
}

/* Whatever a spreadsheet did to its quotes, case and separators. */
static bool is_csv(struct results_content content) {
    const char *found = strcasestr(content.text, "command");
    char letters[64];
    size_t count = 0;
    for (; found && *found && *found != '\n' && count + 1 < sizeof letters; found++)
        if (!strchr("\",;\t| ", *found)) letters[count++] = (char)(*found | 0x20);
    letters[count] = '\0';
    return starts_with(letters, "commandmeanstddevmedianusersystem");
}

const struct results_reader hyperfine_csv_reader = {"hyperfine CSV", RESULTS_BENCHMARKS, false,
                                                    is_csv, read_csv};

static bool refuse_summary(struct results_content content, struct reading_options options,
                           struct results_file *file, struct error *error) {
    (void)content, (void)options;
    return fail(error, "%s: this is only a summary of the runs; %s", file->sheet.name, advice);
}

static bool is_summary(struct results_content content) {
    return strstr(content.text, "| Command | Mean [") || strstr(content.text, " Time (mean ± σ):");
}

const struct results_reader hyperfine_summary_reader = {"hyperfine summary", RESULTS_BENCHMARKS,
                                                        false, is_summary, refuse_summary};
