/* Runs one or two cases with every run observed, and makes their profile. */
#pragma once
#include "experiments/profile/profile.h"
#include "experiments/run/runner/runner.h"

struct profile_request {
    struct profile_subject {
        const char *name;
        struct workload *workload;
        const struct config *config;
    } subjects[2];
    size_t subject_count;
    enum profile_view view;
    struct run_window window;
    uint64_t first_seed, runs; /* 0 runs is the default */
    struct statistics_options statistics;
    bool inlined;             /* an inlined function has a row of its own */
    FILE *folded, *callgrind; /* each may be NULL; see export.h */
};

/* Returns an exit code. `profile` starts zeroed, and is to be freed in any case. */
int profile_make(const struct profile_request *request, struct runner *runner,
                 struct profile *profile, struct error *error);
