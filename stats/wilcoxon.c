#include "stats/wilcoxon.h"

#include "base/allocate.h"
#include "stats/distributions.h"
#include "stats/rank_null.h"
#include "stats/summary.h"

enum { EXACT_LIMIT = 200 };

/* Counts the assignments of signs by the doubled sum of the positive ranks. */
static struct p_values permutation_tails(const double *ranks, size_t count, double w_plus) {
    size_t most = 0;
    for (size_t i = 0; i < count; i++) most += (size_t)(2 * ranks[i]);
    double *ways = allocate(most + 1, sizeof *ways);
    ways[0] = 1;
    for (size_t i = 0; i < count; i++) {
        size_t score = (size_t)(2 * ranks[i]);
        for (size_t sum = most + 1; sum-- > score;) ways[sum] += ways[sum - score];
    }
    struct p_values p = p_values_from_weights(ways, most, (size_t)(2 * w_plus));
    free(ways);
    return p;
}

struct wilcoxon wilcoxon_signed_rank(const double *differences, size_t count,
                                     enum wilcoxon_zeros zeros) {
    struct wilcoxon test = {0};
    double *ranks = allocate(count, sizeof *ranks), variance = 0;
    for (size_t i = 0; i < count; i++) {
        ranks[i] = fabs(differences[i]);
        test.nonzero += differences[i] != 0;
    }
    midranks(ranks, count, ranks);
    double dropped = zeros == ZEROS_DROP ? (double)(count - test.nonzero) : 0;
    for (size_t i = 0, kept = 0; i < count; i++) {
        if (differences[i] == 0) continue;
        double rank = ranks[i] - dropped;
        *(differences[i] > 0 ? &test.w_plus : &test.w_minus) += rank;
        variance += rank * rank / 4;
        ranks[kept++] = rank;
    }
    double excess = (test.w_plus - test.w_minus) / 2;
    test.normal = normal_p_values(excess, variance, 0);
    test.corrected = normal_p_values(excess, variance, 0.5);
    test.exact = (double)count - dropped <= EXACT_LIMIT;
    test.p = test.exact ? permutation_tails(ranks, test.nonzero, test.w_plus) : test.corrected;
    free(ranks);
    return test;
}
