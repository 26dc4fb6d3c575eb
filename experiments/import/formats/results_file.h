/* A file of results in any format that `analyze` knows, as a sheet. The content tells the format.
 */
#pragma once
#include "experiments/import/sheet.h"

#define DUMP_ALL UINT64_MAX
#define DUMP_LAST (UINT64_MAX - 1)

struct reading_options {
    struct sheet_options sheet;
    uint64_t dump; /* of a gem5 file, from 1; 0 is the last, with a remark if there are several */
};

enum results_kind {
    RESULTS_TABLE, /* its layout must be worked out */
    RESULTS_RUNS,  /* a row is a run; a column "config" names its group, if there are groups */
    RESULTS_LOG,   /* the output of one simulation; its path names its group */
};

struct results_file {
    struct sheet sheet;
    enum results_kind kind;
    const char *format; /* for people: "gem5 statistics" */
    /* What the file says of itself, if anything. */
    size_t metric; /* the column that it was judged by, counting from 1 */
    bool higher_is_better, sequential, paired;
};

/* sheet_free releases it. On failure there is nothing to free. */
bool results_file_read(const char *path, struct reading_options options,
                       struct results_file *source, struct error *error);
