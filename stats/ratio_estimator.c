#include "stats/ratio_estimator.h"

#include "stats/distributions.h"
#include "stats/summary.h"

struct ratio_of_totals ratio_estimate(const double *numerators, const double *denominators,
                                      size_t count, double population) {
    double n = (double)count, mean = summarize(denominators, count).mean, squares = 0;
    if (!count || mean == 0) return (struct ratio_of_totals){count, NAN, NAN};
    double ratio = summarize(numerators, count).mean / mean;
    if (count < 2 || population < n) return (struct ratio_of_totals){count, ratio, NAN};
    for (size_t i = 0; i < count; i++)
        squares += pow((numerators[i] - ratio * denominators[i]) / mean, 2);
    return (struct ratio_of_totals){count, ratio, (1 - n / population) * squares / ((n - 1) * n)};
}

static struct interval with_critical(struct ratio_of_totals estimate, double critical) {
    double radius = critical * sqrt(estimate.variance);
    return (struct interval){estimate.ratio - radius, estimate.ratio + radius};
}

struct interval ratio_interval(struct ratio_of_totals estimate, double confidence) {
    return with_critical(estimate, t_critical(confidence, (double)estimate.count - 1));
}

struct interval ratio_interval_normal(struct ratio_of_totals estimate, double confidence) {
    return with_critical(estimate, z_critical(confidence));
}
