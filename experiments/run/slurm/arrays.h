/* The folders of submitted arrays, which are all that one command leaves for the next.
 *
 *     runs               a line for each task, of seed ranges
 *     notes.json         the array's clusters, and how many rounds before it brought nothing back
 *     job.sh             the script
 *     task-N.log         what the task printed
 *     task-N-PID.part    its records so far; renamed to .done when it has them all
 *     task-N.collected   left in place of the .done file
 */
#pragma once
#include "experiments/run/list/run_list.h"

/* In `runs`, four numbers in hexadecimal. */
struct seed_range {
    uint64_t case_index, key, first_seed, runs;
};

/* Takes the next range from a line; false at its end. */
bool seed_range_read(const char **line, struct seed_range *range);

struct array_notes {
    const char *clusters;
    uint64_t fruitless_rounds;
};

/* Makes a folder for up to `*tasks` tasks of the missing runs from `*at` on, and updates both. The
 * caller frees its path. */
char *array_create(const struct run_list *list, struct position *at, uint64_t *tasks,
                   uint64_t runs_per_task, struct error *error);
bool array_write_notes(const char *folder, struct array_notes notes, struct error *error);
void array_remove(const char *folder);

/* Adds each cluster that holds an array, once; "" is this one. An array without notes is taken to
 * be on `otherwise`. words_free_all frees them. */
void arrays_list_clusters(const struct run_store *store, const char *otherwise,
                          struct words *clusters);

/* What the arrays have come to. */
struct round_outcome {
    uint64_t collected; /* runs that were new to the store */
    /* Known once the arrays are closed: */
    uint64_t submitted, lost, fruitless_before;
    char *last_words; /* from the log of a task that did not finish; the caller frees it */
};

/* Takes in the records of the tasks that have finished. */
bool arrays_collect(struct run_store *store, struct round_outcome *outcome, struct error *error);
/* Only when nothing is queued: takes in unfinished records too, and removes the folders. */
bool arrays_close(struct run_store *store, struct round_outcome *outcome, struct error *error);
