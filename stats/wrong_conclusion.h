/* The wrong conclusion ratio (Alameldeen and Wood, section 4.1): how often one run of each group
 * would order the groups against their means. Linear time; the pairs are never listed. */
#pragma once
#include "stats/estimate.h"

struct pair_counts {
    double less, tied, greater; /* pairs with a < b, a = b and a > b */
};

struct pair_counts count_pairs(const double *sorted_a, size_t a_count, const double *sorted_b,
                               size_t b_count);

/* Counts strictly opposite pairs. NAN for equal means. It can exceed 50. */
double wrong_conclusion_percent(struct pair_counts pairs, double mean_a, double mean_b);
double tied_percent(struct pair_counts pairs);
