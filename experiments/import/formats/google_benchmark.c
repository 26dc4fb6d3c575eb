/* Google Benchmark's JSON, CSV and console output. Each benchmark has a time unit of its own, so
 * times become nanoseconds. The rows that sum up repetitions are not runs. */
#include "base/allocate.h"
#include "base/json.h"
#include "base/text.h"
#include "experiments/import/formats/readers.h"
#include "experiments/import/names.h"
#include "experiments/import/units.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { WORD_LIMIT = 256 };

static const char csv_heading[] = "name,iterations,real_time,cpu_time";

static void start_run(struct sheet *sheet, size_t line, const char *name) {
    sheet_add_row(sheet, line);
    sheet_put(sheet, "name", name);
}

/* Versions before 2016 name no unit, and have nanoseconds. */
static void put_times(struct sheet *sheet, double real, double cpu, const char *unit) {
    double scale = unit_ratio(*unit ? unit : "ns", "ns");
    put_measure(sheet, "real_time", real * scale, "ns");
    put_measure(sheet, "cpu_time", cpu * scale, "ns");
}

static void put_failure(struct sheet *sheet, const char *message) {
    put_times(sheet, NAN, NAN, "ns");
    sheet_put(sheet, FAILURE_COLUMN, *message ? message : "an error occurred");
}

static bool finish(struct results_file *file, struct error *error) {
    prefer_metric(file, "real_time");
    return file->sheet.row_count || fail(error,
                                         "%s: it has no runs, or only their aggregates; leave "
                                         "--benchmark_report_aggregates_only out",
                                         file->sheet.name);
}

/* Only JSON marks aggregates. Elsewhere BM_a_mean is one if BM_a comes before it, or BM_a_stddev
 * after it; and a user's own statistic, such as BM_a_max, follows those. */
struct aggregates {
    char *last_run, *summed_up;
};

static bool is_aggregate(struct aggregates *seen, const char *name, const char *text) {
    if (ends_with(name, "_BigO") || ends_with(name, "_RMS")) return true;
    if (ends_with(name, "_mean")) {
        char *stem = format_text("%.*s", (int)(strlen(name) - strlen("_mean")), name);
        char *deviation = format_text("%s_stddev", stem);
        bool is_mean = (seen->last_run && !strcmp(stem, seen->last_run)) || strstr(text, deviation);
        free(deviation);
        free(is_mean ? seen->summed_up : stem);
        if (is_mean) return (seen->summed_up = stem);
    }
    if (seen->summed_up && starts_with(name, seen->summed_up)) {
        const char *ending = name + strlen(seen->summed_up);
        char *mean = format_text("%s_mean", name);
        /* BM_a_fast is a benchmark, since it has a mean of its own. */
        bool statistic = *ending == '_' && !strchr(ending, '/') &&
                         (name_is_among(ending, "median stddev cv") || !strstr(text, mean));
        free(mean);
        if (statistic) return true;
    }
    free(seen->summed_up);
    free(seen->last_run);
    *seen = (struct aggregates){.last_run = copy_text(name)};
    return false;
}

static void aggregates_free(struct aggregates *seen) {
    free(seen->last_run);
    free(seen->summed_up);
}

static void put_json_run(struct sheet *sheet, json_t *run) {
    static const char described[] = "family_index per_family_instance_index repetitions "
                                    "repetition_index real_time cpu_time";
    const char *key;
    json_t *value;
    start_run(sheet, 0, json_get_text(run, "name"));
    if (json_is_true(json_object_get(run, "error_occurred"))) {
        put_failure(sheet, json_get_text(run, "error_message"));
        return;
    }
    put_times(sheet, json_get_figure(run, "real_time"), json_get_figure(run, "cpu_time"),
              json_get_text(run, "time_unit"));
    json_object_foreach(run, key, value) {
        if ((json_is_number(value) || json_is_null(value)) && !name_is_among(key, described))
            put_json_value(sheet, key, value);
    }
}

