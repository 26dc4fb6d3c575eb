#include "stats/autocorrelation.h"

#include <gsl/gsl_statistics_double.h>

double autocorrelation(const double *values, size_t count, size_t lag) {
    if (lag >= count) return NAN;
    double mean = gsl_stats_mean(values, 1, count), products = 0;
    for (size_t i = 0; i + lag < count; i++)
        products += (values[i] - mean) * (values[i + lag] - mean);
    return products / gsl_stats_tss_m(values, 1, count, mean);
}

double autocorrelation_b_factor(const double *values, size_t count, size_t length) {
    if (!length) return NAN;
    double square = autocorrelation(values, count, 0);
    for (size_t lag = 1; lag < length; lag++)
        square += 2 * (1 - (double)lag / (double)length) * autocorrelation(values, count, lag);
    return sqrt(square);
}
