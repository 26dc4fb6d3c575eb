/* A tidy table with a row for each run of a study, or for each interval of each run. Rows wait in a
 * temporary file, because the columns are known only after the last. */
#pragma once
#include "base/csv_writer.h"
#include "experiments/study/plan/study.h"

struct run_table;

struct run_table *run_table_create(const struct study *study, bool of_intervals,
                                   struct error *error);
void run_table_destroy(struct run_table *table);

bool run_table_add(struct run_table *table, size_t cell, const struct run_record *record,
                   struct error *error);
/* After the last run. Takes NULL too. */
bool run_table_finish(struct run_table *table, struct error *error);
void run_table_write(struct run_table *table, struct csv_writer *csv);
