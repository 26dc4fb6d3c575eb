#include "report/grid.h"

#include "base/csv_writer.h"
#include "base/json.h"
#include "report/chart/canvas.h"
#include "report/figure.h"

#include <stdlib.h>
#include <string.h>

/* Longer text may wrap within its cell. */
enum { SHORT_CELL = 28 };

static void add_cells(json_t *row, const char *kinds, va_list cells) {
    for (; *kinds; kinds++)
        json_array_append_new(row, *kinds == 't' ? json_text(va_arg(cells, const char *))
                                                 : json_figure(va_arg(cells, double)));
}

void grid_add(json_t *grid, const char *kinds, ...) {
    json_t *row = json_array();
    va_list cells;
    va_start(cells, kinds);
    add_cells(row, kinds, cells);
    va_end(cells);
    json_array_append_new(grid, row);
}

void grid_extend(json_t *grid, const char *kinds, ...) {
    va_list cells;
    va_start(cells, kinds);
    add_cells(json_array_get(grid, json_array_size(grid) - 1), kinds, cells);
    va_end(cells);
}

/* Judged by the first row of the body. The first column names the row. */
static bool holds_figures(const json_t *grid, size_t column) {
    const char *text = json_string_value(json_array_get(json_array_get(grid, 1), column));
    if (!column || !text) return column;
    return strcmp(text, "n/a") == 0 || (*text && !text[strspn(text, "0123456789.,+-<e%[] ")]);
}

static void put_cell(const json_t *cell, const char *element, bool figure, struct buffer *html) {
    const char *text = json_string_value(cell);
    bool wraps = text && strlen(text) > SHORT_CELL;
    buffer_print(html, "<%s%s>", element, wraps ? " class=w" : figure ? " class=n" : "");
    double number = json_is_number(cell) ? json_number_value(cell) : NAN;
    if (text)
        put_escaped(html, text);
    else if (json_is_real(cell))
        buffer_print(html, fabs(number) < 1e6 ? "%.7g" : "%.10g", number);
    else
        put_escaped(html, format_figure(number, 0).text);
}

size_t grid_put_html(const json_t *grid, size_t most, struct buffer *html) {
    size_t rows = json_array_size(grid), shown = rows > most + 1 ? most + 1 : rows;
    buffer_print(html, "<div class=\"scroll\" tabindex=\"0\"><table>");
    for (size_t i = 0; i < shown; i++) {
        const json_t *row = json_array_get(grid, i);
        buffer_print(html, "%s<tr>", i == 0 ? "<thead>" : i == 1 ? "<tbody>" : "");
        for (size_t k = 0; k < json_array_size(row); k++)
            put_cell(json_array_get(row, k), i ? "td" : "th", holds_figures(grid, k), html);
    }
    buffer_print(html, "</table></div>\n");
    return rows - shown;
}

static void put_datum(const json_t *cell, struct buffer *html) {
    double number = json_real_value(cell);
    char digits[32];
    if (json_is_integer(cell)) {
        buffer_print(html, "%" JSON_INTEGER_FORMAT, json_integer_value(cell));
    } else if (json_is_real(cell)) {
        snprintf(digits, sizeof digits, "%.15g", number);
        buffer_print(html, strtod(digits, NULL) == number ? "%.15g" : "%.17g", number);
    } else {
        char *text = json_dumps(cell, JSON_ENCODE_ANY);
        for (const char *c = text; c && *c; c++)
            buffer_put(html, *c == '<' ? "\\u003c" : c, *c == '<' ? 6 : 1);
        free(text);
    }
}

void grid_put_data(const json_t *grid, struct buffer *html) {
    const json_t *row, *above = NULL;
    size_t i;
    json_array_foreach(grid, i, row) {
        size_t first = json_equal(json_array_get(row, 0), json_array_get(above, 0)) ? 1 : 0;
        buffer_print(html, i ? ",[" : "[[");
        for (size_t k = first; k < json_array_size(row); k++) {
            if (k > first) buffer_put(html, ",", 1);
            put_datum(json_array_get(row, k), html);
        }
        buffer_put(html, "]", 1);
        above = row;
    }
    buffer_put(html, "]", 1);
}

void grid_write_csv(const json_t *grid, FILE *stream) {
    struct csv_writer csv = {.stream = stream};
    const json_t *row, *cell;
    size_t i, k;
    json_array_foreach(grid, i, row) {
        json_array_foreach(row, k, cell) {
            if (json_is_number(cell))
                csv_put_number(&csv, json_number_value(cell));
            else
                csv_put_text(&csv, json_is_string(cell) ? json_string_value(cell) : "");
        }
        csv_end_row(&csv);
    }
}
