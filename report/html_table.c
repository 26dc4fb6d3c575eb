#include "report/html_table.h"

#include "base/allocate.h"
#include "base/json.h"
#include "report/chart/canvas.h"

#include <string.h>

/* In pixels: what a table has on a phone and on a desk, and what a cell takes beside its text. */
enum { NARROW_ROOM = 340, WIDE_ROOM = 800, CELL_PADDING = 16, WRAPPED_CELL = 130 };
/* text_width() is for a figure's 12 pixels of Helvetica. A table has 14 of the reader's own font,
 * which may be as wide as DejaVu Sans, and is bold in headings. */
static const double TEXT_SCALE = 14.0 / 12 * 1.12, HEADING_SCALE = 1.15;

/* Headings wrap between words, estimates before their interval, and long text anywhere. */
static double least_width(const struct table_entry *cell) {
    struct figure_text room;
    char *text = copy_text(cell_text(cell, &room)), *rest = text;
    double widest = 0;
    for (char *part = NULL; (part = strsep(&rest, cell->kind == CELL_ESTIMATE ? "[" : " "));)
        widest = fmax(widest, TEXT_SCALE * text_width(part));
    free(text);
    return CELL_PADDING + (cell->kind == CELL_TEXT ? fmin(widest, WRAPPED_CELL) : widest + 5);
}

/* A table that would not fit is stacked: each row becomes a list of headings and values. */
static const char *stacking_class(const struct table *table, size_t rows) {
    double width = 0;
    for (size_t column = 0; column < table->columns; column++) {
        double widest = 0;
        for (size_t row = 0; row < rows; row++)
            widest =
                fmax(widest, least_width(table_at(table, row, column)) * (row ? 1 : HEADING_SCALE));
        width += widest;
    }
    return width > WIDE_ROOM ? "stacked" : width > NARROW_ROOM ? "stacked-if-narrow" : NULL;
}

static void put_content(const struct table_entry *cell, struct buffer *html) {
    struct figure_text room;
    const char *text = cell_text(cell, &room);
    const char *interval = cell->kind == CELL_ESTIMATE ? strchr(text, '[') : NULL;
    if (interval)
        buffer_print(html, "%.*s<small>%s</small>", (int)(interval - text), text, interval);
    else
        put_escaped(html, text);
}

static bool has_long_word(const struct table_entry *cell) {
    return cell->kind == CELL_TEXT && least_width(cell) >= CELL_PADDING + WRAPPED_CELL;
}

void table_put_html(const struct table *table, size_t most, struct buffer *html) {
    size_t rows = table_rows(table), shown = rows > most + 1 ? most + 1 : rows;
    const char *stacking = stacking_class(table, shown);
    bool *right = allocate(table->columns + 1, sizeof *right);
    for (size_t column = 0; column < table->columns; column++)
        right[column] = table_goes_right(table, column);
    buffer_print(html, "<table class=\"%s\">", stacking ? stacking : "");
    for (size_t row = 0; row < shown; row++) {
        buffer_print(html, "%s<tr>", row == 0 ? "<thead>" : row == 1 ? "<tbody>" : "");
        for (size_t column = 0; column < table->columns; column++) {
            const struct table_entry *cell = table_at(table, row, column);
            buffer_print(html, row ? "<td" : "<th");
            if (has_long_word(cell) || right[column])
                buffer_print(html, has_long_word(cell) ? " class=w" : " class=n");
            if (stacking && row) {
                buffer_print(html, " data-of=\"");
                put_content(table_at(table, 0, column), html);
                buffer_print(html, "\"");
            }
            buffer_print(html, ">");
            put_content(cell, html);
        }
    }
    buffer_print(html, "</table>\n");
    if (rows > shown)
        buffer_print(html, "<p class=\"aside\">%zu more rows are in the CSV file.</p>",
                     rows - shown);
    free(right);
}

void table_put_listing(const struct table *table, struct buffer *html) {
    enum { NUMBER, SHARE, TEXT, NOTE };
    double greatest = 0, previous = NAN;
    for (size_t row = 1; row < table_rows(table); row++)
        greatest = fmax(greatest, fabs(table_at(table, row, SHARE)->number.value));
    buffer_print(html, "<table class=\"listing\"><thead><tr><th class=n>line<th class=n>share (%%)"
                       "<th>source<tbody>");
    for (size_t row = 1; row < table_rows(table); row++) {
        const struct table_entry *cells = table_at(table, row, 0);
        double heat = fabs(cells[SHARE].number.value) / greatest;
        buffer_print(html, "<tr%s",
                     cells[NUMBER].number.value > previous + 1 ? " class=after-gap" : "");
        if (heat > 0) buffer_print(html, " style=\"--heat:%.2f\"", heat);
        previous = cells[NUMBER].number.value;
        buffer_print(html, "><td class=n>%.0f<td class=n>", previous);
        put_content(&cells[SHARE], html);
        buffer_print(html, "<td><code>");
        put_content(&cells[TEXT], html);
        buffer_print(html, "</code> <i>");
        put_content(&cells[NOTE], html);
        buffer_print(html, "</i>");
    }
    buffer_print(html, "</table>\n");
}

static void put_number(double number, struct buffer *html) {
    char digits[32];
    snprintf(digits, sizeof digits, "%.15g", number);
    if (!isfinite(number))
        buffer_print(html, "null");
    else
        buffer_print(html, strtod(digits, NULL) == number ? "%.15g" : "%.17g", number);
}

static void put_string(const char *text, struct buffer *html) {
    json_t *string = json_text(text);
    char *quoted = json_dumps(string, JSON_ENCODE_ANY);
    for (const char *c = quoted; c && *c; c++)
        buffer_put(html, *c == '<' ? "\\u003c" : c, *c == '<' ? 6 : 1);
    free(quoted);
    json_decref(string);
}

static bool repeats(const struct table_entry *cell, const struct table_entry *above) {
    if (cell->kind != above->kind) return false;
    return cell->kind == CELL_TEXT ? strcmp(cell->text, above->text) == 0
                                   : cell->number.value == above->number.value;
}

void table_put_data(const struct table *table, struct buffer *html) {
    buffer_print(html, "[");
    for (size_t row = 0; row < table_rows(table); row++) {
        size_t end = table->columns;
        while (row && end &&
               repeats(table_at(table, row, end - 1), table_at(table, row - 1, end - 1)))
            end--;
        buffer_print(html, row ? ",[" : "[");
        for (size_t column = 0; column < end; column++) {
            const struct table_entry *cell = table_at(table, row, column);
            if (column) buffer_print(html, ",");
            if (cell->kind != CELL_TEXT)
                put_number(cell->number.value, html);
            else if (row && repeats(cell, table_at(table, row - 1, column)))
                buffer_print(html, "[]");
            else
                put_string(cell->text, html);
        }
        buffer_print(html, "]");
    }
    buffer_print(html, "]");
}
