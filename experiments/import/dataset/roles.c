/* What the columns of a sheet seem to be for. */
#include "base/allocate.h"
#include "experiments/import/dataset/layout.h"
#include "experiments/import/numeral.h"
#include "stats/summary.h"

#include <string.h>

enum { SAMPLED_ROWS = 1000, SIZE_RATIO = 10 };

/* Whether the cells go up in steps of one from 0 or 1, perhaps starting again. */
static bool counts_rows(const struct sheet *sheet, size_t column) {
    double before = NAN;
    for (size_t row = 0; row < sheet->row_count && row < SAMPLED_ROWS; row++) {
        double now = numeral_read(sheet_cell(sheet, row, column)).with_point;
        if (now != before + 1 && now != 0 && now != 1) return false;
        before = now;
    }
    return sheet->row_count > 2 && before > 1;
}

static enum column_role role_of(const struct sheet *sheet, size_t index) {
    const struct column *column = &sheet->columns[index];
    if (sheet->column_count == 1) return ROLE_NUMBER;
    bool numbered = strpbrk(sheet_cell(sheet, 0, index), "0123456789") != NULL;
    if ((numbered && is_index_name(column->name)) || (column->unnamed && counts_rows(sheet, index)))
        return ROLE_INDEX;
    bool names = name_is_among(column->name, "config configuration group machine variant") ||
                 is_workload_name(column->name);
    return !names && sheet_is_numeric(sheet, index) ? ROLE_NUMBER : ROLE_LABEL;
}

enum column_role *roles_of(const struct sheet *sheet) {
    enum column_role *roles = allocate(sheet->column_count, sizeof *roles);
    for (size_t i = 0; i < sheet->column_count; i++) {
        roles[i] = role_of(sheet, i);
        bool empty = sheet->column_count > 1;
        for (size_t row = 0; row < sheet->row_count && empty; row++)
            empty = !*sheet_cell(sheet, row, i);
        if (empty) roles[i] = ROLE_TAKEN;
    }
    return roles;
}

size_t metric_name_column(const struct sheet *sheet, const enum column_role *roles) {
    for (size_t i = 0; i < sheet->column_count; i++)
        if (roles[i] == ROLE_LABEL &&
            name_is_among(sheet->columns[i].name, "metric stat statistic counter measure"))
            return i;
    return NO_COLUMN;
}

void list_metrics(const struct sheet *sheet, const enum column_role *roles,
                  struct name_set *names) {
    size_t column = metric_name_column(sheet, roles);
    for (size_t row = 0; column != NO_COLUMN && row < sheet->row_count; row++)
        name_set_add(names, sheet_cell(sheet, row, column));
    for (size_t i = 0; column == NO_COLUMN && i < sheet->column_count; i++)
        if (roles[i] == ROLE_NUMBER) name_set_add(names, sheet->columns[i].name);
}

/* A bit for each kind of quantity that the heading mentions. */
static uint64_t quantities_in(const char *heading) {
    static const char *const words[] = {
        "cycle", "tick",    "time",      "second",     "ipc",    "cpi",   "inst",    "mpki",
        "miss",  "latency", "bandwidth", "throughput", "energy", "power", "speedup", "rate"};
    uint64_t found = 0;
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (strcasestr(heading, words[i])) found |= (uint64_t)1 << i;
    return found;
}

static double typical_size(const struct sheet *sheet, size_t column) {
    double sizes[SAMPLED_ROWS];
    size_t count = 0;
    for (size_t row = 0; row < sheet->row_count && row < SAMPLED_ROWS; row++) {
        struct numeral numeral = numeral_read(sheet_cell(sheet, row, column));
        bool comma = sheet->decimal ? sheet->decimal == DECIMAL_COMMA : sheet->separator == ';';
        double value = comma ? numeral.with_comma : numeral.with_point;
        if (isnan(value)) value = comma ? numeral.with_point : numeral.with_comma;
        if (!isnan(value)) sizes[count++] = fabs(value);
    }
    sort_values(sizes, count);
    return sorted_median(sizes, count);
}

bool looks_wide(const struct sheet *sheet, const enum column_role *roles) {
    double least = NAN, most = NAN;
    const char *first = NULL;
    for (size_t i = 0; i < sheet->column_count; i++) {
        if (roles[i] != ROLE_NUMBER) continue;
        if (!first) first = sheet->columns[i].name;
        if (quantities_in(sheet->columns[i].name) != quantities_in(first)) return false;
        double size = typical_size(sheet, i);
        least = fmin(least, size);
        most = fmax(most, size);
    }
    return most <= SIZE_RATIO * least;
}

bool columns_are_runs(const struct sheet *sheet, const enum column_role *roles) {
    bool all = true;
    for (size_t i = 0; i < sheet->column_count && all; i++) {
        if (roles[i] != ROLE_NUMBER) continue;
        const char *name = sheet->columns[i].name;
        char *stem = format_text("%.*s", (int)strcspn(name, "0123456789"), name);
        all = is_index_name(stem) || (sheet->columns[i].unnamed && sheet->row_count == 1);
        free(stem);
    }
    return all;
}

size_t distinct_cells(const struct sheet *sheet, size_t column, size_t other) {
    struct map seen = {0};
    struct buffer both = {0};
    for (size_t row = 0; row < sheet->row_count; row++) {
        const char *cells[] = {sheet_cell(sheet, row, column), "\r", sheet_cell(sheet, row, other)};
        both.size = 0;
        for (size_t i = 0; i < COUNT_OF(cells); i++) buffer_put(&both, cells[i], strlen(cells[i]));
        slot_of_text(&seen, both.data);
    }
    size_t count = seen.count;
    map_free(&seen);
    buffer_free(&both);
    return count;
}
