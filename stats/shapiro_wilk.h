/* The Shapiro-Wilk test of normality, by Royston's approximation (algorithm AS R94, 1995). */
#pragma once
#include "stats/estimate.h"

enum { SHAPIRO_WILK_LIMIT = 5000 };

struct shapiro_wilk {
    double w, p;
};

/* Needs 3 values that are not all equal. Only the first SHAPIRO_WILK_LIMIT are tested. */
struct shapiro_wilk shapiro_wilk(const double *values, size_t count);
