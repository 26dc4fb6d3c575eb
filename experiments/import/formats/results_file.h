/* A file of results in any format that `analyze` knows, as a sheet. The content tells the format.
 */
#pragma once
#include "experiments/import/sheet.h"

#define DUMP_ALL UINT64_MAX
#define DUMP_LAST (UINT64_MAX - 1)

/* Columns that readers fill beside the metrics. A row's failure is its cause, or empty. */
#define WORKLOAD_COLUMN "workload"
#define FAILURE_COLUMN "failure"

struct reading_options {
    struct sheet_options sheet;
    uint64_t dump;      /* from 1; 0 is the last, with a remark if there are several */
    const char *metric; /* that which is wanted, or NULL */
    bool metric_only;   /* no other is, so a reader may pass them over */
    bool alone;         /* this is the only file */
};

enum results_kind {
    RESULTS_TABLE,      /* its layout must be worked out */
    RESULTS_RUNS,       /* a row is a run; a column "config" names its group, if there are groups */
    RESULTS_BENCHMARKS, /* a row is a run of what the first column names */
    RESULTS_LOG,        /* the output of one simulation; its path names its group */
};

struct results_file {
    struct sheet sheet;
    enum results_kind kind;
    const char *format; /* for people: "gem5 statistics" */
    /* What the file says of itself, if anything. */
    size_t metric; /* the column to use by default, counting from 1 */
    bool directed, higher_is_better, sequential, paired;
    bool unfinished; /* reading failed because the file is empty or its run stopped early */
};

/* sheet_free releases it. On failure there is nothing to free. */
bool results_file_read(const char *path, struct reading_options options, struct results_file *file,
                       struct error *error);
