/* What the seed changes from one run of a case to the next. */
#pragma once
#include "experiments/run/run.h"

enum variation {
    VARIES_PAGES = 1 << 0,
    VARIES_LATENCY = 1 << 1,
    VARIES_SLICES = 1 << 2,
    VARIES_REFRESH = 1 << 3,
    VARIES_STARTS = 1 << 4,
    VARIES_WARMUP = 1 << 5,
    SHARES_WARMUP = 1 << 6,
};

/* A set of those. The case must have a machine. */
unsigned case_variation(const struct run_case *of);
/* One sentence on cases of which `some` has the flags of any, and `all` those of every one. The
 * caller frees it. */
char *variation_sentence(unsigned some, unsigned all);
