/* `go test -bench`, in the Go benchmark data format: "BenchmarkName ITERATIONS VALUE UNIT ...".
 * Each unit names a metric. */
#include "base/allocate.h"
#include "base/json.h"
#include "base/text.h"
#include "experiments/import/formats/readers.h"
#include "experiments/import/names.h"

#include <math.h>
#include <string.h>

enum { FIELD_LIMIT = 128 };

struct go_log {
    struct sheet *sheet;
    char *package;   /* NULL unless the file has several */
    char *running;   /* a benchmark whose name was printed, but no result yet */
    char suffix[16]; /* "-8" for GOMAXPROCS, which the name of a failure may lack */
    bool has_packages;
};

static size_t split_fields(char *line, char **fields) {
    char *rest = NULL;
    size_t count = 0;
    tidy_label(line);
    while (count < FIELD_LIMIT && (fields[count] = strtok_r(count ? NULL : line, " \t", &rest)))
        count++;
    return count;
}

/* The fields after the name. */
static bool is_result(char *const *fields, size_t count) {
    bool good = count >= 3 && count % 2 && !fields[0][strspn(fields[0], "0123456789")];
    for (size_t i = 1; i < count && good; i += 2)
        good = (!isnan(number_in(fields[i])) || !strcmp(fields[i], "NaN")) &&
               isnan(number_in(fields[i + 1]));
    return good;
}

static void start_run(struct go_log *log, size_t line, const char *suffix) {
    char *name = format_text("%s%s%s%s", log->package ? log->package : "", log->package ? " " : "",
                             log->running, suffix);
    sheet_add_row(log->sheet, line);
    sheet_put(log->sheet, "benchmark", name);
    free(name);
    free(log->running);
    log->running = NULL;
}

static void put_failure(struct go_log *log, size_t line, const char *cause) {
    start_run(log, line, ends_with(log->running, log->suffix) ? "" : log->suffix);
    sheet_put(log->sheet, "ns/op", "");
    sheet_put(log->sheet, FAILURE_COLUMN, cause);
}

static void set_running(struct go_log *log, const char *name, size_t length) {
    free(log->running);
    log->running = format_text("%.*s", (int)length, name);
}

/* What a benchmark prints comes between its name and its result. */
static void read_result(struct go_log *log, char *line, size_t number) {
    char *fields[FIELD_LIMIT];
    size_t count = split_fields(line, fields), first = count && starts_with(*fields, "Benchmark");
    if (first) set_running(log, *fields, strlen(*fields));
    if (!log->running || !is_result(fields + first, count - first)) return;
    const char *dash = strrchr(log->running, '-');
    if (dash && !isnan(number_in(dash))) snprintf(log->suffix, sizeof log->suffix, "%s", dash);
    start_run(log, number, "");
    for (size_t i = first + 1; i < count; i += 2)
        put_measure(log->sheet, fields[i + 1], number_in(fields[i]),
                    strcmp(fields[i + 1], "ns/op") == 0 ? "ns" : "");
}

static void read_line(struct go_log *log, char *line, size_t number) {
    const char *failed = strstr(line, "--- FAIL: Benchmark");
    if (starts_with(line, "pkg: ") && log->has_packages) {
        free(log->package);
        log->package = copy_text(trim(line + 5));
    } else if (failed) {
        failed += strlen("--- FAIL: ");
        set_running(log, failed, strcspn(failed, " \t"));
        put_failure(log, number, "FAIL");
    } else if (strstr(line, "panic: ") || starts_with(line, "signal: ")) {
        if (starts_with(line, "Benchmark")) set_running(log, line, strcspn(line, " \t"));
        if (log->running)
            put_failure(log, number, "it crashed");
        else
            sheet_remark(log->sheet, SIZE_MAX,
                         "line %zu: the program crashed, so runs may be missing", number);
    } else {
        read_result(log, line, number);
    }
}

static bool has_several_packages(const char *text) {
    const char *first = strstr(text, "pkg: ");
    for (const char *other = first; other && (other = strstr(other, "\npkg: ")); other++)
        if (strncmp(first, other + 1, strcspn(first, "\n") + 1) != 0) return true;
    return false;
}

static bool read_text(struct results_content content, struct reading_options options,
                      struct results_file *file, struct error *error) {
    struct go_log log = {.sheet = &file->sheet, .has_packages = has_several_packages(content.text)};
    (void)options, (void)error;
    for (struct line_walk walk = {.rest = content.text}; walk_on(&walk);)
        read_line(&log, walk.line, walk.number);
    free(log.package);
    free(log.running);
    prefer_metric(file, "ns/op");
    return true;
}

static bool is_text(struct results_content content) {
    if (strstr(content.text, "--- FAIL: Benchmark")) return true;
    if (!has_line_starting(content.text, "Benchmark")) return false;
    bool found = has_line_starting(content.text, "goos: ");
    struct line_walk walk = {.rest = content.text};
    while (!found && walk_on(&walk)) {
        char *fields[FIELD_LIMIT];
        size_t count = split_fields(walk.line, fields);
        found = count && starts_with(*fields, "Benchmark") && is_result(fields + 1, count - 1);
    }
    walk_stop(&walk);
    return found;
}

const struct results_reader go_reader = {"Go benchmarks", RESULTS_BENCHMARKS, false, is_text,
                                         read_text};

/* `go test -json` wraps each piece of the same text in an event. */
static bool read_events(struct results_content content, struct reading_options options,
                        struct results_file *file, struct error *error) {
    struct buffer text = {0};
    const json_t *event;
    size_t i;
    json_array_foreach(content.json, i, event)
        buffer_print(&text, "%s", json_get_text(event, "Output"));
    buffer_put(&text, "\n", 1);
    bool good = read_text((struct results_content){.text = text.data}, options, file, error);
    buffer_free(&text);
    return good;
}

static bool is_events(struct results_content content) {
    const json_t *first = json_array_get(content.json, 0);
    return json_object_get(first, "Action") && json_object_get(first, "Package");
}

const struct results_reader go_json_reader = {"Go benchmarks", RESULTS_BENCHMARKS, true, is_events,
                                              read_events};
