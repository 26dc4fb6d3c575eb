#include "stats/typical_values.h"

#include "base/allocate.h"
#include "base/random.h"
#include "stats/summary.h"

/* Enough subsets are drawn to leave SUBSETS_A_TAIL beyond each end. */
enum { SUBSETS_A_TAIL = 50, MOST_SUBSETS = 1 << 18, WORD_BITS = 64 };

/* NAN for an empty subset. Its members are the bits of `chosen`, or with `random` are drawn. */
static double subset_mean(const double *values, size_t count, uint64_t chosen,
                          struct random *random) {
    double sum = 0, size = 0;
    for (size_t i = 0; i < count; i++, chosen >>= 1) {
        if (random && i % WORD_BITS == 0) chosen = random_next(random);
        sum += (double)(chosen & 1) * values[i];
        size += (double)(chosen & 1);
    }
    return size > 0 ? sum / size : NAN;
}

struct interval typical_value_interval(const double *values, size_t count, double confidence) {
    if (!count || !(confidence > 0 && confidence < 1)) return NO_INTERVAL;
    double tail = (1 - confidence) / 2, all = ldexp(1, count < WORD_BITS ? (int)count : WORD_BITS);
    double enough = fmin(round(SUBSETS_A_TAIL / tail), MOST_SUBSETS);
    bool lists_all = all <= 4 * enough;
    size_t parts = (size_t)(lists_all ? all : enough), found = 0;
    size_t rank = (size_t)((double)parts * tail * (1 + 1e-12));
    if (!rank) return (struct interval){-INFINITY, INFINITY};
    struct random random = random_seeded(0, 0);
    double *means = allocate(parts, sizeof *means);
    while (found + 1 < parts) {
        means[found] = subset_mean(values, count, found + 1, lists_all ? NULL : &random);
        if (!isnan(means[found])) found++;
    }
    sort_values(means, found);
    struct interval interval = {means[rank - 1], means[found - rank]};
    free(means);
    return interval;
}
