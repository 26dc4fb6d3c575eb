/* Where the time goes, in one case or between two: the result of `varisim profile`. Times and
 * counts are means over the runs, and whatever does not apply is NAN. docs/profile.md has the JSON.
 */
#pragma once
#include "base/csv_writer.h"
#include "base/json_codec.h"
#include "experiments/judge/judgement.h"
#include "experiments/profile/follow/followed_run.h"
#include "report/report.h"

#define PROFILE_VIEWS "function|line|lock|cache-line"

/* A row's figures: first those of costs.h, whose causes are in cycles here. */
enum row_figure {
    FIGURE_CYCLES = COSTS, /* its own; for a lock, of waiting; for a line, of coherence stalls */
    FIGURE_INCLUSIVE,
    FIGURE_HOLDING,
    FIGURE_ACQUISITIONS,
    FIGURE_CONTENDED,
    FIGURE_CONTENDED_PERCENT,
    FIGURES
};

/* A source line that calls a lock or touches a cache line. */
struct profile_site {
    const char *name;
    double acquisitions, waiting, reads, writes;
};

/* Bytes are given as in "0-7, 16-23". */
struct profile_thread {
    size_t thread;
    const char *reads, *writes;
};

struct profile_row {
    const char *name;
    const char *function;                   /* of a source line; else NULL */
    const char *kind;                       /* of a lock; else NULL */
    const char *sharing, *advice, *address; /* of a cache line; else NULL */
    struct estimate share;                  /* in percent */
    double figures[FIGURES];
    struct profile_site *sites;
    struct profile_thread *threads;
    size_t site_count, thread_count;

    /* In a difference, `figures` are the second case's less the first's. */
    double first, second;
    struct estimate difference;
    bool changed; /* beyond what chance explains */
    bool cause;   /* and it is a part of a whole that changed, in the same direction */
};

struct annotated_line {
    size_t number;
    const char *text, *note; /* each may be NULL */
    struct mark share;
};

struct annotated_file {
    const char *path;
    struct annotated_line *lines;
    size_t count;
};

struct case_profile {
    const char *name;
    size_t runs, first_seed;
    struct number_list cycles; /* the length of each run */
    double totals[FIGURES];
    struct profile_row *rows; /* the costliest first */
    size_t row_count, rows_left_out;
    /* The rows that are shown to grow with the run's length; a `share` is of its variance. */
    struct profile_row *spread;
    size_t spread_count;
    double cov_percent;
    struct flame_frame *frames;
    struct annotated_file *files;
    size_t frame_count, file_count;
};

struct profile {
    enum profile_view view;
    double confidence;
    const char *sentence, *variation; /* the answer, and what varied between the runs */
    struct case_profile *cases;
    size_t case_count;

    /* With two cases. */
    struct judgement *judgement; /* of their run times */
    const char *unit;            /* of differences: cycles or, if the clocks differ, ns */
    struct estimate whole_difference;
    double idle_difference;
    struct profile_row *differences; /* the greatest part first */
    struct flame_frame *changed_frames;
    size_t difference_count, changed_frame_count;

    struct text_list warnings;
    struct allocations memory;
};

void profile_free(struct profile *profile);
json_t *profile_to_json(const struct profile *profile);
struct profile profile_from_json(const json_t *document);
void profile_blocks(struct report *report, const struct profile *profile);
/* A row for each of the result's, with all its figures. */
void profile_csv(struct csv_writer *csv, const struct profile *profile);

/* For the files of this folder. */

const char *figure_name(enum profile_view view, size_t figure);
/* The cause, in costs.h, that has the greatest part of `figures` in the direction of `sign`. */
enum cost main_cause(const double *figures, double sign);
const char *cause_name(enum cost cause);
const char *profile_sentence(struct profile *profile);
