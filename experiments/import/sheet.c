/* Keeps a sheet's cells, and finds its columns. */
#include "base/allocate.h"
#include "base/text.h"
#include "base/warning.h"
#include "experiments/import/names.h"
#include "experiments/import/sheet_parts.h"

#include <string.h>

enum { REMARK_LIMIT = 20, COLUMNS_SHOWN = 12 };

void sheet_free(struct sheet *sheet) {
    for (size_t i = 0; i < sheet->column_count; i++) {
        free(sheet->columns[i].name);
        free(sheet->columns[i].unit);
        free(sheet->columns[i].cells);
    }
    free(sheet->columns);
    free(sheet->lines);
    free(sheet->name);
    buffer_free(&sheet->text);
    map_free(&sheet->by_name);
    words_free_all(&sheet->remarks);
    *sheet = (struct sheet){0};
}

const char *sheet_cell(const struct sheet *sheet, size_t row, size_t column) {
    if (column >= sheet->column_count || row >= sheet->columns[column].count) return "";
    uint32_t place = sheet->columns[column].cells[row];
    return place ? sheet->text.data + place - 1 : "";
}

void sheet_add_row(struct sheet *sheet, size_t line) {
    RESERVE(sheet->lines, sheet->row_room, sheet->row_count + 1);
    sheet->lines[sheet->row_count++] = (uint32_t)line;
}

void sheet_put_at(struct sheet *sheet, size_t index, const char *text) {
    size_t columns = index < sheet->column_count ? sheet->column_count : index + 1;
    sheet->overfull |= columns > SHEET_COLUMN_LIMIT || sheet->text.size > SHEET_BYTE_LIMIT ||
                       columns * sheet->row_count > SHEET_CELL_LIMIT;
    if (sheet->overfull) return;
    RESERVE(sheet->columns, sheet->column_room, columns);
    while (sheet->column_count < columns)
        sheet->columns[sheet->column_count++] = (struct column){0};
    struct column *column = &sheet->columns[index];
    RESERVE(column->cells, column->room, sheet->row_count);
    while (column->count < sheet->row_count) column->cells[column->count++] = 0;
    column->cells[sheet->row_count - 1] = (uint32_t)sheet->text.size + 1;
    buffer_put(&sheet->text, text, strlen(text) + 1);
}

void sheet_put(struct sheet *sheet, const char *name, const char *text) {
    if (sheet->overfull) return;
    uint64_t *slot = slot_of_text(&sheet->by_name, name);
    bool is_new = !*slot;
    if (is_new) *slot = sheet->column_count + 1;
    sheet_put_at(sheet, *slot - 1, text);
    if (is_new && !sheet->overfull) sheet->columns[*slot - 1].name = copy_text(name);
}

void sheet_put_number(struct sheet *sheet, const char *name, double number) {
    char text[32];
    snprintf(text, sizeof text, "%.17g", number);
    sheet_put(sheet, name, text);
}

void sheet_set_unit(struct sheet *sheet, const char *name, const char *unit) {
    if (sheet->overfull || !*unit) return;
    struct column *column = &sheet->columns[*slot_of_text(&sheet->by_name, name) - 1];
    if (!column->unit) column->unit = copy_text(unit);
}

bool sheet_fits(const struct sheet *sheet, struct error *error) {
    return !sheet->overfull ||
           fail(error, "%s: the table is past the limits of %d columns, %d cells and 1 GiB",
                sheet->name, SHEET_COLUMN_LIMIT, SHEET_CELL_LIMIT);
}

static size_t keep(uint32_t *items, size_t count, const bool *kept) {
    size_t left = 0;
    for (size_t i = 0; i < count; i++)
        if (kept[i]) items[left++] = items[i];
    return left;
}

void sheet_keep_rows(struct sheet *sheet, const bool *kept) {
    for (size_t i = 0; i < sheet->column_count; i++)
        sheet->columns[i].count = keep(sheet->columns[i].cells, sheet->columns[i].count, kept);
    sheet->row_count = keep(sheet->lines, sheet->row_count, kept);
}

/* "FILE:LINE", for the caller to free. */
static char *sheet_place(const struct sheet *sheet, size_t row) {
    if (row >= sheet->row_count || !sheet->lines[row]) return copy_text(sheet->name);
    return format_text("%s:%u", sheet->name, sheet->lines[row]);
}

__attribute__((format(printf, 3, 0))) static char *placed(const struct sheet *sheet, size_t row,
                                                          const char *format, va_list arguments) {
    char *place = sheet_place(sheet, row), *cause = format_text_list(format, arguments);
    char *text = format_text("%s: %s", place, cause);
    free(place);
    free(cause);
    return text;
}

