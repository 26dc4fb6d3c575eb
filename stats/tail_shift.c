#include "stats/tail_shift.h"

#include "stats/distributions.h"

#include <gsl/gsl_cdf.h>

struct exceedance {
    size_t a_count, b_count, greatest;
    double tail;
};

/* Whether chance seldom puts as many as `from_a` of a's values among the greatest. */
static bool is_too_many(size_t from_a, const void *context) {
    const struct exceedance *test = context;
    return at_most(gsl_cdf_hypergeometric_Q((unsigned)from_a - 1, (unsigned)test->a_count,
                                            (unsigned)test->b_count, (unsigned)test->greatest),
                   test->tail);
}

static double least_shift(const double *a, const double *b, struct exceedance test) {
    for (; 2 * test.greatest <= test.a_count + test.b_count;
         test.greatest += 1 + test.greatest / 8) {
        size_t most = test.greatest < test.a_count ? test.greatest : test.a_count;
        size_t from_a = first_that_holds(1, most + 1, is_too_many, &test);
        size_t from_b = test.greatest - from_a + 1;
        if (from_a <= most && from_b <= test.b_count)
            return a[test.a_count - from_a] - b[test.b_count - from_b];
        if (test.greatest >= test.a_count) break;
    }
    return -INFINITY;
}

struct interval tail_shift_interval(const double *a, size_t a_count, const double *b,
                                    size_t b_count, double share, double confidence) {
    if (!a_count || !b_count || !(share > 0 && share <= 0.5)) return NO_INTERVAL;
    size_t greatest = (size_t)ceil(share * (double)(a_count + b_count));
    double tail = (1 - confidence) / 2;
    return (struct interval){
        least_shift(a, b, (struct exceedance){a_count, b_count, greatest, tail}),
        -least_shift(b, a, (struct exceedance){b_count, a_count, greatest, tail})};
}
