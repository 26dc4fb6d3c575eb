/* What is kept in memory of a study's runs: one number for each run and term. */
#pragma once
#include "experiments/study/results/run_table.h"
#include "experiments/study/results/timeline.h"

/* The runs of one workload on one configuration: all seeds of a start, then those of the next. */
struct series {
    double **values; /* for each of the study's terms; NAN where undefined or failed */
    uint64_t *seeds;
    size_t count, failed;
    json_t *cpi_sums; /* {"base": the sum of cpi.base over the runs, ...} */
};

struct results {
    const struct study *study;
    struct series *series;              /* by workload, then configuration */
    struct timeline *timelines;         /* for each cell */
    struct run_table *runs, *intervals; /* NULL where no table is wanted */
    json_t *failures;                   /* the first few */
    uint64_t failed;
};

struct series series_create(const struct study *study, size_t room);
void series_add(struct series *series, const struct study *study, const struct run_record *record);
void series_free(struct series *series, const struct study *study);

/* The results are to be freed in any case. */
bool results_begin(struct results *results, const struct study *study, bool with_tables,
                   struct error *error);
void results_free(struct results *results);
/* Does the study's runs, or finds them stored. Returns an exit code; failed runs are only noted. */
int results_gather(struct results *results, struct runner *runner, struct error *error);

const struct series *results_series(const struct results *results, size_t workload, size_t config);
struct group results_group(const struct results *results, size_t workload, size_t config,
                           const struct criterion *criterion);
/* A comparison of such groups, which the caller fills in. Several starts make it paired, so that
 * like is compared with like. */
struct comparison results_comparison(const struct results *results, size_t workload,
                                     const struct criterion *criterion);

/* The i-th value is the geometric mean, over the workloads and their starts, of how much better the
 * i-th run is than the geometric mean of the first configuration. `about` and `criteria` have an
 * entry for each workload. The caller frees the values. */
struct group results_suite_group(const struct results *results, size_t config, const bool *about,
                                 const struct criterion *criteria);
struct comparison results_suite_comparison(const struct results *results);

/* The study's description, with a comparison for each workload and one for the suite. */
json_t *results_to_json(const struct results *results);
/* The analysis of a workload's starting points; null if it has only one. */
json_t *starts_to_json(const struct results *results, size_t index);

void study_print_heading(FILE *stream, const json_t *document);
void study_print_summary(FILE *stream, const json_t *document);
void study_print_failures(FILE *stream, const json_t *document);
void study_tabulate_summary(struct csv_writer *csv, const json_t *document);
