/* The files that a study writes into its folder, beside the store's. */
#pragma once
#include "experiments/study/result/result.h"
#include "experiments/study/runs/gathering.h"

/* study.json: the study as it is resolved, and where each of its runs is stored. */
bool save_plan(const struct gathering *gathering, struct error *error);
/* runs.csv, intervals.csv, summary.csv, benchmarks.csv and table.csv. */
bool save_tables(const struct gathering *gathering, const struct study_result *result,
                 struct error *error);
