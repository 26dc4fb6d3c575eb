#include "stats/holm.h"

#include "base/allocate.h"

static int by_p_then_place(const void *a, const void *b) {
    const double *x = *(const double *const *)a, *y = *(const double *const *)b;
    return *x != *y ? (*x > *y) - (*x < *y) : (x > y) - (x < y);
}

/* Fills `results` with NAN, and returns the defined p values in ascending order. */
static const double **in_order(const double *p, size_t count, double *results, size_t *tests) {
    const double **order = allocate(count, sizeof *order);
    *tests = 0;
    for (size_t i = 0; i < count; i++) {
        if (!isnan(p[i])) order[(*tests)++] = &p[i];
        results[i] = NAN;
    }
    qsort(order, *tests, sizeof *order, by_p_then_place);
    return order;
}

void holm_adjust(const double *p, size_t count, double *adjusted) {
    size_t tests;
    const double **order = in_order(p, count, adjusted, &tests);
    double largest = 0;
    for (size_t i = 0; i < tests; i++) {
        largest = fmax(largest, *order[i] * (double)(tests - i));
        adjusted[order[i] - p] = fmin(1, largest);
    }
    free(order);
}
