/* A table as a JSON array of rows, the first of which is the heading. */
#pragma once
#include "base/bytes.h"

#include <jansson.h>
#include <stdio.h>

/* A new row, with an argument for each letter of `kinds`: 't' is text and 'n' a double. */
void sheet_add(json_t *sheet, const char *kinds, ...);
/* The same, at the end of the last row. */
void sheet_extend(json_t *sheet, const char *kinds, ...);

/* At most `most` rows after the heading; returns how many are left out. */
size_t sheet_put_html(const json_t *sheet, size_t most, struct buffer *html);
/* JSON that is safe within <script>. A row leaves out a first cell that repeats the one above. */
void sheet_put_data(const json_t *sheet, struct buffer *html);
void sheet_write_csv(const json_t *sheet, FILE *stream);
