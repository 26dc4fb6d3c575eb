/* The figures of a comparison's document (experiments/judge/comparison.h). Each function shows
 * nothing where the document has nothing for it. */
#pragma once
#include "tools/pages/pages.h"

struct shown_group {
    const json_t *json, *runs; /* the runs' records may be missing */
    const char *name;
    const double *values, *sorted;
    size_t count;
};

struct shown_comparison {
    struct page *page;
    const json_t *document, *pairs;
    struct shown_group *groups;
    size_t count;
    size_t most_runs; /* of any group */
    bool thinned;     /* the values are only some of the runs, sorted */
    bool varies;      /* within some group */
    const char *metric, *axis_title;
    const char *noun;    /* for a group: "machine" where it was simulated */
    bool within_section; /* it begins none of its own */
    bool brief;          /* only the main figures, to keep a page small */
};

struct shown_comparison comparison_read(struct page *page, const json_t *document);
/* The group on `side` "a" or "b" of a pair, or NULL. */
const struct shown_group *group_of(const struct shown_comparison *shown, const json_t *pair,
                                   const char *side);
/* With a row for each group, which holds its values. */
struct row_chart group_rows(const struct shown_comparison *shown);
/* With an empty curve for each group. */
struct curve_chart group_curves(const struct shown_comparison *shown);

/* groups.c */
const char *show_dots(const struct shown_comparison *shown); /* returns the figure's name */
void show_summary(const struct shown_comparison *shown);
void show_distributions(const struct shown_comparison *shown);
/* pairs.c */
void show_speedups(const struct shown_comparison *shown);
/* misleading.c */
void show_game(const struct shown_comparison *shown, const char *dots);
void show_wrong_conclusions(const struct shown_comparison *shown);
const json_t *most_misleading_pair(const struct shown_comparison *shown);
/* sweep.c */
void show_sweep(const struct shown_comparison *shown);
/* metrics.c */
void show_cpi_stacks(const struct shown_comparison *shown);
void show_all_metrics(const struct shown_comparison *shown);
size_t detailed_runs(const struct shown_group *group);       /* how many of its records are used */
const char *runs_used(const struct shown_comparison *shown); /* the same in words */
json_t *part_of_run(const struct shown_group *group, size_t run, const char *part);
/* time.c */
void show_time_series(const struct shown_comparison *shown);
void show_starts(const struct shown_comparison *shown);
/* evidence.c */
void show_overview(const struct shown_comparison *shown); /* facts, warnings and properties */
void show_evidence(const struct shown_comparison *shown); /* all the figures */
/* experiment.c */
void describe_statistics(const struct shown_comparison *shown, struct buffer *text);
