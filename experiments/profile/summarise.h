/* From the totals of the runs to the rows of a result. */
#pragma once
#include "experiments/profile/profile.h"
#include "experiments/profile/totals.h"

/* One case, as it was run. */
struct profiled_case {
    const struct case_totals *totals;
    const struct config *config;
    bool exact; /* nothing is perturbed, so one run tells all */
    /* Filled in by summarise_case: all its rows, in the order of the totals'. */
    struct profile_row *rows;
};

void summarise_case(struct profile *profile, struct case_profile *into, struct profiled_case *of);
/* After both cases, and their judgement. */
void summarise_difference(struct profile *profile, const struct profiled_case cases[2]);

/* Of a mean that is known by its sum of squared deviations. */
struct summary summary_of(const struct case_totals *totals, double mean, double squares);
/* The frames that are wide enough to see, depth first. `changes` may be NULL. */
struct flame_frame *flame_frames_of(struct profile *profile, const struct case_totals *totals,
                                    double scale, const double *changes, size_t *count);
/* The costliest files' costly lines, with their neighbours. */
void annotate_sources(struct profile *profile, struct case_profile *into,
                      const struct profiled_case *of);
struct estimate share_estimate(const struct profile *profile, const struct profiled_case *of,
                               const struct row_moments *time);
void figures_of_costs(const struct case_totals *totals, const struct costs *costs, double *figures);
