#include "stats/rank_null.h"

#include "base/allocate.h"
#include "stats/distributions.h"

/* The generating function of U subtracts, and would lose digits for larger samples. */
enum { EXACT_SMALLER_GROUP = 50, EXACT_STEPS = 4000000, EXACT_SIGNS = 200 };

/* Multiplies a polynomial, cut off after `size` terms, by 1 + sign x^power. */
static void multiply(long double *terms, size_t size, size_t power, int sign) {
    for (size_t k = size; k-- > power;) terms[k] += sign * terms[k - power];
}

static double *accumulate(long double *terms, size_t size, long double total) {
    double *cumulative = allocate(size, sizeof *cumulative);
    long double sum = 0;
    for (size_t k = 0; k < size; k++) cumulative[k] = (double)((sum += terms[k]) / total);
    free(terms);
    return cumulative;
}

struct rank_null rank_null_of_two_samples(size_t a_count, size_t b_count) {
    size_t smaller = a_count < b_count ? a_count : b_count, larger = a_count + b_count - smaller;
    double most = (double)a_count * (double)b_count;
    struct rank_null null = {most, most * (double)(a_count + b_count + 1) / 12, NULL};
    if (smaller > EXACT_SMALLER_GROUP || most * (double)smaller > EXACT_STEPS) return null;
    size_t size = smaller * larger / 2 + 1;
    long double *terms = allocate(size, sizeof *terms), total = 1;
    terms[0] = 1;
    for (size_t i = 1; i <= smaller; i++) {
        multiply(terms, size, larger + i, -1);
        for (size_t k = i; k < size; k++) terms[k] += terms[k - i];
        total *= (long double)(larger + i) / (long double)i;
    }
    null.cumulative = accumulate(terms, size, total);
    return null;
}

struct rank_null rank_null_of_signs(size_t count) {
    double n = (double)count;
    struct rank_null null = {n * (n + 1) / 2, n * (n + 1) * (2 * n + 1) / 24, NULL};
    if (count > EXACT_SIGNS) return null;
    size_t size = count * (count + 1) / 4 + 1;
    long double *terms = allocate(size, sizeof *terms);
    terms[0] = 1;
    for (size_t rank = 1; rank <= count; rank++) multiply(terms, size, rank, 1);
    null.cumulative = accumulate(terms, size, ldexpl(1, (int)count));
    return null;
}

void rank_null_free(struct rank_null *null) {
    free(null->cumulative);
    null->cumulative = NULL;
}

double rank_null_at_most(const struct rank_null *null, double statistic) {
    if (statistic < 0 || statistic >= null->most) return statistic >= 0;
    if (!null->cumulative)
        return normal_p_values(statistic - null->most / 2, null->variance, 0.5).less;
    if (statistic <= null->most / 2) return null->cumulative[(size_t)statistic];
    return 1 - null->cumulative[(size_t)(null->most - statistic - 1)];
}

struct tail_search {
    const struct rank_null *null;
    double tail;
};

static bool exceeds_tail(size_t k, const void *context) {
    const struct tail_search *search = context;
    return !at_most(rank_null_at_most(search->null, (double)k), search->tail);
}

size_t rank_null_critical(const struct rank_null *null, double tail) {
    return first_that_holds(0, (size_t)null->most, exceeds_tail, &(struct tail_search){null, tail});
}

struct p_values p_values_from_weights(const double *weights, size_t most, size_t observed) {
    double below = 0, above = 0;
    for (size_t k = 0; k < observed; k++) below += weights[k];
    for (size_t k = most; k > observed; k--) above += weights[k];
    double total = below + weights[observed] + above;
    return p_values_from_tails((below + weights[observed]) / total,
                               (above + weights[observed]) / total);
}
