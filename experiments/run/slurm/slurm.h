/* Missing runs as Slurm job arrays.
 *
 * Each array has a folder DIR/slurm/array-XXXXXX with its script, a file `runs` with one line for
 * each task, and what the tasks write (see arrays.h). A task starts the submitting command line
 * again. Only the files say what was done: Slurm is asked only whether anything is still queued. */
#pragma once
#include "experiments/run/list/run_list.h"

#define SLURM_FOLDER_VARIABLE "VARISIM_SLURM_ARRAY"

/* Returns an exit code; with EXIT_DONE, the store has every run of the list. */
int slurm_execute(const struct run_list *list, const struct runner_options *options,
                  const struct words *command_line, struct error *error);
/* Takes in what finished tasks have left. */
bool slurm_collect(struct run_store *store, struct error *error);

struct slurm_task {
    char *folder; /* NULL when this process is no task */
    uint64_t index;
};

struct slurm_task slurm_task_from_environment(void);
/* Whether the task's runs are among these. */
bool slurm_task_is_for(const struct slurm_task *task, const struct run_list *list);
/* Gives the task's share of the list, whose two arrays the caller frees. */
bool slurm_task_begin(const struct slurm_task *task, const struct run_list *list,
                      struct run_list *share, struct error *error);
bool slurm_task_end(const struct slurm_task *task, struct run_store *store, struct error *error);
