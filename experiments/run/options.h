/* The options that say what to run, for how long, how often and where. */
#pragma once
#include "experiments/run/run.h"

/* In place of an exit code: the runs were handed to Slurm, so there is no result yet and no
 * failure either. */
enum { EXIT_HANDED_OVER = -1 };

enum {
    RUN_LIMIT = 100000000,
    /* Machines' seeds start this far apart, so that asking for more runs keeps the earlier ones. */
    SEED_STRIDE = 1000000,
};

struct run_count {
    uint64_t count; /* 0 when --runs is absent or auto: the command has its own default */
    bool automatic;
};

struct replication_options {
    uint64_t seed;
    struct run_count runs;
};

enum executor { EXECUTOR_LOCAL, EXECUTOR_SLURM };

struct slurm_options {
    const char *partition, *account, *time, *memory;
    struct words extra;
    uint64_t runs_per_task, retries;
    bool detach;
};

/* A zeroed struct runs on all host cores and stores nothing. */
struct runner_options {
    uint64_t jobs;
    const char *out;
    unsigned executor;
    struct slurm_options slurm;
};

/* Each fills the struct named beside it. */
extern const struct option_group workload_group;    /* workload_options: --stdin, limits, ... */
extern const struct option_group window_group;      /* window: --warmup, --instructions, ... */
extern const struct option_group replication_group; /* replication_options: --seed, --runs */
extern const struct option_group runner_group;      /* runner_options: -j, --out, --executor, ... */
