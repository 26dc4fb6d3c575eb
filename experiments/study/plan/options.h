/* The options of a study. A file's keys are the command line's options, and a few more. */
#pragma once
#include "experiments/judge/options.h"
#include "experiments/machines/options.h"
#include "experiments/run/options.h"

enum direction { DIRECTION_OF_METRIC, DIRECTION_LOWER, DIRECTION_HIGHER };

/* Each workload has its own: those of [study], then of its section, then of the command line. */
struct study_options {
    struct machine_options machine;
    struct workload_options workload;
    struct run_window window;
    struct replication_options replication;
    struct statistics_options statistics;
    struct runner_options runner;
    bool against_first;
    uint64_t max_runs;
    double width_percent; /* 0 when absent */
    const char *baseline;
    unsigned table; /* an enum table_form */

    /* Only on the command line of `run` and `compare`. */
    struct extra_options extra;
    struct words properties;
    const char *versus;

    /* Only in a file. */
    const char *run, *command, *read, *starts, *transaction_starts, *checkpoints;
    double timeout;
    enum direction better;
    const char *traces, *simpoints, *benchmark;
    double weight;
    uint64_t mixes, mix_size, mix_seed;
};

/* Each of these fills a whole struct study_options. */
extern const struct option_group stopping_group; /* --max-runs, --width */
extern const struct option_group property_group; /* --property */
extern const struct option_group versus_group;   /* --versus */
extern const struct option_group table_group;    /* --baseline, --table */
