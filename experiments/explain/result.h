/* Where two runs part, or what happens to one cache line. docs/explain.md lists the JSON fields. */
#pragma once
#include "base/csv_writer.h"
#include "base/json_codec.h"
#include "report/report.h"

struct parting_outcome {
    double seed, thread, cycle; /* the last two are NAN if the run never came to that decision */
};

struct parting {
    const char *kind, *lock;
    double cycle, core, turn, agreed;
    struct parting_outcome *outcomes;
    size_t outcome_count;
};

struct thread_slice {
    size_t thread;
    double from, to;
};

struct core_schedule {
    struct thread_slice *slices;
    size_t count;
};

struct run_schedule {
    double seed;
    struct core_schedule *cores;
    size_t core_count;
};

struct schedule_view {
    double from, to;
    struct run_schedule *runs;
    size_t run_count;
};

struct schedule_views {
    struct schedule_view *close, *whole; /* either may be NULL */
};

struct gap_point {
    double work;
    struct number_list cycles; /* by which each run had done it */
    double gap;
};

struct run_gap {
    const char *unit; /* of work */
    struct gap_point *points;
    size_t count;
};

struct line_step {
    double cycle;
    const char *at, *event, *from, *before, *after, *meaning; /* `from` is NULL but for a message */
};

struct line_history {
    const char *address;
    size_t size, steps_in_all;
    struct line_step *steps;
    size_t step_count;
};

struct explain_result {
    json_t *workload, *window, *config, *runs;
    const char *sentence;
    struct line_history *line; /* if there is one, the rest is empty */
    const char *placement;     /* a sentence; NULL in results of version 0.1 */
    struct text_list warnings;
    struct parting *parting; /* NULL if the runs agree */
    struct schedule_views schedules;
    struct run_gap gap;
    struct allocations memory;
};

json_coder code_line_history;
json_t *explain_result_to_json(const struct explain_result *result);
void explain_result_from_json(struct explain_result *result, const json_t *document);
void explain_result_free(struct explain_result *result);

/* The gap, or the line's steps. */
void explain_tabulate(struct csv_writer *csv, const json_t *document, const void *explain_result);
void explain_blocks(struct report *report, const void *explain_result);
