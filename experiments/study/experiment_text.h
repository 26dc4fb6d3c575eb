/* An experiment's document as text, and as a table with one row a run. */
#pragma once
#include "tools/cli/result.h"

void experiment_print(FILE *stream, const json_t *document, const void *unused);
void experiment_tabulate(struct csv_writer *csv, const json_t *document, const void *unused);
