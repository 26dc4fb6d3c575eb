/* What the files of this folder share. */
#pragma once
#include "base/allocate.h"
#include "base/bytes.h"
#include "experiments/judge/judgement.h"
#include "stats/spa.h"

/* Equivalence is withheld on what the tails show, and fewer runs than this seldom show them. So a
 * sequential comparison does not stop sooner on finding no difference. */
enum { RUNS_TO_SEE_TAILS = 30 };

/* A group without its undefined values. */
struct sample {
    const struct group *group;
    double *values, *sorted;
    struct summary summary;
    bool exact; /* deterministic, and indeed constant */
};

/* The speedup or gain of the i-th runs of two groups, sorted. The caller frees `values`. */
struct matched_runs {
    double *values;
    size_t count;
};

/* judgement.c: a judgement is built in steps. This much gives every verdict. */
struct judgement *judgement_begin(const struct comparison *comparison, struct sample **samples);
void samples_free(struct sample *samples, size_t count);
struct estimate estimate_create(double value, struct interval interval, const char *of,
                                const char *method, double confidence, size_t count);
bool counts_workloads(const struct judgement *judgement);

/* group.c */
struct spa_goal spa_goal_of(const struct comparison *comparison);
/* The SPA interval of the quantile of `sorted`; `what` ends "the median of ...". */
struct quantile_estimate estimate_quantile(struct judgement *judgement, const double *sorted,
                                           size_t count, bool exact, const char *what);
void describe_group(struct judgement *judgement, struct judged_group *group,
                    const struct sample *sample);

/* verdict.c */
size_t pair_count(const struct comparison *comparison);
/* The level of each of so many intervals that are to hold together. */
double joint_level(const struct comparison *comparison, size_t intervals);
/* The fewest runs a group that bound a pair's interval at `level`. */
size_t pair_least_runs(const struct comparison *comparison, double level);
struct matched_runs match_runs(const struct comparison *comparison, const struct group *a,
                               const struct group *b, bool ratio);
void judge_pairs(struct judgement *judgement, const struct sample *samples);
/* The speedups or gains that are within `share` of no difference. */
struct interval pair_margin(const struct judged_pair *pair, double share);
/* What keeps a pair whose centres lie in `margin` from being called equivalent, if anything. */
enum withheld pair_departure(const struct judgement *judgement, const struct judged_pair *pair,
                             struct interval margin);
/* Whether a group's runs should have differed, and are all one run. */
bool is_one_run_repeated(const struct judged_group *group);

/* opinions.c, anova.c, mean_speedup.c */
void add_second_opinions(struct judgement *judgement, struct judged_pair *pair,
                         const struct sample *a, const struct sample *b);
void add_anova(struct judgement *judgement);
void add_mean_speedups(struct judgement *judgement, const struct group *groups);
/* The least --margin at which the pair's centres would be equivalent. */
double least_margin_percent(const struct judged_pair *pair);

/* warnings.c, then sentences.c */
void add_warnings(struct judgement *judgement);
void add_sentences(struct judgement *judgement);
/* "their means differ by more than 1%", and the like. */
void put_withheld(struct buffer *text, const struct judgement *judgement,
                  const struct judged_pair *pair, enum withheld reason, double margin_percent);
