/* `perf stat`: its text, -x and -j. A file may hold many runs, as --append leaves them. Counts of
 * intervals (-I), CPUs (-A), cores, sockets and threads add up to their run's. */
#include "base/allocate.h"
#include "base/json.h"
#include "base/text.h"
#include "experiments/import/formats/figures.h"
#include "experiments/import/formats/readers.h"
#include "experiments/import/numeral.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { FIELD_LIMIT = 24 };

static const char text_mark[] = "Performance counter stats for";

struct perf_count {
    const char *event, *unit, *part; /* `part` is such as "CPU0", or "" */
    double value, time;              /* `time` is NAN without -I */
    bool averaged;                   /* over the runs of -r */
};

struct perf_runs {
    struct results_file *file;
    char *command;
    struct figures counts;
    struct name_set seen; /* each event of each part in the last interval */
    double time;
    bool open, averaged;
};

static void end_run(struct perf_runs *runs) {
    struct sheet *sheet = &runs->file->sheet;
    const struct words *events = &runs->counts.names.names;
    for (size_t i = 0; i < events->count; i++) {
        /* Without privileges perf counts cycles:u when asked for cycles. */
        char *plain = format_text("%.*s", (int)strcspn(events->at[i], ":"), events->at[i]);
        const char *modifiers = events->at[i] + strlen(plain);
        if (!modifiers[strspn(modifiers, ":ukhGH")] && strchr(modifiers, 'u'))
            figures_add(&runs->counts, COMBINE_FIRST, figures_at(&runs->counts, i), "%s", plain);
        free(plain);
    }
    double ipc = figures_get(&runs->counts, "instructions") / figures_get(&runs->counts, "cycles");
    if (isfinite(ipc)) figures_add(&runs->counts, COMBINE_FIRST, ipc, "ipc");
    figures_put(&runs->counts, sheet);
    figures_clear(&runs->counts);
    name_set_free(&runs->seen);
    runs->seen = (struct name_set){0};
    runs->open = false;
}

static void start_run(struct perf_runs *runs, size_t line) {
    end_run(runs);
    sheet_add_row(&runs->file->sheet, line);
    sheet_put(&runs->file->sheet, "command", runs->command ? runs->command : "perf");
    runs->open = true;
}

/* A run ends where an event comes again, or the time of the intervals starts again. */
static void add_count(struct perf_runs *runs, struct perf_count count, size_t line) {
    if (count.time > runs->time) {
        name_set_free(&runs->seen);
        runs->seen = (struct name_set){0};
    }
    char *key = format_text("%s %s", count.part, count.event);
    bool again = name_set_find(&runs->seen, key) != SIZE_MAX;
    if (!runs->open || count.time < runs->time || (again && !runs->command)) {
        start_run(runs, line);
        again = false;
    }
    name_set_add(&runs->seen, key);
    free(key);
    runs->time = count.time;
    runs->averaged |= count.averaged;
    put_measure(&runs->file->sheet, count.event, NAN, count.unit);
    /* An interval or a CPU in which the program did not run is "not counted". */
    if (!again && !isnan(count.value))
        figures_add(&runs->counts, COMBINE_SUM, count.value, "%s", count.event);
}

static bool finish(struct perf_runs *runs) {
    end_run(runs);
    free(runs->command);
    if (runs->averaged)
        sheet_remark(&runs->file->sheet, SIZE_MAX,
                     "perf stat -r gives a mean, which counts as one run; repeat the command with "
                     "--append to keep each run");
    prefer_metric(runs->file, "task-clock");
    prefer_metric(runs->file, "elapsed");
    return true;
}

static bool is_uncounted(const char *word) {
    return starts_with(word, "<not ");
}

/* "0.100123456" */
static bool is_time_stamp(const char *word) {
    const char *point = strchr(word, '.');
    return point && strlen(point) == 10 && !isnan(number_in(word));
}

/* What may come before the value: a time, and a CPU or a group of them with its size. Returns how
 * many of the fields that is. */
static size_t read_prefix(char **fields, size_t count, struct perf_count *read) {
    *read = (struct perf_count){.unit = "", .part = "", .time = NAN};
    size_t at = 0;
    if (count > 2 && is_time_stamp(fields[0]) && strcmp(fields[1], "seconds") != 0 &&
        strcmp(fields[1], "+-") != 0)
        read->time = number_in(fields[at++]);
    if (count - at < 3 || !isalpha((unsigned char)*fields[at])) return at;
    read->part = fields[at++];
    return at + (strchr("SN", *read->part) && isdigit((unsigned char)read->part[1]));
}

