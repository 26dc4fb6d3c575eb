/* --dry-run: how many runs are missing, and how long they would take. */
#pragma once
#include "experiments/study/plan/study.h"
#include "experiments/study/result/result.h"

/* Simulates each workload for about a second, and gives the result and its workloads an effort. */
bool study_estimate(const struct study *study, struct study_result *result, struct error *error);
