/* Tells the data from what people put around it: titles, headings, comments and totals. */
#include "base/allocate.h"
#include "experiments/import/names.h"
#include "experiments/import/numeral.h"
#include "experiments/import/sheet_parts.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { SAMPLED_ROWS = 200, FOOTER_ROWS = 12, LABEL_COLUMNS = 8 };

struct shape {
    size_t width, cells, numbers, absent; /* the width ends with the last cell that holds text */
    const char *first;
};

static struct shape shape_of(const struct sheet *sheet, size_t row) {
    struct shape shape = {.first = ""};
    for (size_t i = 0; i < sheet->column_count; i++) {
        const char *cell = sheet_cell(sheet, row, i);
        if (!*cell) continue;
        if (!shape.cells++) shape.first = cell;
        shape.width = i + 1;
        shape.numbers += is_numeral(cell);
        shape.absent += is_absent(cell);
    }
    return shape;
}

static size_t sample_end(const struct sheet *sheet, size_t from) {
    return sheet->row_count - from < SAMPLED_ROWS ? sheet->row_count : from + SAMPLED_ROWS;
}

/* The commonest number of cells in the rows that hold numbers. */
static size_t usual_cells(const struct sheet *sheet) {
    size_t *votes = allocate(sheet->column_count + 1, sizeof *votes), usual = 1;
    for (size_t row = 0; row < sample_end(sheet, 0); row++) {
        struct shape shape = shape_of(sheet, row);
        if (shape.numbers && ++votes[shape.cells] >= votes[usual]) usual = shape.cells;
    }
    free(votes);
    return usual;
}

static bool is_comment(const char *cell) {
    return (cell[0] == '#' && (cell[1] == ' ' || cell[1] == '#')) || strncmp(cell, "//", 2) == 0 ||
           strncmp(cell, "```", 3) == 0;
}

static bool shares_a_cell_with_later_rows(const struct sheet *sheet, size_t row) {
    for (size_t i = 0; i < sheet->column_count; i++) {
        const char *cell = sheet_cell(sheet, row, i);
        for (size_t later = row + 1; *cell && later < sample_end(sheet, row); later++)
            if (strcmp(cell, sheet_cell(sheet, later, i)) == 0 && shape_of(sheet, later).numbers)
                return true;
    }
    return false;
}

static bool may_be_bad_value(const char *cell) {
    return *cell == '#' || strpbrk(cell, "0123456789");
}

static bool is_title(const struct sheet *sheet, size_t row, size_t usual) {
    struct shape shape = shape_of(sheet, row), next = shape_of(sheet, row + 1);
    if (!next.cells || is_numeral(shape.first) || is_absent(shape.first)) return false;
    if (is_comment(shape.first)) return shape.cells != usual || !next.numbers;
    if (shape.first[strlen(shape.first) - 1] == ':' && !next.numbers) return true;
    /* Headings may lack the first, as pandas and R write them. */
    if (shape.cells < usual && shape.cells < next.cells && shape.width < next.width &&
        (shape.cells == 1 || !next.numbers))
        return true;
    bool next_is_heading = !next.numbers && !next.absent && next.cells >= usual &&
                           !strchr("([", *next.first) && !is_comment(next.first) &&
                           !shares_a_cell_with_later_rows(sheet, row + 1);
    /* In a lone column, "12 ms" and "#DIV/0!" are more likely bad values than headings. */
    if (next.width == 1 && may_be_bad_value(next.first)) return false;
    return next_is_heading && shape_of(sheet, row + 2).numbers;
}

/* Whether a whole number lies so far from the rest of its column that it may be its name. */
static bool stands_apart(const struct sheet *sheet, size_t row, size_t column) {
    double first = numeral_read(sheet_cell(sheet, row, column)).with_point, low = NAN, high = NAN;
    for (size_t later = row + 1; later < sample_end(sheet, row); later++) {
        struct numeral numeral = numeral_read(sheet_cell(sheet, later, column));
        low = fmin(low, fmin(numeral.with_point, numeral.with_comma));
        high = fmax(high, fmax(numeral.with_point, numeral.with_comma));
    }
    return first == floor(first) && high > low &&
           fmax(low - first, first - high) > 2 * (high - low);
}

static bool find_heading(const struct sheet *sheet, size_t row, enum header_choice *header,
                         struct error *error) {
    struct shape shape = shape_of(sheet, row);
    size_t apart = 0;
    *header = shape.numbers || shape.absent == shape.cells ? HEADER_NO : HEADER_YES;
    if (is_index_name(shape.first) ||
        name_is_among(shape.first, "benchmark workload program name config"))
        *header = HEADER_YES;
    for (size_t i = 0; i < shape.width && *header == HEADER_NO; i++) {
        const char *cell = sheet_cell(sheet, row, i);
        if (is_numeral(cell))
            apart += stands_apart(sheet, row, i);
        else if (!is_absent(cell) && is_numeral(sheet_cell(sheet, row + 1, i)))
            *header = HEADER_YES;
    }
    if (*header == HEADER_YES || apart < 2 || apart < shape.numbers || sheet->row_count - row < 4)
        return true;
    return sheet_fail(sheet, row, error,
                      "these numbers are unlike those below them: they are headings with --header "
                      "yes, and data with --header no");
}

