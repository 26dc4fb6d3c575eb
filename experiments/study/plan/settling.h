/* The steps that every study takes, whether it comes from a file or from a command line. */
#pragma once
#include "experiments/study/plan/study.h"

void study_begin(struct study *study);
struct study_workload *study_add_workload(struct study *study);
void study_options_free(struct study_options *options, struct arguments *arguments);
void study_workload_free(struct study_workload *workload, bool owns_options);

/* Checks the name unless the workload is external, and has the study keep it of every run. */
bool find_criterion(struct study *study, const struct study_workload *workload, const char *name,
                    enum direction better, struct criterion *criterion, struct error *error);
/* Of a list with commas, or else the default. The configurations and starts must be known. */
bool settle_criteria(struct study *study, struct study_workload *workload, const char *names,
                     struct error *error);
/* Of a mix: keeps each process's figures, and plans its runs alone if there is a use for them. */
bool settle_mix(struct study *study, struct study_workload *workload, struct error *error);
/* Whether some run of each process by itself covers the same instructions as in the mix. */
bool can_run_alone(const struct study_workload *workload);

/* The fewest runs that bound every interval, or the usual number if that is more. */
uint64_t usual_runs(const struct study *study);
/* Appends the cell, and takes its name over. */
struct cell *study_add_cell(struct study *study, size_t workload, size_t config, size_t start,
                            char *name, uint64_t first_seed);
