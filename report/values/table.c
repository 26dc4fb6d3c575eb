#include "report/values/table.h"

#include "base/allocate.h"

#include <string.h>

/* Takes the text over. */
static void add(struct table *table, enum cell_kind kind, char *text, struct mark number) {
    RESERVE(table->cells, table->room, table->count + 1);
    for (char *space = text; space && (space = strpbrk(space, "\n\t"));) *space = ' ';
    table->cells[table->count++] = (struct table_entry){kind, text, number};
}

void table_cell(struct table *table, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add(table, CELL_TEXT, format_text_list(format, arguments), NO_MARK);
    va_end(arguments);
}

void table_number(struct table *table, double value, const char *shown) {
    add(table, CELL_NUMBER, copy_text(shown), (struct mark){value, NAN, NAN});
}

void table_figure(struct table *table, double value) {
    table_number(table, value, format_figure(value, 0).text);
}

void table_estimate(struct table *table, struct mark estimate) {
    add(table, CELL_ESTIMATE, copy_text(format_estimate(estimate).text), estimate);
}

void table_end_row(struct table *table) {
    if (!table->columns) table->columns = table->count;
    while (table->columns && table->count % table->columns) table_cell(table, "%s", "");
}

void table_heading(struct table *table, const char *cells) {
    for (bool more = true; more;) {
        size_t length = strcspn(cells, "\t");
        table_cell(table, "%.*s", (int)length, cells);
        more = cells[length];
        cells += length + 1;
    }
    table_end_row(table);
}

void table_row(struct table *table, const char *kinds, ...) {
    va_list cells;
    va_start(cells, kinds);
    for (; *kinds; kinds++) {
        if (*kinds == 'n') {
            table_number(table, va_arg(cells, double), NULL);
            continue;
        }
        const char *text = va_arg(cells, const char *);
        table_cell(table, "%s", text ? text : "");
    }
    va_end(cells);
    table_end_row(table);
}

void table_free(struct table *table) {
    for (size_t i = 0; i < table->count; i++) free(table->cells[i].text);
    free(table->cells);
    *table = (struct table){0};
}

size_t table_rows(const struct table *table) {
    return table->columns ? table->count / table->columns : 0;
}

const struct table_entry *table_at(const struct table *table, size_t row, size_t column) {
    return &table->cells[row * table->columns + column];
}

static bool column_has(const struct table *table, size_t column, enum cell_kind kind) {
    for (size_t row = 1; row < table_rows(table); row++)
        if (table_at(table, row, column)->kind == kind) return true;
    return false;
}

bool table_goes_right(const struct table *table, size_t column) {
    if (table->alignment)
        return column < strlen(table->alignment) && table->alignment[column] == 'r';
    return column_has(table, column, CELL_NUMBER) || column_has(table, column, CELL_ESTIMATE);
}

const char *cell_text(const struct table_entry *cell, struct figure_text *room) {
    if (cell->text) return cell->text;
    double number = cell->number.value;
    if (!isfinite(number) || number == round(number))
        *room = format_figure(number, 0);
    else
        snprintf(room->text, sizeof room->text, fabs(number) < 1e6 ? "%.7g" : "%.10g", number);
    return room->text;
}

static void add_flattened(struct table *flat, const struct table_entry *cell, bool with_ends) {
    add(flat, cell->kind == CELL_TEXT ? CELL_TEXT : CELL_NUMBER,
        cell->kind == CELL_TEXT ? copy_text(cell->text) : NULL, cell->number);
    if (!with_ends) return;
    table_number(flat, cell->number.low, NULL);
    table_number(flat, cell->number.high, NULL);
}

struct table table_flattened(const struct table *table) {
    struct table flat = {0};
    bool *with_ends = allocate(table->columns + 1, sizeof *with_ends);
    for (size_t column = 0; column < table->columns; column++) {
        struct figure_text room;
        const char *name = cell_text(table_at(table, 0, column), &room);
        table_cell(&flat, "%s", name);
        with_ends[column] = column_has(table, column, CELL_ESTIMATE);
        if (!with_ends[column]) continue;
        table_cell(&flat, "%s low", name);
        table_cell(&flat, "%s high", name);
    }
    table_end_row(&flat);
    for (size_t row = 1; row < table_rows(table); row++)
        for (size_t column = 0; column < table->columns; column++)
            add_flattened(&flat, table_at(table, row, column), with_ends[column]);
    free(with_ends);
    return flat;
}
