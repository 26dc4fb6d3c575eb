#include "stats/mann_whitney.h"

#include "base/allocate.h"
#include "stats/distributions.h"
#include "stats/rank_null.h"
#include "stats/summary.h"

#include <string.h>

static const double tied_step_limit = 2e7;

/* Counts the ways to choose `chosen` of the ranks, by their doubled sum, and places the sum of the
 * first `chosen` among them. */
static struct p_values permutation_tails(double *ranks, size_t count, size_t chosen) {
    size_t width = 2 * count * chosen + 1, observed = 0;
    for (size_t i = 0; i < chosen; i++) observed += (size_t)(2 * ranks[i]);
    sort_values(ranks, count);
    double *ways = allocate((chosen + 1) * width, sizeof *ways);
    ways[0] = 1;
    for (size_t i = 0; i < count; i++) {
        size_t score = (size_t)(2 * ranks[i]);
        for (size_t k = i < chosen ? i + 1 : chosen; k > 0; k--)
            for (size_t sum = k * (k - 1); sum <= (k - 1) * score; sum++)
                ways[k * width + sum + score] += ways[(k - 1) * width + sum];
    }
    struct p_values p = p_values_from_weights(ways + chosen * width, width - 1, observed);
    free(ways);
    return p;
}

static struct mann_whitney with_smaller_first(const double *a, size_t a_count, const double *b,
                                              size_t b_count) {
    size_t count = a_count + b_count;
    double n = (double)a_count, m = (double)b_count, total = n + m;
    double *ranks = allocate(count, sizeof *ranks);
    memcpy(ranks, a, a_count * sizeof *a);
    memcpy(ranks + a_count, b, b_count * sizeof *b);
    double ties = midranks(ranks, count, ranks);

    struct mann_whitney test = {.u = -n * (n + 1) / 2};
    for (size_t i = 0; i < a_count; i++) test.u += ranks[i];
    double variance = n * m / 12 * (total + 1 - ties / (total * (total - 1)));
    test.p = test.normal = normal_p_values(test.u - n * m / 2, variance, 0.5);
    if (ties == 0) {
        struct rank_null null = rank_null_of_two_samples(a_count, b_count);
        test.exact = null.cumulative != NULL;
        test.p = p_values_from_tails(rank_null_at_most(&null, test.u),
                                     rank_null_at_most(&null, n * m - test.u));
        rank_null_free(&null);
    } else if (total * total * n * n <= tied_step_limit) {
        test.exact = true;
        test.p = permutation_tails(ranks, count, a_count);
    }
    free(ranks);
    return test;
}

static struct p_values mirrored(struct p_values p) {
    return p_values_from_tails(p.greater, p.less);
}

struct mann_whitney mann_whitney(const double *a, size_t a_count, const double *b, size_t b_count) {
    if (!a_count || !b_count)
        return (struct mann_whitney){NAN, {NAN, NAN, NAN}, {NAN, NAN, NAN}, false};
    if (a_count <= b_count) return with_smaller_first(a, a_count, b, b_count);
    struct mann_whitney test = with_smaller_first(b, b_count, a, a_count);
    return (struct mann_whitney){(double)a_count * (double)b_count - test.u, mirrored(test.p),
                                 mirrored(test.normal), test.exact};
}
