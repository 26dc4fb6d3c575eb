/* A property is true or false of one run, or of two; statistical model checking then says whether
 * it holds in a given proportion of all runs. docs/properties.md has the language.
 *
 * To check one on simulated runs: give each term to watch_list_add, run with watch_method, call
 * property_add_run(property, &tally, record_term, record) for each run, then property_judge. */
#pragma once
#include "experiments/judge/options.h"
#include "experiments/property/finding.h"

enum { PROPERTY_TERM_LIMIT = 64 };

struct property;

/* Starts zeroed. Runs (or pairs of runs) on which the property is undefined are not in `count`. */
struct property_tally {
    size_t successes, count, undefined;
    bool has_first; /* a property of two runs keeps the first until the second comes */
    double first[PROPERTY_TERM_LIMIT];
};

struct property *property_parse(const char *text, struct error *error);
void property_destroy(struct property *property);

/* What it needs of each run, in turn, then NULL. */
const char *property_term(const struct property *property, size_t index);
/* The fewest runs that can confirm it, and the fewest that can refute it, whichever is more. */
size_t property_least_runs(const struct property *property,
                           const struct statistics_options *options);

void property_add_run(const struct property *property, struct property_tally *tally,
                      double (*term_value)(const void *run, const char *term), const void *run);

/* `sequential` says that the number of runs depended on their outcomes. */
enum assertion property_assertion(const struct property_tally *tally,
                                  const struct statistics_options *options, bool sequential);
struct property_finding property_judge(const struct property *property,
                                       const struct property_tally *tally, const char *group,
                                       const struct statistics_options *options, bool sequential,
                                       struct allocations *memory);
