/* A table of text and numbers. People see a number's rounded text; CSV gets the number itself. */
#pragma once
#include "report/values/figure.h"

#include <stdio.h>

enum cell_kind { CELL_TEXT, CELL_NUMBER, CELL_ESTIMATE };

struct table_entry {
    enum cell_kind kind;
    char *text; /* NULL for a number that is shown with all that it has */
    struct mark number;
};

/* A zeroed struct is empty. The first row is the heading, and sets the number of columns. */
struct table {
    struct table_entry *cells;
    size_t count, room, columns;
    const char *alignment; /* 'l' or 'r' for each column; without it, numbers go right */
};

/* A whole row of fixed text, with tabs between its cells. */
void table_heading(struct table *table, const char *cells);
__attribute__((format(printf, 2, 3))) void table_cell(struct table *table, const char *format, ...);
/* `shown` is such as format_percent(value).text; with NULL, up to seven digits are shown. */
void table_number(struct table *table, double value, const char *shown);
/* Shown as format_figure does. */
void table_figure(struct table *table, double value);
/* Shown as "1.048 [1.021, 1.074]". In CSV it is three columns: NAME, "NAME low", "NAME high". */
void table_estimate(struct table *table, struct mark estimate);
/* Fills the rest of the row with empty cells. */
void table_end_row(struct table *table);
/* A whole row, with an argument for each letter of `kinds`: 't' is text and 'n' a double. */
void table_row(struct table *table, const char *kinds, ...);

void table_free(struct table *table);

/* For the renderers. */

size_t table_rows(const struct table *table); /* with the heading */
const struct table_entry *table_at(const struct table *table, size_t row, size_t column);
bool table_goes_right(const struct table *table, size_t column);
/* `room` holds the text if the cell does not. */
const char *cell_text(const struct table_entry *cell, struct figure_text *room);
/* The same numbers, with every estimate split into three columns. The caller frees it. */
struct table table_flattened(const struct table *table);

void table_write_text(const struct table *table, FILE *stream);
void table_write_markdown(const struct table *table, FILE *stream);
void table_write_latex(const struct table *table, FILE *stream);
void table_write_csv(const struct table *table, FILE *stream);

/* For a table outside a report. Each frees it. */
void table_print(struct table *table, FILE *stream);
void table_print_markdown(struct table *table, FILE *stream);
