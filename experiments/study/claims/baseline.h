/* The stored runs that an `unchanged` claim is held against, whichever model made them. */
#pragma once
#include "experiments/study/results/results.h"

/* For each claim, a series for each of its tests; NULL for claims without a baseline. */
struct baselines {
    struct series **of_claim;
};

/* The baselines are to be freed in any case. */
bool baselines_load(struct baselines *baselines, const struct study *study, struct error *error);
void baselines_free(struct baselines *baselines, const struct study *study);
