/* Splits separated text into cells, with libcsv. */
#pragma once
#include <stdbool.h>
#include <stddef.h>

enum { CSV_NO_SEPARATOR = '\n' };

struct csv_cell {
    char *text;  /* without its quotes; may be changed, and holds until the handler returns */
    size_t line; /* where its row starts */
    bool starts_row;
};

/* `text` has '\n' after each line, and no '\r'. A quote that does not enclose a whole cell, as in
 * `"big" run`, is a character like any other. The handler returns false to stop. Returns the line
 * of a quote that is never closed, or 0. */
size_t csv_split(const char *text, char separator,
                 bool (*handler)(void *context, struct csv_cell cell), void *context);
