#include "stats/hodges_lehmann.h"

#include "base/allocate.h"
#include "stats/summary.h"

static double *scaled_and_sorted(const double *values, size_t count, double factor) {
    double *scaled = allocate(count, sizeof *scaled);
    for (size_t i = 0; i < count; i++) scaled[i] = factor * values[i];
    sort_values(scaled, count);
    return scaled;
}

struct hodges_lehmann hodges_lehmann_independent(const double *a, size_t a_count, const double *b,
                                                 size_t b_count) {
    return (struct hodges_lehmann){.x = scaled_and_sorted(a, a_count, 1),
                                   .y = scaled_and_sorted(b, b_count, -1),
                                   .x_count = a_count,
                                   .y_count = b_count,
                                   .null = rank_null_of_two_samples(a_count, b_count)};
}

struct hodges_lehmann hodges_lehmann_paired(const double *differences, size_t count) {
    double *halves = scaled_and_sorted(differences, count, 0.5);
    return (struct hodges_lehmann){halves, halves, count, count, true, rank_null_of_signs(count)};
}

void hodges_lehmann_free(struct hodges_lehmann *shift) {
    if (!shift->paired) free(shift->y);
    free(shift->x);
    rank_null_free(&shift->null);
}

struct split {
    size_t count;        /* candidates at or below the pivot */
    double below, above; /* the nearest candidate on each side */
};

static struct split split_at(const struct hodges_lehmann *shift, double pivot) {
    struct split split = {0, -INFINITY, INFINITY};
    for (size_t i = 0, end = shift->y_count; i < shift->x_count; i++) {
        double x = shift->x[i];
        while (end && x + shift->y[end - 1] > pivot) end--;
        size_t first = shift->paired ? i : 0, next = end > first ? end : first;
        split.count += next - first;
        if (next > first && x + shift->y[next - 1] > split.below)
            split.below = x + shift->y[next - 1];
        if (next < shift->y_count && x + shift->y[next] < split.above)
            split.above = x + shift->y[next];
    }
    return split;
}

/* The candidate of a rank from 1, by bisection between candidates. */
static double candidate(const struct hodges_lehmann *shift, size_t rank) {
    double low = shift->x[0] + shift->y[0];
    double high = shift->x[shift->x_count - 1] + shift->y[shift->y_count - 1];
    while (low < high) {
        double middle = low / 2 + high / 2;
        struct split split = split_at(shift, middle >= low && middle < high ? middle : low);
        if (split.count >= rank)
            high = split.below;
        else
            low = split.above;
    }
    return low;
}

double hodges_lehmann_estimate(const struct hodges_lehmann *shift) {
    size_t count = (size_t)shift->null.most;
    double lower = candidate(shift, (count + 1) / 2);
    struct split split = split_at(shift, lower);
    return split.count > count / 2 ? lower : lower / 2 + split.above / 2;
}

double hodges_lehmann_quantile(const struct hodges_lehmann *shift, double proportion) {
    return candidate(shift, quantile_rank((size_t)shift->null.most, proportion));
}

struct interval hodges_lehmann_interval(const struct hodges_lehmann *shift, double confidence) {
    size_t rank = rank_null_critical(&shift->null, (1 - confidence) / 2);
    if (!rank) return (struct interval){-INFINITY, INFINITY};
    return (struct interval){candidate(shift, rank),
                             candidate(shift, (size_t)shift->null.most + 1 - rank)};
}

double hodges_lehmann_p(const struct hodges_lehmann *shift) {
    double not_above = (double)split_at(shift, 0).count;
    double not_below = shift->null.most - (double)split_at(shift, nextafter(0, -1)).count;
    return fmin(1, 2 * rank_null_at_most(&shift->null, fmin(not_above, not_below)));
}

size_t hodges_lehmann_least_count(double confidence, bool paired) {
    size_t count = 1;
    for (double extreme = 0.5; !at_most(extreme, (1 - confidence) / 2);) {
        count++;
        extreme *= paired ? 0.5 : (double)count / (double)(4 * count - 2);
    }
    return count;
}
