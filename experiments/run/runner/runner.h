/* The one runner behind every experiment: a list of runs in, one record a run out.
 *
 * With --out DIR each record is stored, and only missing runs are done. A Slurm task starts the
 * same command line again and does its share when the command reaches runner_run. So a command must
 * ask for the same runs each time it is started, and pass on any code but EXIT_DONE at once. */
#pragma once
#include "experiments/run/options.h"

struct receiver {
    /* Called on the caller's thread, case by case and seed by seed, whatever -j is. The record
     * holds only during the call. */
    void (*take)(void *context, size_t case_index, const struct run_record *record);
    void *context;
    /* Normally the first failed run ends the list with EXIT_RUN_FAILED. With this, `take` gets it,
     * with `failure` set, and must show it; the command then owes the exit code. */
    bool takes_failures;
    /* May stand in the place of `take`. Returning false ends the list with EXIT_BAD_INPUT. */
    bool (*accept)(void *context, size_t case_index, const struct run_record *record,
                   struct error *error);
};

struct runner;

/* `command_line` is all that followed "varisim". It and `options` must outlive the runner. */
struct runner *runner_create(const struct runner_options *options, const struct words *command_line,
                             struct error *error);
void runner_destroy(struct runner *runner);

/* Returns an exit code. Call it again with further seeds as often as needed: warm-ups are kept, so
 * the workloads must stay open until the runner is destroyed. */
int runner_run(struct runner *runner, const struct run_case *cases, size_t count,
               struct receiver receiver, struct error *error);

/* Whether this process may write into the result folder: it has one, and is no Slurm task. */
bool runner_owns_folder(const struct runner *runner);
/* How many runs so far were found in the result folder, and so not done again. */
uint64_t runner_reused(const struct runner *runner);
/* How many runs go at once on this host. */
size_t runner_jobs(const struct runner_options *options);
