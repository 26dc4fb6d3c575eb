/* The signed-rank test of Wilcoxon (1945), on midranks. */
#pragma once
#include "stats/estimate.h"

/* Zero differences are dropped before ranking, or after it (Pratt, 1959). */
enum wilcoxon_zeros { ZEROS_DROP, ZEROS_PRATT };

struct wilcoxon {
    size_t nonzero;
    double w_plus, w_minus;
    struct p_values p;                 /* exact if the sample is small enough, else `corrected` */
    struct p_values normal, corrected; /* without and with the continuity correction */
    bool exact;
};

struct wilcoxon wilcoxon_signed_rank(const double *differences, size_t count,
                                     enum wilcoxon_zeros zeros);
