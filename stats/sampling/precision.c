#include "stats/sampling/precision.h"

#include "stats/distributions.h"
#include "stats/ratio_estimator.h"

#include <gsl/gsl_statistics_double.h>

struct sampled_ratio sampled_ratio(const double *numerators, const double *denominators,
                                   size_t count, double population) {
    struct ratio_of_totals estimate = ratio_estimate(numerators, denominators, count, INFINITY);
    double n = (double)count, squares = 0, cubes = 0;
    for (size_t i = 0; i < count; i++) {
        double residual = numerators[i] - estimate.ratio * denominators[i];
        squares += residual * residual / n;
        cubes += residual * residual * residual / n;
    }
    return (struct sampled_ratio){count,
                                  fmax(population, n),
                                  estimate.ratio,
                                  sqrt(estimate.variance * n) / estimate.ratio,
                                  squares > 0 ? cubes / pow(squares, 1.5) : 0,
                                  0};
}

struct interval sampled_interval(struct sampled_ratio ratio, double confidence) {
    double n = (double)ratio.count, t = t_critical(confidence, n - 1);
    double standard_error = ratio.value * ratio.cov * sqrt((1 - n / ratio.population) / n);
    double stretch = ratio.skewness * (2 * t * t + 1) / (6 * sqrt(n));
    double radius = standard_error * t + ratio.allowance * ratio.value;
    return (struct interval){ratio.value - radius + standard_error * fmin(0, stretch),
                             ratio.value + radius + standard_error * fmax(0, stretch)};
}

double sampled_error(struct sampled_ratio ratio, double confidence) {
    struct interval interval = sampled_interval(ratio, confidence);
    return fmax(interval.high - ratio.value, ratio.value - interval.low) / ratio.value;
}

struct goal {
    struct sampled_ratio ratio;
    double error, confidence;
};

static bool is_enough(size_t count, const void *context) {
    struct goal goal = *(const struct goal *)context;
    goal.ratio.count = count;
    return sampled_error(goal.ratio, goal.confidence) <= goal.error;
}

double units_for_error(struct sampled_ratio ratio, double error, double confidence, size_t least) {
    if (!isfinite(ratio.cov)) return NAN;
    return (double)first_that_holds(least, (size_t)ratio.population, is_enough,
                                    &(struct goal){ratio, error, confidence});
}

bool sampled_is_near_normal(struct sampled_ratio ratio) {
    return (double)ratio.count > 25 * ratio.skewness * ratio.skewness;
}

double burst_autocorrelation(const double *values, size_t count, size_t length, size_t lag) {
    double mean = gsl_stats_mean(values, 1, count), products = 0, pairs = 0;
    for (size_t i = 0; i < count; i++) {
        if (i % length + lag >= length) continue;
        products += (values[i] - mean) * (values[i + lag] - mean);
        pairs++;
    }
    return products / pairs / (gsl_stats_tss_m(values, 1, count, mean) / (double)count);
}

double burst_b_factor(const double *values, size_t count, size_t joined) {
    double mean = gsl_stats_mean(values, 1, count), squares = 0;
    for (size_t first = 0; first + joined <= count; first += joined)
        squares += pow((double)joined * (gsl_stats_mean(values + first, 1, joined) - mean), 2);
    return sqrt(squares / gsl_stats_tss_m(values, 1, count, mean));
}
