/* The one driver of `run`, `compare`, `study` and `check`. */
#pragma once
#include "experiments/study/result/result.h"
#include "experiments/study/runs/baseline.h"

/* Starts zeroed, but for its first three fields; and is to be freed in any case. */
struct performance {
    struct study *study;
    const struct words *command_line;
    bool judges_claims;

    struct study_result result;
    struct gathering gathering; /* holds every run, for the writers of runs/run_table.h */
    struct baselines baselines;
    struct runner *runner; /* and so the lock of the result folder */
};

/* Does the missing runs, adds more where their number is automatic, judges them, and writes the
 * tables of a study's folder. Returns an exit code: EXIT_DONE if there is a result, whatever it
 * says. */
int study_perform(struct performance *performance, struct error *error);
/* Only works out what that would take. */
bool study_dry_run(struct performance *performance, struct error *error);
void performance_free(struct performance *performance);

/* What the result comes to as an exit code. With EXIT_RUN_FAILED, the error says how many did. */
int study_exit_code(const struct study_result *result, struct error *error);
