/* Talking to Slurm through sbatch, squeue and scontrol. */
#pragma once
#include "experiments/run/runner.h"

struct slurm_queue {
    const struct runner_options *options;
    char *job_name; /* the same for all jobs of one result folder, so no number need be kept */
    bool warned;
};

bool slurm_array_limit(uint64_t *limit, struct error *error);
/* Writes the script into the array's folder, whose path is absolute, and submits it. */
bool slurm_submit(const struct slurm_queue *queue, const char *folder, uint64_t tasks,
                  const struct words *command_line, struct error *error);
/* How many tasks wait or run. Warns once if they wait for more than their turn. */
bool slurm_count_tasks(struct slurm_queue *queue, uint64_t *tasks, struct error *error);
