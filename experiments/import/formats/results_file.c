#include "base/json_lenient.h"
#include "experiments/import/formats/readers.h"

#include <string.h>

static bool is_anything(struct results_content content) {
    (void)content;
    return true;
}

static bool read_table(struct results_content content, struct reading_options options,
                       struct results_file *file, struct error *error) {
    return sheet_from_text(content.text, options.sheet, &file->sheet, error);
}

static const struct results_reader table_reader = {"table", RESULTS_TABLE, false, is_anything,
                                                   read_table};

/* The first that recognises a file reads it. */
static const struct results_reader *const readers[] = {
    &varisim_reader,           &hyperfine_json_reader, &champsim_json_reader,
    &gem5_json_reader,         &google_json_reader,    &perf_json_reader,
    &go_json_reader,           &json_list_reader,      &gem5_text_reader,
    &champsim_text_reader,     &zsim_reader,           &sniper_reader,
    &google_csv_reader,        &google_console_reader, &go_reader,
    &perf_text_reader,         &perf_csv_reader,       &hyperfine_csv_reader,
    &hyperfine_summary_reader, &table_reader,          NULL,
};

/* perf puts comments among its documents, and people paste JSON with its Markdown fence. */
static bool is_comment(const char *line) {
    return *line == '#' || starts_with(line, "//") || starts_with(line, "```");
}

static const char *after_comments(const char *text) {
    while (is_comment(text += strspn(text, " \t\n"))) text = strchrnul(text, '\n');
    return text;
}

/* No JSON string spans lines, so these are outside any. */
static void blank_comments(char *text) {
    for (; *(text += strspn(text, " \t\n")); text = strchrnul(text, '\n'))
        if (is_comment(text)) memset(text, ' ', strcspn(text, "\n"));
}

static bool is_json(const char *text) {
    text = after_comments(text);
    if (*text != '[') return *text == '{';
    /* A log may start with "[VMEM]" or "[12:00]", and a heading with a unit. */
    text += 1 + strspn(text + 1, " \t\n");
    size_t number = strspn(text, "-+.eE0123456789");
    if (number) return strchr(",]", text[number + strspn(text + number, " \t\n")]) != NULL;
    return strchr("{[]\"", *text) || starts_with(text, "NaN") || starts_with(text, "null");
}

static json_t *load_json(const char *text, size_t size, json_error_t *cause) {
    return json_loads_lenient(text, size, JSON_DECODE_INT_AS_REAL | JSON_ALLOW_NUL, cause);
}

/* One object a line. Leaves `cause` alone unless the first line is one. */
static json_t *load_json_lines(const char *text, json_error_t *cause) {
    json_t *list = json_array();
    struct line_walk walk = {.rest = text};
    while (walk_on(&walk)) {
        if (!*after_comments(walk.line)) continue;
        json_error_t line_cause;
        json_t *item = load_json(walk.line, strlen(walk.line), &line_cause);
        if (item) {
            json_array_append_new(list, item);
            continue;
        }
        line_cause.line = (int)walk.number;
        if (json_array_size(list)) *cause = line_cause;
        walk_stop(&walk);
        json_decref(list);
        return NULL;
    }
    return list;
}

static bool read_content(struct results_content content, struct reading_options options,
                         struct results_file *file, struct error *error) {
    for (const struct results_reader *const *reader = readers; *reader; reader++) {
        if ((*reader)->reads_json != (content.json != NULL) || !(*reader)->recognises(content))
            continue;
        file->format = (*reader)->format;
        file->kind = (*reader)->kind;
        return (*reader)->read(content, options, file, error);
    }
    return fail(error,
                "%s: this JSON is not from varisim, hyperfine, ChampSim, gem5, perf or Google "
                "Benchmark, nor a list",
                file->sheet.name);
}

static bool read_text(struct buffer *text, struct reading_options options,
                      struct results_file *file, struct error *error) {
    struct results_content content = {.text = text->data};
    file->sheet.decimal = DECIMAL_POINT;
    if (is_json(text->data)) {
        json_error_t cause;
        blank_comments(text->data);
        content.json = load_json(text->data, text->size, &cause);
        if (!content.json) content.json = load_json_lines(text->data, &cause);
        if (!content.json)
            return fail(error, "%s:%d: bad JSON: %s", file->sheet.name, cause.line, cause.text);
    }
    bool good = read_content(content, options, file, error);
    json_decref(content.json);
    return good;
}

bool results_file_read(const char *path, struct reading_options options, struct results_file *file,
                       struct error *error) {
    *file = (struct results_file){0};
    struct sheet *sheet = &file->sheet;
    struct buffer text = {0};
    bool good = sheet_load_text(path, sheet, &text, error);
    file->unfinished = !good && ends_with(error->text, ": the file is empty");
    good = good && read_text(&text, options, file, error) && sheet_fits(sheet, error) &&
           ((sheet->column_count && sheet->row_count) ||
            fail(error, "%s: it holds no results", sheet->name));
    buffer_free(&text);
    if (!good) sheet_free(sheet);
    return good;
}
