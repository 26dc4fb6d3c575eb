/* Whether a series drifts with its order: Spearman's rank correlation with time (Daniels, 1950). */
#pragma once
#include "stats/estimate.h"

struct drift {
    double correlation, p; /* two-sided */
};

struct drift drift_test(const double *values, size_t count);
