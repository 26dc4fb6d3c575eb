/* One test of a claim. Each function adds "evidence" and its figures to `entry`. */
#pragma once
#include "experiments/study/plan/study.h"

/* From best to worst: a claim's finding is the worst of its tests'. */
enum finding { FINDING_HOLDS, FINDING_UNDECIDED, FINDING_REFUTED };

struct decision {
    enum finding finding;
    double
        runs; /* about how many would decide it, as a multiple of those at hand; NAN if unknown */
};

/* Of the comparison's two groups, the second is the one that the claim is about. */
struct decision decide_comparison(const struct claim_test *test,
                                  const struct comparison *comparison, json_t *entry);
struct decision decide_property(const struct property *property, const struct property_tally *tally,
                                const struct statistics_options *options, json_t *entry);