static bool same_cells(const struct sheet *sheet, size_t row, size_t other) {
    for (size_t i = 0; i < sheet->column_count; i++)
        if (strcmp(sheet_cell(sheet, row, i), sheet_cell(sheet, other, i)) != 0) return false;
    return true;
}

static bool is_units_row(const struct sheet *sheet, size_t row) {
    struct shape shape = shape_of(sheet, row);
    return !shape.numbers && shape.cells && strchr("([-", *shape.first);
}

static bool is_footer(const struct sheet *sheet, size_t row, size_t usual) {
    struct shape shape = shape_of(sheet, row);
    bool after_blank = sheet->lines[row] > sheet->lines[row - 1] + 1;
    if (shape.cells == 1 && !shape.numbers && !shape.absent)
        return after_blank || (usual > 1 && strchr(shape.first, ' '));
    if (!is_aggregate_name(shape.first)) return false;
    for (size_t earlier = 0; earlier < row; earlier++)
        if (strcmp(sheet_cell(sheet, earlier, 0), shape.first) == 0) return false;
    return true;
}

/* "mean" where a seed or a benchmark belongs, as under each group of a table. */
static bool is_aggregate(const struct sheet *sheet, size_t heading, size_t row) {
    for (size_t i = 0; i < sheet->column_count && i < LABEL_COLUMNS; i++) {
        const char *cell = sheet_cell(sheet, row, i), *name = sheet_cell(sheet, heading, i);
        if (!isalpha((unsigned char)*cell) || !is_aggregate_name(cell)) continue;
        if (is_index_name(name) && is_numeral(sheet_cell(sheet, heading + 1, i))) return true;
        /* Programs may have these names. */
        if (is_workload_name(name) && !name_is_among(cell, "sum min max median std")) return true;
    }
    return false;
}

static void leave_out(struct sheet *sheet, bool *kept, size_t row, const char *what) {
    kept[row] = false;
    sheet_remark(sheet, row, "'%.60s' is left out as %s", shape_of(sheet, row).first, what);
}

static bool mark_data(struct sheet *sheet, size_t start, bool headed, bool *kept,
                      struct error *error) {
    size_t end = sheet->row_count, usual = usual_cells(sheet), first = start + headed;
    size_t width = headed ? shape_of(sheet, start).width : sheet->column_count;
    for (size_t row = first; row < end; row++) kept[row] = true;
    while (end > first + 1 && sheet->row_count - end < FOOTER_ROWS &&
           is_footer(sheet, end - 1, usual))
        leave_out(sheet, kept, --end, "a total or a note");
    for (size_t row = first; row < end; row++) {
        if (is_comment(sheet_cell(sheet, row, 0)))
            leave_out(sheet, kept, row, "a comment");
        else if (headed && row == first && is_units_row(sheet, row))
            leave_out(sheet, kept, row, "a row of units");
        else if (headed && same_cells(sheet, row, start) && !shape_of(sheet, row).numbers)
            leave_out(sheet, kept, row, "a repeated heading");
        else if (headed && is_aggregate(sheet, start, row))
            leave_out(sheet, kept, row, "a summary of other rows");
        else if (width < sheet->column_count && shape_of(sheet, row).width > width)
            return sheet_fail(sheet, row, error, "%zu cells stand under %zu headings%s",
                              shape_of(sheet, row).width, width,
                              sheet->separator == ',' ? "; a cell with a comma needs quotes" : "");
    }
    return true;
}

static void name_columns(struct sheet *sheet, size_t row, bool headed) {
    for (size_t i = 0; i < sheet->column_count; i++) {
        const char *heading = headed ? sheet_cell(sheet, row, i) : "";
        if (is_comment(heading)) heading += strspn(heading, "#/ ");
        sheet->columns[i].unnamed = !*heading;
        sheet->columns[i].name = *heading ? copy_text(heading) : format_text("column %zu", i + 1);
    }
}

static void drop_empty_columns(struct sheet *sheet) {
    size_t left = 0;
    for (size_t i = 0; i < sheet->column_count; i++) {
        struct column column = sheet->columns[i];
        bool used = !column.unnamed;
        for (size_t row = 0; row < column.count && !used; row++) used = column.cells[row] != 0;
        if (used) {
            sheet->columns[left++] = column;
        } else {
            free(column.name);
            free(column.cells);
        }
    }
    sheet->column_count = left;
}

bool sheet_find_data(struct sheet *sheet, enum header_choice header, struct error *error) {
    if (!sheet->row_count) return fail(error, "%s: every cell is empty", sheet->name);
    size_t start = 0, usual = usual_cells(sheet);
    bool *kept = allocate(sheet->row_count, sizeof *kept);
    for (; start < SAMPLED_ROWS && is_title(sheet, start, usual); start++)
        leave_out(sheet, kept, start, "a title");
    bool good = (header || find_heading(sheet, start, &header, error)) &&
                mark_data(sheet, start, header == HEADER_YES, kept, error);
    if (good) {
        const char *first = shape_of(sheet, start).first;
        if (header == HEADER_YES && sheet->column_count == 1 && may_be_bad_value(first))
            sheet_remark(sheet, start, "'%.60s' is taken as the heading, not as a value", first);
        name_columns(sheet, start, header == HEADER_YES);
        sheet_keep_rows(sheet, kept);
        drop_empty_columns(sheet);
    }
    free(kept);
    return good &&
           (sheet->row_count || fail(error, "%s: there are headings but no data", sheet->name));
}
