/* Talking to Slurm through sbatch, squeue and scontrol. */
#pragma once
#include "experiments/run/options.h"

struct slurm_queue {
    const struct runner_options *options;
    char *job_name; /* the same for all jobs of one result folder, so no number need be kept */
    char *clusters; /* where sbatch is told to submit, with commas between; "" is this cluster */
    bool warned;
};

enum slurm_answer {
    SLURM_ACCEPTED,
    SLURM_TOO_MANY, /* fewer tasks might be accepted */
    SLURM_AWAY,     /* the controller did not answer, so it may have accepted them or not */
    SLURM_REFUSED,
};

struct slurm_queue slurm_queue_open(const struct runner_options *options, const char *folder);
void slurm_queue_close(struct slurm_queue *queue);

/* The most tasks that an array may have. */
bool slurm_array_limit(const struct slurm_queue *queue, uint64_t *limit, struct error *error);
/* Writes the script into the array's folder, whose path is absolute, and submits it. If Slurm names
 * the cluster that took it, `*cluster` is that, for the caller to free. */
enum slurm_answer slurm_submit(const struct slurm_queue *queue, const char *folder, uint64_t tasks,
                               const struct words *command_line, char **cluster,
                               struct error *error);
/* Adds the number of our tasks that wait or run on a cluster ("" is this one). Warns once if they
 * wait for more than their turn. */
enum slurm_answer slurm_count_tasks(struct slurm_queue *queue, const char *cluster, uint64_t *tasks,
                                    struct error *error);
/* Whether the user has any job at all, whose end would make room under a limit. */
bool slurm_user_has_jobs(const struct slurm_queue *queue);
