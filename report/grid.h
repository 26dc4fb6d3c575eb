/* A table as a JSON array of rows, the first of which is the heading. */
#pragma once
#include "base/bytes.h"

#include <jansson.h>
#include <stdio.h>

/* A new row, with an argument for each letter of `kinds`: 't' is text and 'n' a double. */
void grid_add(json_t *grid, const char *kinds, ...);
/* The same, at the end of the last row. */
void grid_extend(json_t *grid, const char *kinds, ...);
