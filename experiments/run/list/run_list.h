/* The runner's view of a list of cases, and the two ways to get its missing runs done. */
#pragma once
#include "base/progress.h"
#include "experiments/run/options.h"
#include "experiments/run/store/store.h"
#include "experiments/run/warm_pool.h"

struct run_list {
    const struct run_case *cases;
    size_t count;
    struct run_store *store; /* may be NULL, and then so is `keys` */
    const uint64_t *keys;
    /* Slurm ends a task's processes in any order, so a command that was killed may be no failure of
     * its own: such a run is not stored, and so counts as lost. */
    bool is_slurm_share;
    struct run_progress *progress; /* of the longer list that this is a part of, or NULL */
};

struct run_progress {
    struct progress bar;
    uint64_t finished;
};

struct run_list run_list_part(const struct run_list *list, size_t first, size_t end);

struct position {
    size_t index;
    uint64_t offset; /* from the case's first seed */
};

/* Moves on, if need be, to a run that is not stored. False when there is none. */
bool run_list_seek_missing(const struct run_list *list, struct position *position);
uint64_t run_list_count_missing(const struct run_list *list);

/* Does the missing runs on `jobs` host threads, the caller's among them, and gives the record of
 * every run to `deliver` in order, until that returns anything but EXIT_DONE. */
int run_list_execute(const struct run_list *list, struct warm_pool *pool, size_t jobs,
                     int (*deliver)(void *context, size_t index, const struct run_record *record,
                                    struct error *error),
                     void *context, struct error *error);
