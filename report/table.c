#include "report/table.h"

#include "base/allocate.h"
#include "base/quote.h"

#include <string.h>

void table_cell(struct table *table, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text_list(format, arguments);
    va_end(arguments);
    for (char *space = text; (space = strpbrk(space, "\n\t"));) *space = ' ';
    RESERVE(table->cells, table->room, table->count + 1);
    table->cells[table->count++] = quote_for_terminal(text);
    free(text);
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

static bool goes_right(const struct table *table, size_t column) {
    return table->alignment && column < strlen(table->alignment) && table->alignment[column] == 'r';
}

static int characters(const char *text) {
    int count = 0;
    for (; *text; text++) count += (*text & 0xc0) != 0x80;
    return count;
}

static void table_free(struct table *table) {
    for (size_t i = 0; i < table->count; i++) free(table->cells[i]);
    free(table->cells);
    *table = (struct table){0};
}

void table_print(struct table *table, FILE *stream) {
    int *widths = allocate(table->columns + 1, sizeof *widths), owed = 0;
    for (size_t i = 0; i < table->count; i++) {
        int *width = &widths[i % table->columns], length = characters(table->cells[i]);
        if (length > *width) *width = length;
    }
    for (size_t i = 0; i < table->count; i++) {
        size_t column = i % table->columns;
        int padding = widths[column] - characters(table->cells[i]);
        bool right = goes_right(table, column);
        if (right) owed += padding;
        /* Spaces are owed until text follows, so that no line ends in them. */
        if (*table->cells[i]) {
            fprintf(stream, "%*s%s", owed, "", table->cells[i]);
            owed = 0;
        }
        owed += 2 + (right ? 0 : padding);
        if (column + 1 < table->columns) continue;
        fputc('\n', stream);
        owed = 0;
    }
    free(widths);
    table_free(table);
}

void table_print_markdown(struct table *table, FILE *stream) {
    for (size_t i = 0; i < table->count; i++) {
        char *text = quote_for_markdown(table->cells[i]);
        fprintf(stream, "| %s %s", text, (i + 1) % table->columns ? "" : "|\n");
        free(text);
        if (i + 1 != table->columns) continue;
        for (size_t column = 0; column < table->columns; column++)
            fputs(goes_right(table, column) ? "|--:" : "|---", stream);
        fputs("|\n", stream);
    }
    table_free(table);
}