static bool read_json(struct results_content content, struct reading_options options,
                      struct results_file *file, struct error *error) {
    struct aggregates seen = {0};
    json_t *run;
    size_t i;
    (void)options;
    json_array_foreach(json_object_get(content.json, "benchmarks"), i, run) {
        const char *type = json_get_text(run, "run_type"), *name = json_get_text(run, "name");
        if (*type ? strcmp(type, "aggregate") == 0 : is_aggregate(&seen, name, content.text))
            continue;
        if (json_is_true(json_object_get(run, "skipped")))
            sheet_remark(&file->sheet, SIZE_MAX, "'%.80s' was skipped", name);
        else
            put_json_run(&file->sheet, run);
    }
    aggregates_free(&seen);
    return finish(file, error);
}

static bool is_json(struct results_content content) {
    const json_t *first = json_array_get(json_object_get(content.json, "benchmarks"), 0);
    return json_object_get(first, "cpu_time") || json_object_get(first, "run_type") ||
           (first && json_object_get(content.json, "context"));
}

const struct results_reader google_json_reader = {"Google Benchmark JSON", RESULTS_BENCHMARKS, true,
                                                  is_json, read_json};

static const char *cell_under(const struct sheet *table, size_t row, const char *heading) {
    for (size_t i = 0; i < table->column_count; i++)
        if (same_name(table->columns[i].name, heading)) return sheet_cell(table, row, i);
    return "";
}

static bool put_csv_run(struct sheet *sheet, const struct sheet *table, size_t row,
                        double *const *times) {
    static const char described[] =
        "name real_time cpu_time time_unit label error_occurred error_message";
    const char *failed = cell_under(table, row, "error_occurred");
    /* The error columns of a run that was skipped say "false" and why. */
    if (same_name(failed, "false") && isnan(times[0][row])) return false;
    start_run(sheet, table->lines[row], cell_under(table, row, "name"));
    if (same_name(failed, "true")) {
        put_failure(sheet, cell_under(table, row, "error_message"));
        return true;
    }
    put_times(sheet, times[0][row], times[1][row], cell_under(table, row, "time_unit"));
    for (size_t i = 0; i < table->column_count; i++)
        if (!name_is_among(table->columns[i].name, described) && *sheet_cell(table, row, i))
            sheet_put(sheet, table->columns[i].name, sheet_cell(table, row, i));
    return true;
}

/* Where its heading starts, whatever a spreadsheet did to its quotes, case and separators. */
static const char *csv_start(const char *text) {
    const char *found = strcasestr(text, "real_time");
    if (!found) return NULL;
    const char *start = found, *wanted = csv_heading;
    while (start > text && start[-1] != '\n') start--;
    for (const char *at = start; *wanted && *at != '\n'; at++) {
        if (*wanted == ',') wanted++;
        if (tolower((unsigned char)*at) == *wanted)
            wanted++;
        else if (!strchr("\",;\t| ", *at))
            return NULL;
    }
    return *wanted ? NULL : start;
}

static bool read_csv(struct results_content content, struct reading_options options,
                     struct results_file *file, struct error *error) {
    /* --benchmark_out puts a description of the host first. Blank lines keep the numbering. */
    struct buffer text = {0};
    const char *start = csv_start(content.text);
    for (const char *at = content.text; at < start; at++)
        if (*at == '\n') buffer_put(&text, "\n", 1);
    buffer_put(&text, start, strlen(start));
    struct sheet table = {.name = copy_text(file->sheet.name)};
    struct aggregates seen = {0};
    double *times[2] = {0};
    size_t column;
    options.sheet.header = HEADER_YES;
    bool good = sheet_from_text(text.data, options.sheet, &table, error);
    for (size_t i = 0; i < 2 && good; i++)
        good = sheet_find(&table, i ? "cpu_time" : "real_time", &column, error) &&
               (times[i] = sheet_numbers(&table, column, error));
    for (size_t row = 0; good && row < table.row_count; row++) {
        const char *name = cell_under(&table, row, "name");
        if (!is_aggregate(&seen, name, start) && !put_csv_run(&file->sheet, &table, row, times))
            sheet_remark(&file->sheet, SIZE_MAX, "'%.80s' was skipped", name);
    }
    free(times[0]);
    free(times[1]);
    aggregates_free(&seen);
    sheet_free(&table);
    buffer_free(&text);
    return good && finish(file, error);
}

