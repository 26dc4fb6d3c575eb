/* A column as numbers. "1,234" reads two ways, so other cells must say which mark is decimal. */
#include "base/allocate.h"
#include "experiments/import/numeral.h"
#include "experiments/import/sheet_parts.h"

#include <math.h>
#include <string.h>

enum { SAMPLED_CELLS = 1000 };

bool sheet_is_numeric(const struct sheet *sheet, size_t column) {
    size_t numbers = 0, others = 0;
    for (size_t row = 0; row < sheet->row_count && numbers + others < SAMPLED_CELLS; row++) {
        const char *cell = sheet_cell(sheet, row, column);
        if (!is_absent(cell)) ++*(is_numeral(cell) ? &numbers : &others);
    }
    return numbers >= others;
}

/* The mark of the first cell that reads one way only. */
static enum decimal_mark mark_shown(const struct sheet *sheet, size_t column) {
    for (size_t row = 0; row < sheet->row_count; row++) {
        const char *cell = sheet_cell(sheet, row, column);
        if (!strpbrk(cell, ".,")) continue;
        struct numeral numeral = numeral_read(cell);
        if (isnan(numeral.with_point) != isnan(numeral.with_comma))
            return isnan(numeral.with_point) ? DECIMAL_COMMA : DECIMAL_POINT;
    }
    return DECIMAL_AUTO;
}

static enum decimal_mark mark_shown_anywhere(const struct sheet *sheet) {
    enum decimal_mark mark = DECIMAL_AUTO;
    for (size_t i = 0; i < sheet->column_count; i++) {
        enum decimal_mark shown = sheet_is_numeric(sheet, i) ? mark_shown(sheet, i) : DECIMAL_AUTO;
        if (shown && mark && shown != mark) return DECIMAL_AUTO;
        if (shown) mark = shown;
    }
    return mark;
}

/* For a cell that reads both ways, in a column where none reads one way. */
static bool settle_mark(struct sheet *sheet, size_t row, const char *cell, enum decimal_mark *mark,
                        struct error *error) {
    bool has_comma = strchr(cell, ',') != NULL;
    if (!has_comma && sheet->separator == ',') *mark = DECIMAL_POINT;
    if (*mark || (*mark = mark_shown_anywhere(sheet))) return true;
    *mark = sheet->separator == ';' ? DECIMAL_COMMA : DECIMAL_POINT;
    if (!has_comma && *mark == DECIMAL_POINT) return true;
    struct numeral numeral = numeral_read(cell);
    if (!has_comma || (sheet->separator != ',' && sheet->separator != ';'))
        return sheet_fail(sheet, row, error,
                          "'%s' is ambiguous: %.15g with --decimal point, %.15g with --decimal "
                          "comma",
                          cell, numeral.with_point, numeral.with_comma);
    bool comma = *mark == DECIMAL_COMMA;
    sheet_remark(sheet, row,
                 "'%s' is ambiguous, and is read as %.15g since '%c' separates the cells; "
                 "--decimal %s makes it %.15g",
                 cell, comma ? numeral.with_comma : numeral.with_point, sheet->separator,
                 comma ? "point" : "comma", comma ? numeral.with_point : numeral.with_comma);
    return true;
}

struct column_style {
    enum decimal_mark mark;
    bool seen, percent;
};

static bool read_cell(struct sheet *sheet, size_t row, size_t column, struct column_style *style,
                      double *value, struct error *error) {
    const char *cell = sheet_cell(sheet, row, column), *name = sheet->columns[column].name;
    *value = NAN;
    if (is_absent(cell)) return true;
    struct numeral numeral = numeral_read(cell);
    if (isnan(numeral.with_point) && isnan(numeral.with_comma))
        return sheet_fail(sheet, row, error, "'%.80s' under '%.80s' is not a number", cell, name);
    if (!style->mark && numeral.with_point != numeral.with_comma &&
        !settle_mark(sheet, row, cell, &style->mark, error))
        return false;
    *value = style->mark == DECIMAL_COMMA ? numeral.with_comma : numeral.with_point;
    if (isnan(*value))
        return sheet_fail(
            sheet, row, error,
            "'%s' under '%.80s' is not a number, since the decimal mark there is a %s", cell, name,
            style->mark == DECIMAL_COMMA ? "comma" : "point");
    if (style->seen && numeral.percent != style->percent)
        return sheet_fail(
            sheet, row, error,
            "'%s' under '%.80s': some numbers there have a %% sign and some have none", cell, name);
    if (fabs(*value) > 1e100)
        return sheet_fail(sheet, row, error, "'%s' under '%.80s' is past the limit of 1e100", cell,
                          name);
    style->seen = true;
    style->percent = numeral.percent;
    return true;
}

double *sheet_numbers(struct sheet *sheet, size_t column, struct error *error) {
    struct column_style style = {.mark =
                                     sheet->decimal ? sheet->decimal : mark_shown(sheet, column)};
    double *values = allocate(sheet->row_count, sizeof *values);
    for (size_t row = 0; row < sheet->row_count; row++) {
        if (read_cell(sheet, row, column, &style, &values[row], error)) continue;
        free(values);
        return NULL;
    }
    return values;
}
