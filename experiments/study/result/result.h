/* What `run`, `compare`, `study` and `check` found. */
#pragma once
#include "experiments/claim/findings.h"
#include "experiments/run/run.h"
#include "stats/summary.h"

/* `run` and `compare` write their one workload at the top of the JSON, with every run. */
enum result_layout { LAYOUT_COMPARISON, LAYOUT_STUDY };

enum table_form { TABLE_SPEEDUP, TABLE_RELATIVE, TABLE_VALUES };

struct metric_summary {
    const char *name;
    struct summary summary;
};

struct cpi_part {
    const char *name; /* "memory" for cpi.memory */
    double mean;
};

/* What the runs of one workload on one configuration hold beside the judged metrics. */
struct inside_runs {
    struct cpi_part *cpi_stack;
    size_t cpi_part_count;
    /* Only of `run` and `compare`. */
    struct metric_summary *metrics;
    size_t metric_count, runs;
    uint64_t first_seed;
    const char *output; /* of that seed */
    size_t other_outputs;
};

/* One metric in each interval of a run, over the seeds. */
struct timeline {
    const char *config, *start, *metric, *unit;
    struct number_list mean, least, most, first_run, runs;
    double cov_percent;
};

/* Variation between starting points against that between seeds, for one configuration. */
struct start_variance {
    const char *name;
    struct number_list means, least, most; /* from each start */
    double ss_between, ss_within, df_between, df_within, f, p;
    double sd_between_starts, sd_between_seeds, start_share_percent;
};

struct starts_analysis {
    struct text_list names;
    struct start_variance *configs;
    size_t config_count;
    double interaction_p;
    enum yes_or_no one_is_enough;
    const char *sentence;
};

/* What --dry-run expects. */
struct effort {
    double runs, missing, cpu_seconds;
    bool at_least;
    double jobs, seconds; /* only of the whole study */
};

/* A judgement for each metric; the first is the one that was asked about. */
struct judgements {
    struct judgement **at;
    size_t count;
};

struct workload_result {
    const char *name, *metric;
    json_t *workload, *command; /* one of the two */
    struct run_window *window;  /* NULL for a command */
    size_t runs_each;
    const char *benchmark;
    double weight;
    struct judgements judgements;
    struct inside_runs *inside; /* for each configuration */
    size_t inside_count;
    struct timeline *timelines;
    size_t timeline_count;
    struct starts_analysis *starts; /* or NULL */
    const char *mix_warning;        /* or NULL */
    struct effort *effort;          /* or NULL */
};

struct config_result {
    const char *name, *section;
    json_t *settings, *varied, *changes;
    json_t *config;   /* only of `run` and `compare` */
    json_t *workload; /* only with --versus */
};

struct benchmark_result {
    const char *name;
    size_t parts;
    bool weighted;
    double covered;
    struct judgements judgements;
};

struct failed_run {
    const char *workload, *config, *start, *failure;
    size_t seed;
};

struct study_result {
    enum result_layout layout;
    enum table_form table;
    const char *name, *file, *model;
    size_t runs, failed;
    double confidence;
    json_t *config, *axes;
    struct config_result *configs;
    struct workload_result *workloads;
    struct benchmark_result *benchmarks; /* none unless some workloads are parts of one */
    struct failed_run *failures;         /* the first few */
    struct property_finding *properties;
    size_t config_count, workload_count, benchmark_count, failure_count, property_count;
    /* The geometric means: how the runs vary on these benchmarks, and how the benchmarks differ. */
    struct judgements over_runs, over_workloads;
    struct findings findings;
    size_t unjudged_claims;
    struct text_list notes;
    const char *variation;
    struct effort *effort; /* or NULL */
    struct allocations memory;
};

void study_result_free(struct study_result *result);

/* In LAYOUT_COMPARISON each "runs" is left empty, for the writer to fill from the runs themselves.
 */
json_t *study_result_to_json(const struct study_result *result);
/* Takes any object, of any release: what it lacks is left out. */
struct study_result study_result_from_json(const json_t *document, enum result_layout layout);

/* The answer, in one sentence. The caller frees it. */
char *study_sentence(const struct study_result *result);
void study_blocks(struct report *report, const struct study_result *result);
/* A row for each workload, configuration and metric; or for each benchmark. */
void study_write_summary(FILE *stream, const struct study_result *result, bool of_benchmarks);