static bool is_csv(struct results_content content) {
    return csv_start(content.text) != NULL;
}

const struct results_reader google_csv_reader = {"Google Benchmark CSV", RESULTS_BENCHMARKS, false,
                                                 is_csv, read_csv};

/* "1.5k", "967.8M/s", "7.2Gi/s". Older versions write no "i" for bytes, though they mean it. */
static double counter_value(const char *name, const char *text) {
    static const char large[] = "kMGTPE", small[] = "munpf";
    char *end = NULL;
    double value = strtod(text, &end);
    if (end == text) return NAN;
    const char *up = *end ? strchr(large, *end == 'K' ? 'k' : *end) : NULL;
    const char *down = *end ? strchr(small, *end) : NULL;
    bool binary = up && (end[1] == 'i' || strcmp(name, "bytes_per_second") == 0);
    if (up) return value * pow(binary ? 1024 : 1000, (double)(up - large + 1));
    return down ? value / pow(1000, (double)(down - small + 1)) : value;
}

/* "NAME 12.5 ns 12.4 ns 1000 items_per_second=80M/s"; a name may have blanks. */
static void read_console_line(struct sheet *sheet, struct aggregates *seen,
                              struct line_walk *walk) {
    char *words[WORD_LIMIT], *rest = NULL, *copy = copy_text(walk->line);
    char *failure = strstr(walk->line, " ERROR OCCURRED: ");
    size_t count = 0, at = 1;
    while (count < WORD_LIMIT && (words[count] = strtok_r(count ? NULL : copy, " \t", &rest)))
        count++;
    while (at + 4 < count &&
           (isnan(unit_ratio(words[at + 1], "ns")) || strcmp(words[at + 1], words[at + 3]) != 0 ||
            isnan(number_in(words[at]) + number_in(words[at + 2]))))
        at++;
    if (failure) {
        *failure = '\0';
        start_run(sheet, walk->number, trim(walk->line));
        put_failure(sheet, failure + strlen(" ERROR OCCURRED: "));
    } else if (at + 4 < count) {
        walk->line[words[at] - copy] = '\0';
        const char *name = trim(walk->line);
        if (!is_aggregate(seen, name, walk->rest)) {
            start_run(sheet, walk->number, name);
            put_times(sheet, number_in(words[at]), number_in(words[at + 2]), words[at + 1]);
            sheet_put_number(sheet, "iterations", number_in(words[at + 4]));
            for (size_t i = at + 5; i < count; i++) {
                char *value = words[i], *counter = strsep(&value, "=");
                if (value && *counter)
                    sheet_put_number(sheet, counter, counter_value(counter, value));
            }
        }
    }
    free(copy);
}

static bool read_console(struct results_content content, struct reading_options options,
                         struct results_file *file, struct error *error) {
    struct aggregates seen = {0};
    (void)options;
    for (struct line_walk walk = {.rest = content.text}; walk_on(&walk);)
        read_console_line(&file->sheet, &seen, &walk);
    aggregates_free(&seen);
    return finish(file, error);
}

static bool is_console(struct results_content content) {
    const char *last = strstr(content.text, " Iterations"), *start = last;
    while (start && start > content.text && start[-1] != '\n') start--;
    return start && starts_with(start, "Benchmark ") &&
           memmem(start, (size_t)(last - start), " CPU", 4);
}

const struct results_reader google_console_reader = {"Google Benchmark output", RESULTS_BENCHMARKS,
                                                     false, is_console, read_console};
