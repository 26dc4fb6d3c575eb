/* The parts that a result's blocks are made of. A result that was read back may lack anything. */
#pragma once
#include "experiments/judge/blocks.h"
#include "experiments/study/result/result.h"

/* A row of the suite: a benchmark or, where there are none, a workload. */
struct suite_row {
    const char *name;
    struct judgements judgements;
};

size_t suite_row_count(const struct study_result *result);
struct suite_row suite_row_at(const struct study_result *result, size_t index);
const char *suite_row_noun(const struct study_result *result);

/* grid.c: the table of benchmarks by configurations, its legend and its figures. */
void show_suite(struct report *report, const struct study_result *result);
/* The metrics after the first, by configurations. */
void show_further_metrics(struct report *report, struct judgements judgements,
                          enum report_level level);

/* cpi_stack.c */
void show_largest_saving(struct report *report, const struct workload_result *workload);
void show_cpi_stacks(struct report *report, const struct workload_result *workload,
                     enum report_level level);

/* metrics.c */
double inside_mean(const struct inside_runs *inside, const char *metric);
/* The program's output, every metric, and each core's main ones. */
void show_one_machine(struct report *report, const struct inside_runs *inside);
void show_every_metric(struct report *report, const struct workload_result *workload);

/* time.c */
void show_timelines(struct report *report, const struct workload_result *workload,
                    enum report_level level);
void show_starts(struct report *report, const struct workload_result *workload,
                 enum report_level level);

/* methods.c */
void describe_machines(struct report *report, const struct study_result *result);
void describe_study(struct report *report, const struct study_result *result);
