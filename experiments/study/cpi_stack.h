/* Where the cycles of each machine go, so that a user sees why one wins. */
#pragma once
#include <jansson.h>
#include <stdio.h>

/* {"base": 0.25, "memory": 0.4, ...}: the mean of each cpi.NAME metric over the runs. */
json_t *cpi_stack_of(const json_t *runs);
/* The "cpi_stack" of each of a document's groups, side by side. */
void cpi_stack_print(FILE *stream, const json_t *document);
