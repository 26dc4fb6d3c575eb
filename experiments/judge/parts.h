/* What the files of this folder share. */
#pragma once
#include "base/json.h"
#include "experiments/judge/comparison.h"
#include "report/figure.h"
#include "stats/spa.h"
#include "stats/summary.h"

/* A group without its undefined values. */
struct sample {
    const struct group *group;
    double *values, *sorted;
    struct summary summary;
    bool exact; /* deterministic, and indeed constant */
};

enum verdict { VERDICT_INCONCLUSIVE, VERDICT_A, VERDICT_B, VERDICT_EQUIVALENT };

struct pair {
    const struct sample *a, *b;
    /* If all values are positive, `estimate` and `interval` are of the speedup of b over a.
     * Otherwise they are of b's gain: the difference, signed so that above 0 is better. */
    bool ratio;
    double estimate, level;
    struct interval interval;
    const char *method, *test;
    double p, adjusted_p;
    enum verdict verdict;
    double *matched; /* the speedup or gain of the i-th runs, sorted */
    size_t matched_count;
};

/* One for each group. */
struct sample *samples_create(const struct comparison *comparison);
void samples_free(struct sample *samples, size_t count);

struct spa_goal spa_goal_of(const struct comparison *comparison);
/* The SPA interval of the quantile of `sorted`; `what` ends "the median of ...". */
json_t *spa_to_json(const struct comparison *comparison, const double *sorted, size_t count,
                    bool exact, const char *what);
json_t *group_to_json(const struct comparison *comparison, const struct sample *sample);

size_t pair_count(const struct comparison *comparison);
/* The fewest runs a group that bound a pair's interval at `level`. */
size_t pair_least_runs(const struct comparison *comparison, double level);
struct pair *pairs_judge(const struct comparison *comparison, const struct sample *samples);
void pairs_free(struct pair *pairs, size_t count);
json_t *pair_to_json(const struct comparison *comparison, const struct pair *pair);
/* The "speedup" of a pair in the document, or its "gain" if it has one. */
const json_t *estimate_of(const json_t *pair);

json_t *pair_sentence(const struct comparison *comparison, const struct pair *pair);
/* These two read the groups and pairs that are in the document already. */
json_t *overall_sentence(const json_t *document);
json_t *find_warnings(const json_t *document);

void plot_groups(FILE *stream, const json_t *groups);
