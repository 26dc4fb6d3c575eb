/* A screen on our own machine: the design, then the enhanced design, then the follow-up. */
#pragma once
#include "experiments/import/sheet.h"
#include "experiments/run/options.h"
#include "experiments/run/runner/runner.h"
#include "experiments/screen/screening.h"

struct screen_settings {
    struct plan_options plan;
    struct words enhancement;
    uint64_t follow_up;
    const char *metric;
    struct analysis_options analysis;
    const char *export, *responses, *ranks, *after;
    struct sheet_options sheet;
    struct machine_options machine;
    struct workload_options workload;
    struct run_window window;
    struct replication_options replication;
    struct runner_options runner;
};

/* Returns an exit code. The result has its `metric` as soon as there is something to show, even if
 * a later stage fails. */
int screen_simulate(const struct arguments *arguments, const struct words *command_line,
                    const struct screen_settings *settings, const struct plan *plan,
                    struct screen_result *result, struct error *error);