/* The fields are value, unit, event, [variance], run time, percentage and a derived metric. They
 * have no quotes, so an event such as cpu/event=0x3c,umask=0/ may hold the separator. */
static bool parse_separated(char *line, char separator, struct perf_count *read) {
    char *fields[FIELD_LIMIT];
    size_t count = 0, slashes = 0;
    for (char *at = line, *start = line; count < FIELD_LIMIT; at++) {
        slashes += *at == '/';
        if (*at && (*at != separator || (slashes % 2 && strchr(at, '/')))) continue;
        bool last = !*at;
        *at = '\0';
        char *field = trim(start);
        size_t length = strlen(field);
        if (length > 1 && *field == '"' && field[length - 1] == '"') field++ [length - 1] = '\0';
        fields[count++] = field;
        start = at + 1;
        slashes = 0;
        if (last) break;
    }
    size_t at = read_prefix(fields, count, read);
    if (count < at + 5) return false;
    read->value = number_in(fields[at]);
    read->unit = fields[at + 1];
    read->event = fields[at + 2];
    read->averaged = ends_with(fields[at + 3], "%");
    size_t timing = at + 3 + read->averaged;
    const char *share = timing + 1 < count ? strchr(fields[timing + 1], '.') : NULL;
    return (!isnan(read->value) || is_uncounted(fields[at])) && isnan(number_in(read->unit)) &&
           isalpha((unsigned char)*read->event) && share && strlen(share) == 3 &&
           number_in(fields[timing + 1]) <= 100 && *fields[timing] &&
           !fields[timing][strspn(fields[timing], "0123456789")];
}

/* That of the first line which is no comment, if it is perf's; else 0. */
static char separator_in(const char *text) {
    while (*(text += strspn(text, " \n")) == '#') text = strchrnul(text, '\n');
    for (const char *separator = ",;\t|"; *separator; separator++) {
        struct perf_count count;
        char *line = format_text("%.*s", (int)strcspn(text, "\n"), text);
        bool fits = parse_separated(line, *separator, &count) &&
                    (!*count.unit || name_is_among(count.unit, "msec ns us Joules MiB MB C"));
        free(line);
        if (fits) return *separator;
    }
    return 0;
}

static bool read_separated(struct results_content content, struct reading_options options,
                           struct results_file *file, struct error *error) {
    struct perf_runs runs = {.file = file, .time = NAN};
    char separator = separator_in(content.text);
    (void)options, (void)error;
    for (struct line_walk walk = {.rest = content.text}; walk_on(&walk);) {
        struct perf_count count;
        char first = walk.line[strspn(walk.line, " ")];
        /* A line of further derived metrics has its first fields empty. */
        bool derived = strstr(walk.line, (char[]){separator, separator, separator, '\0'}) != NULL;
        if (starts_with(walk.line, "# started on")) end_run(&runs);
        if (!first || first == '#') continue;
        if (parse_separated(walk.line, separator, &count))
            add_count(&runs, count, walk.number);
        else if (!derived)
            sheet_remark(&file->sheet, SIZE_MAX, "line %zu is not perf's, and is left out",
                         walk.number);
    }
    return finish(&runs);
}

static bool is_separated(struct results_content content) {
    return separator_in(content.text) != 0;
}

const struct results_reader perf_csv_reader = {"perf stat CSV", RESULTS_BENCHMARKS, false,
                                               is_separated, read_separated};

/* The text follows the locale. Its time, or else its task clock, always has a fraction. */
static bool has_decimal_comma(const char *text) {
    const char *at = strstr(text, " seconds time elapsed");
    if (!at) at = strstr(text, " msec ");
    while (at && at > text && isdigit((unsigned char)at[-1])) at--;
    return at && at > text && at[-1] == ',';
}

static double local_number(const char *word, bool comma) {
    struct numeral numeral = numeral_read(word);
    return comma ? numeral.with_comma : numeral.with_point;
}