bool sheet_fail(const struct sheet *sheet, size_t row, struct error *error, const char *format,
                ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = placed(sheet, row, format, arguments);
    va_end(arguments);
    fail(error, "%s", text);
    free(text);
    return false;
}

void sheet_remark(struct sheet *sheet, size_t row, const char *format, ...) {
    if (sheet->remarks.count == REMARK_LIMIT)
        words_add(&sheet->remarks, format_text("%s: further remarks are not shown", sheet->name));
    if (sheet->remarks.count > REMARK_LIMIT) return;
    va_list arguments;
    va_start(arguments, format);
    words_add(&sheet->remarks, placed(sheet, row, format, arguments));
    va_end(arguments);
}

void sheet_warn(const struct sheet *sheet) {
    for (size_t i = 0; i < sheet->remarks.count; i++) warn_user("%s", sheet->remarks.at[i]);
}

static bool is_exactly(const char *heading, const char *name) {
    return strcmp(heading, name) == 0;
}

/* "time (s)" or "time [s]" */
static bool has_unit_after(const char *heading, const char *name) {
    char *stem = format_text("%.*s", (int)strcspn(heading, "(["), heading);
    bool same = same_name(stem, name);
    free(stem);
    return same;
}

static bool fail_to_find(const struct sheet *sheet, const char *name, struct error *error) {
    struct suggestion nearest = {.typed = name};
    struct listing all = {.most = COLUMNS_SHOWN};
    for (size_t i = 0; i < sheet->column_count; i++) {
        suggestion_offer(&nearest, sheet->columns[i].name);
        listing_add(&all, sheet->columns[i].name);
    }
    char *names = listing_finish(&all);
    fail(error, "%s: there is no '%.120s'; did you mean '%.120s'? It has %s", sheet->name, name,
         nearest.best ? nearest.best : "", names);
    free(names);
    return false;
}

/* Whether `inner` is a statistic of a part of the object that has `outer`. */
static bool lies_within(const char *inner, const char *outer) {
    const char *dot = strrchr(outer, '.');
    return dot && strlen(inner) > strlen(outer) &&
           strncmp(inner, outer, (size_t)(dot - outer) + 1) == 0;
}

static bool have_same_cells(const struct sheet *sheet, size_t column, size_t other) {
    for (size_t row = 0; row < sheet->row_count; row++)
        if (strcmp(sheet_cell(sheet, row, column), sheet_cell(sheet, row, other)) != 0)
            return false;
    return true;
}

/* gem5 has system.cpu.ipc, and the same for each thread as system.cpu.commitStats0.ipc. */
static bool repeats(const struct sheet *sheet, size_t inner, size_t outer) {
    const char *name = sheet->columns[inner].name;
    return lies_within(name, sheet->columns[outer].name) &&
           (strstr(name, "Stats") || have_same_cells(sheet, inner, outer));
}

typedef bool heading_test(const char *heading, const char *name);

static size_t shortest_fit(const struct sheet *sheet, heading_test *fits, const char *name) {
    size_t best = SIZE_MAX;
    for (size_t i = 0; i < sheet->column_count; i++)
        if (fits(sheet->columns[i].name, name) &&
            (best == SIZE_MAX ||
             strlen(sheet->columns[i].name) < strlen(sheet->columns[best].name)))
            best = i;
    return best;
}

static bool check_only_fit(const struct sheet *sheet, heading_test *fits, const char *name,
                           size_t column, struct error *error) {
    struct listing found = {.most = COLUMNS_SHOWN};
    for (size_t i = 0; i < sheet->column_count; i++)
        if (fits(sheet->columns[i].name, name) && !repeats(sheet, i, column))
            listing_add(&found, sheet->columns[i].name);
    char *names = listing_finish(&found);
    if (found.count > 1)
        fail(error, "%s: '%.120s' fits %zu columns: %s", sheet->name, name, found.count, names);
    free(names);
    return found.count == 1;
}

bool sheet_find(const struct sheet *sheet, const char *name, size_t *column, struct error *error) {
    static heading_test *const tests[] = {is_exactly, same_name, has_unit_after, ends_with_parts};
    for (size_t k = 0; k < COUNT_OF(tests); k++) {
        size_t best = shortest_fit(sheet, tests[k], name);
        if (best != SIZE_MAX) return check_only_fit(sheet, tests[k], name, *column = best, error);
    }
    return fail_to_find(sheet, name, error);
}
