/* How often each kind of interval errs on anyone's runs: the result of `varisim evaluate`. */
#pragma once
#include "base/csv_writer.h"
#include "experiments/analysis/analysis.h"
#include "stats/evaluation.h"

struct tried_method {
    const char *key, *name;
    struct estimate error_rate;
    double width_percent;
    size_t no_interval; /* samples that gave none */
    bool errs_too_often;
};

struct tried_population {
    const char *name;
    size_t count, method_count;
    double truth;
    struct tried_method *methods;
};

struct interval_trial {
    struct input_summary input;
    const char *metric;
    struct evaluation_plan plan;
    size_t seed, runs_needed_for_exact;
    struct tried_population *populations;
    size_t population_count;
    struct text_list warnings;
    struct allocations memory; /* to be freed in any case */
};

/* `trial` starts zeroed but for its plan and seed. With `speedup`, a draw is a run of the first
 * group over a run of another. The dataset loses its undefined values. */
bool interval_trial_make(struct interval_trial *trial, struct dataset *dataset, bool speedup,
                         struct error *error);
json_coder code_interval_trial;
void interval_trial_blocks(struct report *report, const struct interval_trial *trial);
void interval_trial_csv(struct csv_writer *csv, const struct interval_trial *trial);
