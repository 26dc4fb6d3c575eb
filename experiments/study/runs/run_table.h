/* Every run, written from the spool one at a time. */
#pragma once
#include "experiments/study/runs/gathering.h"

/* A tidy table with a row for each run, or for each interval of each run. */
bool write_run_table(FILE *stream, const struct gathering *gathering, bool of_intervals,
                     struct error *error);
/* The document of `run` or `compare`, with its empty lists of "runs" filled in. */
bool write_json_with_runs(FILE *stream, const json_t *document, const struct gathering *gathering,
                          struct error *error);
