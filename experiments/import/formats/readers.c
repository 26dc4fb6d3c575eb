/* What several readers need. */
#include "experiments/import/formats/readers.h"

#include "base/allocate.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <strings.h>

static void remove_colours(char *line) {
    char *to = strchr(line, '\x1b');
    if (!to) return;
    for (const char *from = to; *from;) {
        size_t length = starts_with(from, "\x1b[") ? 2 + strspn(from + 2, "0123456789;") : 0;
        if (length && from[length] == 'm')
            from += length + 1;
        else
            *to++ = *from++;
    }
    *to = '\0';
}

bool walk_on(struct line_walk *walk) {
    if (!*walk->rest) {
        walk_stop(walk);
        return false;
    }
    size_t length = (size_t)(strchrnul(walk->rest, '\n') - walk->rest);
    RESERVE(walk->line, walk->room, length + 1);
    memcpy(walk->line, walk->rest, length);
    walk->line[length] = '\0';
    remove_colours(walk->line);
    walk->rest += length + (walk->rest[length] == '\n');
    walk->number++;
    return true;
}

void walk_stop(struct line_walk *walk) {
    free(walk->line);
    *walk = (struct line_walk){.rest = "", .number = walk->number};
}

bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

bool ends_with(const char *text, const char *end) {
    size_t length = strlen(text), size = strlen(end);
    return length >= size && strcmp(text + length - size, end) == 0;
}

bool has_line_starting(const char *text, const char *start) {
    for (const char *found = text; (found = strstr(found, start)); found++) {
        const char *before = found;
        while (before > text && (before[-1] == ' ' || before[-1] == '\t')) before--;
        if (before == text || before[-1] == '\n') return true;
    }
    return false;
}

double number_in(const char *word) {
    char *end = NULL;
    double number = strtod(word, &end);
    return end != word && !*end && isfinite(number) ? number : NAN;
}

void put_json_value(struct sheet *sheet, const char *name, const json_t *value) {
    if (json_is_number(value))
        sheet_put_number(sheet, name, json_number_value(value));
    else if (json_is_string(value))
        sheet_put(sheet, name, json_string_value(value));
    else if (json_is_boolean(value))
        sheet_put(sheet, name, json_is_true(value) ? "true" : "false");
    else
        sheet_put(sheet, name, !value || json_is_null(value) ? "" : "(not a number)");
}

void put_json_members(struct sheet *sheet, json_t *object) {
    const char *name;
    json_t *value;
    json_object_foreach(object, name, value) put_json_value(sheet, name, value);
}

void put_measure(struct sheet *sheet, const char *name, double value, const char *unit) {
    sheet_put_number(sheet, name, value);
    sheet_set_unit(sheet, name, unit);
}

void prefer_metric(struct results_file *file, const char *metric) {
    for (size_t i = 0; i < file->sheet.column_count; i++)
        if (strcasecmp(file->sheet.columns[i].name, metric) == 0) file->metric = i + 1;
}

bool keep_dump(struct sheet *sheet, uint64_t dump, struct error *error) {
    size_t count = sheet->row_count;
    if (dump == DUMP_ALL) return true;
    if (!dump && count > 1)
        sheet_remark(sheet, count - 1, "of %zu dumps the last is used; --dump chooses another",
                     count);
    if (!dump || dump == DUMP_LAST) dump = count;
    if (!dump || dump > count)
        return fail(error, "%s: there is no dump %" PRIu64 "; it has %zu", sheet->name, dump,
                    count);
    bool *kept = allocate(count, sizeof *kept);
    kept[dump - 1] = true;
    sheet_keep_rows(sheet, kept);
    free(kept);
    return true;
}
