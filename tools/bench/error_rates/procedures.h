/* Statistical procedures, each tried on samples from a population whose truth is known. */
#pragma once
#include "base/random.h"

#include <stdbool.h>
#include <stddef.h>

struct known_population {
    const char *name;
    double *sorted, mean;
    size_t count;
    bool normal;
};

enum promise {
    PROMISE_ALWAYS,    /* it errs at most 5% of the time on any population */
    PROMISE_IF_NORMAL, /* only on a normal one */
    PROMISE_NONE,      /* published, and not our default */
};

struct procedure {
    const char *name;
    enum promise promise;
    bool (*errs)(const struct known_population *population, struct random *random);
    size_t cost; /* it gets this many times fewer trials */
};

/* The rows in turn, then NULL. */
const struct procedure *procedure_at(size_t index);
