/* Named groups of values in; what they support out, as one JSON document. Text and pages are drawn
 * from the document alone. docs/statistics.md lists its fields. */
#pragma once
#include "tools/cli/shared_options.h"

#include <jansson.h>

/* Beyond this many groups, each is compared with the first alone. */
enum { ALL_PAIRS_LIMIT = 40 };

struct group {
    const char *name;
    const double *values; /* in run order; NAN where the metric is undefined */
    size_t count;
    const uint64_t *seeds; /* one a value, or NULL */
    bool deterministic;    /* every source of variation was off, so one run tells all */
};

/* A zeroed struct gives the defaults. */
struct extra_options {
    double error_percent; /* report the runs that pin a mean this closely; 1 */
    double power;         /* report the runs that find a difference this often; 0.8 */
    bool bootstrap;       /* also give bootstrap intervals */
    bool details;         /* the text also shows the diagnostics, and every pair's tests */
};
extern const struct option_group extra_group;   /* --error, --power, --bootstrap, --details */
extern const struct option_group pairing_group; /* a bool: --against-first */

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
    bool without_values; /* "values" and "seeds" stay empty; "thinned_values" has some, by rank */
    uint64_t population; /* how many units the paired ones were drawn from; 0 is endless */
};

/* {"metric", "groups", "pairs", "sentence", "warnings", ...}; the caller may add to it. */
json_t *comparison_to_json(const struct comparison *given);
void comparison_print(FILE *stream, const json_t *document);

/* The fewest runs a group that bound every interval in the document. The groups are not read. */
size_t comparison_least_runs(const struct comparison *comparison);

/* When to stop a `sequential` comparison: once every pair has a verdict or, if `width_percent` is
 * not 0, once every speedup interval (with one group, its SPA interval) is that narrow. */
bool comparison_is_settled(const struct comparison *comparison, double width_percent);
