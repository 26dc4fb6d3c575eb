#include "stats/wrong_conclusion.h"

struct pair_counts count_pairs(const double *sorted_a, size_t a_count, const double *sorted_b,
                               size_t b_count) {
    struct pair_counts pairs = {0};
    for (size_t i = 0, below = 0, up_to = 0; i < a_count; i++) {
        while (below < b_count && sorted_b[below] < sorted_a[i]) below++;
        while (up_to < b_count && sorted_b[up_to] <= sorted_a[i]) up_to++;
        pairs.greater += (double)below;
        pairs.tied += (double)(up_to - below);
        pairs.less += (double)(b_count - up_to);
    }
    return pairs;
}

static double percent_of(double part, struct pair_counts pairs) {
    return 100 * part / (pairs.less + pairs.tied + pairs.greater);
}

double wrong_conclusion_percent(struct pair_counts pairs, double mean_a, double mean_b) {
    /* The same values in another order can give a mean that differs in the last place. */
    if (!(fabs(mean_a - mean_b) > 1e-15 * fabs(mean_a))) return NAN;
    return percent_of(mean_a < mean_b ? pairs.greater : pairs.less, pairs);
}

double tied_percent(struct pair_counts pairs) {
    return percent_of(pairs.tied, pairs);
}
