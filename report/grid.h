/* A table as a JSON array of rows, the first of which is the heading. */
#pragma once
#include "base/bytes.h"

#include <jansson.h>
#include <stdio.h>

/* A new row, with an argument for each letter of `kinds`: 't' is text and 'n' a double. */
void grid_add(json_t *grid, const char *kinds, ...);
/* The same, at the end of the last row. */
void grid_extend(json_t *grid, const char *kinds, ...);

/* At most `most` rows after the heading; returns how many are left out. */
size_t grid_put_html(const json_t *grid, size_t most, struct buffer *html);
/* JSON that is safe within <script>. A row leaves out a first cell that repeats the one above. */
void grid_put_data(const json_t *grid, struct buffer *html);
void grid_write_csv(const json_t *grid, FILE *stream);