/* "1,234 [unit] event # ...", "0.5 [+- 0.1] seconds time elapsed" or "<not counted> event". */
static bool parse_text(char *line, bool comma, struct perf_count *read) {
    char *words[FIELD_LIMIT], *rest = NULL, *gap = strstr(line, "<not ");
    bool averaged = strstr(line, "+-") != NULL;
    size_t count = 0;
    if (gap) gap[4] = '_';
    line[strcspn(line, "#(")] = '\0';
    while (count < FIELD_LIMIT && (words[count] = strtok_r(count ? NULL : line, " \t", &rest)))
        count++;
    size_t at = read_prefix(words, count, read), end = count;
    if (count < at + 2) return false;
    read->averaged = averaged;
    read->value = local_number(words[at], comma);
    if (isnan(read->value) && !gap) return false;
    at += strcmp(words[at + 1], "+-") == 0 ? 3 : 1;
    if (at >= end || end - at > 3 || !isalpha((unsigned char)*words[at])) return false;
    read->event = words[end - 1];
    if (end - at > 1) read->unit = words[at];
    return end - at < 3 || strcmp(read->event, "elapsed") == 0;
}

/* "Performance counter stats for './a 1' (5 runs):" */
static void read_heading(struct perf_runs *runs, const char *line) {
    const char *first = strchr(line, '\''), *last = strrchr(line, '\'');
    end_run(runs);
    free(runs->command);
    runs->command =
        first < last ? format_text("%.*s", (int)(last - first - 1), first + 1) : copy_text("perf");
}

static bool read_text(struct results_content content, struct reading_options options,
                      struct results_file *file, struct error *error) {
    struct perf_runs runs = {.file = file, .time = NAN};
    bool comma = has_decimal_comma(content.text), inside = false, timed = false;
    /* With --table, -r lists the elapsed time of each run. */
    bool tabled = strstr(content.text, "# Table of individual") &&
                  (!options.metric || same_name(options.metric, "elapsed"));
    (void)error;
    for (struct line_walk walk = {.rest = content.text}; walk_on(&walk);) {
        char *line = trim(walk.line);
        struct perf_count count;
        if (strstr(line, text_mark)) read_heading(&runs, line);
        if (strstr(line, text_mark) || strstr(line, "counts unit events")) {
            inside = true, timed = false;
        } else if (tabled && strstr(line, ") #") && isdigit((unsigned char)*line)) {
            line[strcspn(line, " ")] = '\0';
            start_run(&runs, walk.number);
            put_measure(&file->sheet, "elapsed", local_number(line, comma), "seconds");
        } else if (inside && !tabled && parse_text(line, comma, &count)) {
            /* What follows the times is the next run's own output. */
            bool is_time = strcmp(count.unit, "seconds") == 0;
            if (!timed || is_time) add_count(&runs, count, walk.number);
            timed |= is_time;
        }
    }
    return finish(&runs);
}

static bool is_text(struct results_content content) {
    return has_line_starting(content.text, text_mark) || strstr(content.text, "counts unit events");
}

const struct results_reader perf_text_reader = {"perf stat", RESULTS_BENCHMARKS, false, is_text,
                                                read_text};

static const json_t *object_at(const json_t *document, size_t index) {
    return json_is_array(document) ? json_array_get(document, index) : index ? NULL : document;
}

static bool read_json(struct results_content content, struct reading_options options,
                      struct results_file *file, struct error *error) {
    static const char *const parts[] = {"cpu", "core", "die", "socket", "node", "thread", "cache"};
    struct perf_runs runs = {.file = file, .time = NAN};
    const json_t *object;
    (void)options, (void)error;
    for (size_t i = 0; (object = object_at(content.json, i)); i++) {
        struct perf_count count = {.event = json_get_text(object, "event"),
                                   .unit = json_get_text(object, "unit"),
                                   .part = "",
                                   .value = number_in(json_get_text(object, "counter-value")),
                                   .time = json_get_figure(object, "interval"),
                                   .averaged = json_object_get(object, "variance") != NULL};
        for (size_t k = 0; k < COUNT_OF(parts) && !*count.part; k++)
            count.part = json_get_text(object, parts[k]);
        if (*count.event) add_count(&runs, count, 0);
    }
    return finish(&runs);
}

static bool is_json(struct results_content content) {
    return json_object_get(object_at(content.json, 0), "counter-value") != NULL;
}

const struct results_reader perf_json_reader = {"perf stat JSON", RESULTS_BENCHMARKS, true, is_json,
                                                read_json};
