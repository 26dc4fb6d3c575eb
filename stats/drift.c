#include "stats/drift.h"

#include "base/allocate.h"
#include "stats/distributions.h"
#include "stats/summary.h"

#include <gsl/gsl_statistics_double.h>

struct drift drift_test(const double *values, size_t count) {
    if (count < 3) return (struct drift){NAN, NAN};
    double *ranks = allocate(count, sizeof *ranks), *times = allocate(count, sizeof *times);
    midranks(values, count, ranks);
    for (size_t i = 0; i < count; i++) times[i] = (double)i;
    double correlation = gsl_stats_correlation(ranks, 1, times, 1, count);
    free(ranks);
    free(times);
    return (struct drift){correlation,
                          normal_p_values(correlation, 1 / (double)(count - 1), 0).two_sided};
}
