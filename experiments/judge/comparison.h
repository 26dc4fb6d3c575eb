/* The question that is put to the judge: named groups of values, and how to read them. The answer
 * is a struct judgement (judgement.h). */
#pragma once
#include "experiments/judge/options.h"

#include <jansson.h>

/* Beyond this many groups, each is compared with the first alone. */
enum { ALL_PAIRS_LIMIT = 40 };

/* What the simulator knows of a group's runs beside their values. Zero is "unknown" or "no". */
struct run_conditions {
    bool threaded;       /* several threads or processes ran, so their interleaving should vary */
    bool identical;      /* every run took the same number of cycles: they are all one run */
    bool one_placement;  /* all runs had the same page placement */
    double clock;        /* in any one unit; only equality matters */
    double instructions; /* measured in a run, on average */
};

struct group {
    const char *name;
    const double *values; /* in run order; NAN where the metric is undefined or the run failed */
    size_t count;
    const uint64_t *seeds; /* one a value, or NULL */
    bool deterministic;    /* every source of variation was off, so one run tells all */
    size_t failed;         /* how many of the `count` runs failed; any withholds the verdict */
    json_t *varied;        /* {"l2.size": "1MiB"} or NULL; two keys give a two-way ANOVA */
    struct run_conditions conditions;
};

struct comparison {
    const char *metric, *unit; /* the unit may be NULL */
    bool higher_is_better;
    const struct group *groups; /* one group gives a summary and no pairs */
    size_t group_count;
    struct statistics_options statistics; /* its `metric` is not read */
    struct extra_options extra;
    bool paired;         /* the i-th values of all groups belong together */
    bool sequential;     /* the count depended on the values: use methods valid at any time */
    bool against_first;  /* compare each group with the first alone */
    bool without_values; /* keep only some of the values, by rank, and no seeds */
    uint64_t population; /* how many units the paired ones were drawn from; 0 is endless */
    bool mean_speedups;  /* the pairs are benchmarks: also give intervals of the mean speedup */
    bool stand_ins;      /* also say whether each group may stand in for the first */
    /* Each of these may be NULL. */
    const char *sampled;    /* what one value is of: "run" if NULL, or "workload" */
    const char *variation;  /* a sentence on what varied between the runs */
    const char *caveat;     /* a clause for the headline to carry */
    const char *unmeasured; /* a clause on why the values may hide a difference: no `equivalent` */
};

/* Refuses `mean_speedups` where a value is not positive, or there are too many. */
bool comparison_check(const struct comparison *comparison, struct error *error);

/* The fewest runs a group that bound every interval. The groups are not read. */
size_t comparison_least_runs(const struct comparison *comparison);

/* When to stop a `sequential` comparison: once more runs can change no pair's verdict or, if
 * `width_percent` is not 0, once every speedup interval (with one group, its SPA interval) is that
 * narrow. */
bool comparison_is_settled(const struct comparison *comparison, double width_percent);
