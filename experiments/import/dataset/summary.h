/* How the files were understood: the "input" of a result. */
#pragma once
#include "base/json_codec.h"
#include "experiments/import/dataset/dataset.h"

struct input_summary {
    struct text_list files, remarks;
    const char *format;
    const char *grouped_by, *paired_by, *advice; /* each may be NULL */
    size_t filtered_rows, groups;
    size_t workloads;             /* 0 unless it is a suite */
    size_t least_runs, most_runs; /* of a group, or of a suite's workload in a group */
};

/* Points into the dataset. */
struct input_summary input_summary_of(const struct dataset *dataset);
void code_input_summary(struct json_codec *codec, void *summary);
/* "Read 16 files (ChampSim output) as 2 configurations, ...". The caller frees it. */
char *input_sentence(const struct input_summary *input);
/* "results.csv" or "16 files". The caller frees it. */
char *input_title(const struct input_summary *summary);
