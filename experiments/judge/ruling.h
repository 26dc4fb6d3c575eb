/* Whether a judged pair bears out a claim such as "b beats a by 2%". */
#pragma once
#include "experiments/judge/judgement.h"

enum relation { RELATION_BEATS, RELATION_MATCHES, RELATION_NO_WORSE };
enum outcome { OUTCOME_HOLDS, OUTCOME_UNDECIDED, OUTCOME_REFUTED };

struct ruling {
    enum outcome outcome;
    struct interval needs; /* where the speedup must lie; an end may be infinite */
    /* Whether to stop a `sequential` comparison: it is decided, or more runs will not help. */
    bool settled;
    /* If the runs are too few for any interval, the fewest of each that give one; otherwise 0. No
     * estimate of the runs that decide a claim can hold, as the truth may lie at its bound. */
    size_t least_runs;
    char evidence[400]; /* "speedup 1.05 [1.03, 1.07]", and why an outcome is withheld */
};

/* The claim is about the pair's b. `margin` is a share, 0.02 for 2%, or NAN for the comparison's
 * own. A `sequential` judgement gives a ruling that is valid at any stopping time. */
struct ruling pair_ruling(const struct judgement *judgement, const struct judged_pair *pair,
                          enum relation relation, double margin);
