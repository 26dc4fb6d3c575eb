#include "stats/bootstrap.h"

#include "base/allocate.h"
#include "stats/distributions.h"
#include "stats/summary.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>

/* Larger samples have next to no acceleration, and their jackknife would take quadratic time. */
enum { JACKKNIFE_LIMIT = 10000 };

static double mean_of(const double *sorted, size_t count, double unused) {
    (void)unused;
    return gsl_stats_mean(sorted, 1, count);
}

struct statistic statistic_mean(void) {
    return (struct statistic){mean_of, 0};
}

struct statistic statistic_quantile(double proportion) {
    return (struct statistic){sorted_quantile, proportion};
}

/* Counting the draws of each value keeps the resample in order without a sort. */
static void resample(const double *sorted, size_t count, size_t *draws, double *drawn,
                     struct random *random) {
    for (size_t i = 0; i < count; i++) draws[random_below(random, count)]++;
    for (size_t i = 0; i < count; i++)
        for (; draws[i]; draws[i]--) *drawn++ = sorted[i];
}

static double acceleration(const double *sorted, size_t count, struct statistic statistic) {
    if (count > JACKKNIFE_LIMIT) return 0;
    double *rest = duplicate(sorted + 1, count - 1, sizeof *rest);
    double *without = allocate(count, sizeof *without), squares = 0, cubes = 0;
    for (size_t i = 0; i < count; i++) {
        if (i) rest[i - 1] = sorted[i - 1];
        without[i] = statistic.of(rest, count - 1, statistic.parameter);
    }
    double mean = gsl_stats_mean(without, 1, count);
    for (size_t i = 0; i < count; i++) {
        squares += pow(mean - without[i], 2);
        cubes += pow(mean - without[i], 3);
    }
    free(rest);
    free(without);
    return squares > 0 ? cubes / (6 * pow(squares, 1.5)) : 0;
}

static struct interval between(const double *estimates, size_t count, double z, double bias,
                               double acceleration) {
    double ends[2];
    for (int i = 0; i < 2; i++) {
        double shifted = bias + (i ? z : -z);
        double level = gsl_cdf_ugaussian_P(bias + shifted / (1 - acceleration * shifted));
        ends[i] = sorted_quantile(estimates, count, level);
    }
    return (struct interval){ends[0], ends[1]};
}

struct bootstrap bootstrap(const double *values, size_t count, struct statistic statistic,
                           size_t resamples, double confidence, struct random *random) {
    struct bootstrap result = {NO_INTERVAL, NO_INTERVAL};
    if (count < 2 || !resamples) return result;
    double *sorted = sorted_copy(values, count), *drawn = allocate(count, sizeof *drawn);
    double *estimates = allocate(resamples, sizeof *estimates), below = 0;
    size_t *draws = allocate(count, sizeof *draws);
    double observed = statistic.of(sorted, count, statistic.parameter);
    for (size_t i = 0; i < resamples; i++) {
        resample(sorted, count, draws, drawn, random);
        estimates[i] = statistic.of(drawn, count, statistic.parameter);
        below += estimates[i] < observed ? 1 : estimates[i] == observed ? 0.5 : 0;
    }
    sort_values(estimates, resamples);
    double z = z_critical(confidence), bias = gsl_cdf_ugaussian_Pinv(below / (double)resamples);
    result.percentile = between(estimates, resamples, z, 0, 0);
    if (isfinite(bias))
        result.bca = between(estimates, resamples, z, bias, acceleration(sorted, count, statistic));
    free(sorted);
    free(drawn);
    free(estimates);
    free(draws);
    return result;
}
