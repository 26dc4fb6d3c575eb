/* A table with aligned columns, for a terminal or as Markdown. A zeroed struct is empty. */
#pragma once
#include <stdbool.h>
#include <stdio.h>

struct table {
    char **cells;
    size_t count, room, columns;
    const char *alignment; /* 'l' or 'r' for each column; columns beyond it, or all, go left */
};

/* The first row is the heading, and sets the number of columns. Cells may hold any bytes. */
__attribute__((format(printf, 2, 3))) void table_cell(struct table *table, const char *format, ...);
void table_end_row(struct table *table);
/* A whole row of fixed text, with tabs between its cells. */
void table_heading(struct table *table, const char *cells);

/* Each frees the table. */
void table_print(struct table *table, FILE *stream);
void table_print_markdown(struct table *table, FILE *stream);
