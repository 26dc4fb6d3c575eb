/* What `varisim uncertainty` is told, on the command line and in a model file. */
#pragma once
#include "base/ini_file.h"
#include "experiments/import/sheet.h"
#include "experiments/machines/device_options.h"
#include "experiments/machines/options.h"
#include "experiments/run/options.h"
#include "experiments/run/runner/runner.h"
#include "traces/request_trace.h"

enum { POINT_LIMIT = 1000000, NODE_LIMIT = 2000 };

enum uncertainty_method { METHOD_CHAOS, METHOD_MONTE_CARLO };

struct uncertainty_settings {
    /* These may also stand in a model file. */
    struct words parameters, formulas, metrics, thresholds;
    unsigned method;
    uint64_t order, nodes, checks, samples;
    double tolerance;

    bool dram;
    const char *points, *results;
    struct sheet_options sheet;
    struct device_options device;
    struct request_options requests;
    struct machine_options machine;
    struct workload_options workload;
    struct run_window window;
    struct replication_options replication;
    struct runner_options runner;
};

extern const struct option_use uncertainty_options[];

/* Takes an operand that ends in ".ini" out of `arguments`, and reads it into `file`, which the
 * settings then point into. Its lists add to the command line's; its other values give way. */
bool model_file_apply(struct arguments *arguments, struct uncertainty_settings *settings,
                      struct ini_file *file, struct error *error);
/* "FILE:LINE" if the text is a value of the file, and otherwise `option`. The caller frees it. */
char *model_file_place(const struct ini_file *file, const char *text, const char *option);
