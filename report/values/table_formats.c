/* A table as aligned text, Markdown, LaTeX and CSV. */
#include "base/allocate.h"
#include "base/bytes.h"
#include "base/csv_writer.h"
#include "base/quote.h"
#include "report/values/table.h"

#include <string.h>

enum { COLUMN_GAP = 2 };

static char *quoted(const struct table_entry *cell, char *(*quote)(const char *text)) {
    struct figure_text room;
    return quote(cell_text(cell, &room));
}

static int characters(const char *text) {
    int count = 0;
    for (; *text; text++) count += (*text & 0xc0) != 0x80;
    return count;
}

struct column_layout {
    int width;
    bool right;
};

static struct column_layout lay_out(const struct table *table, size_t column) {
    struct column_layout layout = {.right = table_goes_right(table, column)};
    for (size_t row = 0; row < table_rows(table); row++) {
        char *text = quoted(table_at(table, row, column), quote_for_terminal);
        if (characters(text) > layout.width) layout.width = characters(text);
        free(text);
    }
    return layout;
}

void table_write_text(const struct table *table, FILE *stream) {
    struct column_layout *layouts = allocate(table->columns + 1, sizeof *layouts);
    for (size_t column = 0; column < table->columns; column++)
        layouts[column] = lay_out(table, column);
    for (size_t row = 0; row < table_rows(table); row++) {
        int owed = 0; /* spaces are owed until text follows, so that no line ends in them */
        for (size_t column = 0; column < table->columns; column++) {
            char *text = quoted(table_at(table, row, column), quote_for_terminal);
            int padding = layouts[column].width - characters(text);
            if (layouts[column].right) owed += padding;
            if (*text) {
                fprintf(stream, "%*s%s", owed, "", text);
                owed = 0;
            }
            owed += COLUMN_GAP + (layouts[column].right ? 0 : padding);
            free(text);
        }
        fputc('\n', stream);
    }
    free(layouts);
}

void table_write_markdown(const struct table *table, FILE *stream) {
    for (size_t row = 0; row < table_rows(table); row++) {
        for (size_t column = 0; column < table->columns; column++) {
            char *text = quoted(table_at(table, row, column), quote_for_markdown);
            fprintf(stream, "| %s ", text);
            free(text);
        }
        fputs("|\n", stream);
        if (row) continue;
        for (size_t column = 0; column < table->columns; column++)
            fputs(table_goes_right(table, column) ? "|--:" : "|---", stream);
        fputs("|\n", stream);
    }
}

/* A '[' or '*' at the start of a row would be read as an argument of the "\\" before it. */
static char *quote_for_latex(const char *text) {
    static const char *const spelled[][2] = {
        {"\\", "\\textbackslash{}"}, {"~", "\\textasciitilde{}"}, {"^", "\\textasciicircum{}"},
        {"<", "\\textless{}"},       {">", "\\textgreater{}"},    {"|", "\\textbar{}"}};
    char *plain = quote_for_terminal(text);
    struct buffer safe = {0};
    buffer_print(&safe, "%s", *plain == '[' || *plain == '*' ? "{}" : "");
    for (const char *c = plain; *c; c++) {
        size_t i = 0;
        while (i < COUNT_OF(spelled) && *spelled[i][0] != *c) i++;
        if (i < COUNT_OF(spelled))
            buffer_print(&safe, "%s", spelled[i][1]);
        else
            buffer_print(&safe, "%s%c", strchr("&%$#_{}", *c) ? "\\" : "", *c);
    }
    free(plain);
    return safe.data;
}

void table_write_latex(const struct table *table, FILE *stream) {
    fputs("\\begin{tabular}{", stream);
    for (size_t column = 0; column < table->columns; column++)
        fputc(table_goes_right(table, column) ? 'r' : 'l', stream);
    fputs("}\n\\hline\n", stream);
    for (size_t row = 0; row < table_rows(table); row++) {
        for (size_t column = 0; column < table->columns; column++) {
            char *text = quoted(table_at(table, row, column), quote_for_latex);
            fprintf(stream, "%s%s", column ? " & " : "", text);
            free(text);
        }
        fputs(row ? " \\\\\n" : " \\\\\n\\hline\n", stream);
    }
    fputs("\\hline\n\\end{tabular}\n", stream);
}

void table_write_csv(const struct table *table, FILE *stream) {
    struct table flat = table_flattened(table);
    struct csv_writer csv = {.stream = stream};
    for (size_t i = 0; i < flat.count; i++) {
        if (flat.cells[i].kind == CELL_TEXT)
            csv_put_text(&csv, flat.cells[i].text);
        else
            csv_put_number(&csv, flat.cells[i].number.value);
        if ((i + 1) % flat.columns == 0) csv_end_row(&csv);
    }
    table_free(&flat);
}

void table_print(struct table *table, FILE *stream) {
    table_write_text(table, stream);
    table_free(table);
}

void table_print_markdown(struct table *table, FILE *stream) {
    table_write_markdown(table, stream);
    table_free(table);
}
