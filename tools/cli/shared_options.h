/* The option groups that several commands share. Each fills the struct named beside it:
 *
 *     struct settings { struct machine_options machine; struct window window; ... };
 *     static const struct option_use options[] = {
 *         {&own_group, 0},
 *         {&machine_group, offsetof(struct settings, machine)},
 *         {&window_group, offsetof(struct settings, window)},
 *         {0}};
 */
#pragma once
#include "base/options.h"
#include "experiments/machines/machines.h"
#include "experiments/run/runner.h"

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

struct statistics_options {
    const char *metric; /* NULL when absent */
    double confidence, proportion;
    unsigned spa; /* 0 is exact, 1 is paper */
    double margin_percent;
};

extern const struct option_group machine_group;     /* machine_options: -c, --set */
extern const struct option_group vary_group;        /* the same machine_options: --vary */
extern const struct option_group workload_group;    /* workload_options: --stdin, limits, ... */
extern const struct option_group window_group;      /* window: --warmup, --instructions, ... */
extern const struct option_group replication_group; /* replication_options: --seed, --runs */
extern const struct option_group statistics_group;  /* statistics_options: --metric, ... */
extern const struct option_group runner_group;      /* runner_options: -j, --out, --executor, ... */

/* "2" or "2%", not negative. */
bool parse_percent(const char *text, double *percent, struct error *error);
bool store_share(void *field, const char *text, struct error *error);

/* The row of --confidence, for a command that takes no other statistics option. */
#define CONFIDENCE_OPTION(offset)                                                                  \
    {                                                                                              \
        "confidence", OPTION_CUSTOM, offset, "C", .help = "of intervals and verdicts",             \
                                                  .initial = "0.95", .parse = store_share          \
    }
