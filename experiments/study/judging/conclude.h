/* From gathered runs to what they support. */
#pragma once
#include "experiments/study/result/result.h"
#include "experiments/study/runs/baseline.h"

/* The study as it is planned, with no findings. The result keeps pointers into the study. */
struct study_result result_of_plan(const struct study *study);
/* Adds all that the runs in use say, but for the claims. */
bool conclude_runs(const struct gathering *gathering, struct study_result *result,
                   struct error *error);

/* Fails if no run has what a claim speaks of. The findings are to be freed in any case. */
bool judge_claims(const struct gathering *gathering, const struct baselines *baselines,
                  struct findings *findings, struct error *error);
/* Sets `open` for each workload that some undecided test could use more runs of. */
void mark_open_claims(const struct study *study, const struct findings *findings, bool *open);
/* Whether more runs of a workload can change none of its verdicts or properties. */
bool workload_is_settled(const struct gathering *gathering, size_t workload);

struct property_tally tally_property(const struct gathering *gathering, size_t first_cell,
                                     const struct property *property, size_t *failed);
