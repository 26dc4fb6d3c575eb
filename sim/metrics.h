/* What a run counts, and the named figures that are worked out from the counts. */
#pragma once
#include "sim/common/config.h"
#include "sim/common/counters.h"

enum better { LOWER_IS_BETTER, HIGHER_IS_BETTER };

struct metric {
    const char *name, *unit, *rule;
    enum better better;
    bool whole;    /* always a whole number */
    bool per_core; /* also reported as core0.NAME, core1.NAME, ... */
};

struct metric_value {
    char name[48];
    double value; /* NAN where undefined */
};

/* The rows in turn, then NULL. */
const struct metric *metric_at(size_t index);
/* Ignores case and takes "core3.ipc" too. The error for an unknown name suggests the nearest. */
const struct metric *metric_find(const char *name, struct error *error);

/* The number and order of the values depend only on config->cores and on the modules. The caller
 * frees the result. */
struct metric_value *metrics_compute(const struct config *config, const struct counters *window,
                                     size_t *count);
