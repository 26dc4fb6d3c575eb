/* A study's runs as they come in. Memory holds one number for each run and term. */
#pragma once
#include "experiments/run/runner/runner.h"
#include "experiments/study/plan/study.h"
#include "experiments/study/runs/spool.h"

/* The runs of one cell, seed by seed. */
struct cell_runs {
    uint64_t first_seed;
    struct kept_run {
        uint64_t place; /* in the spool */
        bool failed, threaded;
    } * runs;
    double *values; /* for each run, every term of the study; NAN where undefined or failed */
    size_t run_room, value_room;
    /* Runs are added in batches, and those past the count that settles the question are unused. */
    size_t done, used;
};

struct gathering {
    const struct study *study;
    struct cell_runs *cells;
    struct spool *spool;
    double *ipc_alone;
    uint64_t taken; /* runs of any kind, done or found stored */
};

struct gathering gathering_begin(const struct study *study);
void gathering_free(struct gathering *gathering); /* takes a zeroed one */

/* Brings each workload's cells up to its number in `targets`. Returns an exit code; failed runs are
 * only noted, unless the runs of a command line have done nothing but fail. */
int gathering_extend(struct gathering *gathering, struct runner *runner, const uint64_t *targets,
                     struct error *error);
void gathering_use(struct gathering *gathering, size_t workload, size_t runs);

/* Of a mix, adds its speedups against the runs alone, in a copy of the record's values that the
 * caller frees. */
struct run_record gathering_complete(const struct gathering *gathering, const struct cell *cell,
                                     const struct run_record *record);
void cell_runs_add(struct cell_runs *runs, const struct study *study,
                   const struct run_record *record, uint64_t place);
void cell_runs_free(struct cell_runs *runs);

/* Shows the whole record of each run in use. */
bool gathering_visit(const struct gathering *gathering, size_t cell,
                     void (*see)(void *context, const struct run_record *record), void *context,
                     struct error *error);
