/* The stored runs that an `unchanged` claim is held against, whichever model made them. */
#pragma once
#include "experiments/study/runs/gathering.h"

/* Refuses a baseline that measured another window. Has the claims' runs take its page placement and
 * its sharing of the warm-up, unless the user set those: a new default is no regression. */
bool baselines_adopt(struct study *study, struct error *error);

struct baseline {
    struct cell_runs *starts; /* as many as its workload has */
    size_t start_count;
    double clock;
};

/* For each claim, a baseline for each of its tests; NULL for claims without one. */
struct baselines {
    struct baseline **of_claim;
};

/* Replaces what they held. They are to be freed in any case. */
bool baselines_load(struct baselines *baselines, const struct gathering *gathering,
                    struct error *error);
void baselines_free(struct baselines *baselines, const struct study *study);

/* What study.json says of each cell, so that the folder can serve as a baseline. */
json_t *cases_to_json(const struct gathering *gathering);
