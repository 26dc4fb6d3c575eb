/* What `run` and `compare` share: one workload on some machines, many times each. */
#pragma once
#include "experiments/judge/comparison.h"
#include "tools/cli/result.h"

struct stopping_options {
    struct words properties;
    uint64_t max_runs;
    double width_percent; /* 0 when absent */
};
extern const struct option_group stopping_group; /* --property, --max-runs, --width */

struct experiment_settings {
    struct machine_options machine;
    struct workload_options workload;
    struct run_window window;
    struct replication_options replication;
    struct stopping_options stopping;
    struct statistics_options statistics;
    struct extra_options extra;
    struct runner_options runner;
    bool against_first;
};

#define EXPERIMENT_OPTION(group, member)                                                           \
    { &(group), offsetof(struct experiment_settings, member) }
#define EXPERIMENT_OPTIONS                                                                         \
    EXPERIMENT_OPTION(workload_group, workload), EXPERIMENT_OPTION(window_group, window),          \
        EXPERIMENT_OPTION(replication_group, replication),                                         \
        EXPERIMENT_OPTION(stopping_group, stopping), EXPERIMENT_OPTION(runner_group, runner),      \
        EXPERIMENT_OPTION(statistics_group, statistics), EXPERIMENT_OPTION(extra_group, extra)

/* Does the runs and emits the comparison's document, with "workload", "window", "config" (of the
 * first machine), "properties", and each group's "config", "varied" and "runs". One machine's
 * "runs" stand at the top instead. Returns an exit code. */
int experiment_perform(struct invocation *invocation, const struct experiment_settings *settings,
                       const struct variant *variants, size_t count, struct error *error);
