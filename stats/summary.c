#include "stats/summary.h"

#include "base/allocate.h"

#include <gsl/gsl_statistics_double.h>

struct summary summarize(const double *values, size_t count) {
    struct summary summary = {count, NAN, NAN, NAN, NAN, NAN, NAN};
    if (!count) return summary;
    gsl_stats_minmax(&summary.least, &summary.most, values, 1, count);
    summary.mean = gsl_stats_mean(values, 1, count);
    if (count < 2) return summary;
    summary.sd = gsl_stats_sd_m(values, 1, count, summary.mean);
    if (summary.mean == 0) return summary;
    summary.cov_percent = 100 * summary.sd / fabs(summary.mean);
    summary.range_percent = 100 * (summary.most - summary.least) / fabs(summary.mean);
    return summary;
}

static int ascending(const void *a, const void *b) {
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

void sort_values(double *values, size_t count) {
    size_t in_order = 1;
    while (in_order < count && values[in_order - 1] <= values[in_order]) in_order++;
    if (in_order < count) qsort(values, count, sizeof *values, ascending);
}

double *sorted_copy(const double *values, size_t count) {
    double *sorted = duplicate(values, count, sizeof *values);
    sort_values(sorted, count);
    return sorted;
}

double sorted_median(const double *sorted, size_t count) {
    return count ? gsl_stats_median_from_sorted_data(sorted, 1, count) : NAN;
}

size_t quantile_rank(size_t count, double proportion) {
    return (size_t)fmax(1, ceil(proportion * (double)count * (1 - 1e-12)));
}

double sorted_quantile(const double *sorted, size_t count, double proportion) {
    if (!count || !(proportion >= 0 && proportion <= 1)) return NAN;
    return sorted[quantile_rank(count, proportion) - 1];
}

double midranks(const double *values, size_t count, double *ranks) {
    struct {
        double value;
        size_t index;
    } *order = allocate(count, sizeof *order);
    for (size_t i = 0; i < count; i++) order[i].value = values[i], order[i].index = i;
    qsort(order, count, sizeof *order, ascending);
    double ties = 0;
    for (size_t first = 0, end; first < count; first = end) {
        for (end = first + 1; end < count && order[end].value == order[first].value;) end++;
        for (size_t i = first; i < end; i++) ranks[order[i].index] = (double)(first + end + 1) / 2;
        double size = (double)(end - first);
        ties += size * size * size - size;
    }
    free(order);
    return ties;
}
