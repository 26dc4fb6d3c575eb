/* The runs that `varisim explain` does. */
#pragma once
#include "experiments/explain/line.h"
#include "experiments/machines/machines.h"

struct seed_pair {
    uint64_t at[2];
    size_t count;
};

struct explain_settings {
    struct machine_options machine;
    struct workload_options workload;
    struct run_window window;
    struct seed_pair seeds;
    const char *chrome_trace;
    bool of_line;
    struct line_request line;
};

/* Returns an exit code. `chrome_trace` may be NULL. The result is to be freed in any case. */
int explain_runs(const struct explain_settings *settings, const struct arguments *arguments,
                 const struct words *command_line, FILE *chrome_trace,
                 struct explain_result *result, struct error *error);
