/* The rank-sum test of Mann and Whitney (1947), on midranks. */
#pragma once
#include "stats/estimate.h"

struct mann_whitney {
    double u;               /* pairs with a > b, and half of those that tie */
    struct p_values p;      /* exact if the samples are small enough, else `normal` */
    struct p_values normal; /* corrected for ties and continuity */
    bool exact;
};

struct mann_whitney mann_whitney(const double *a, size_t a_count, const double *b, size_t b_count);
