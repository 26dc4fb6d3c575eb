#include "stats/shapiro_wilk.h"

#include "base/allocate.h"
#include "stats/summary.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_poly.h>

#define POLYNOMIAL(x, ...)                                                                         \
    gsl_poly_eval((const double[]){__VA_ARGS__}, (int)COUNT_OF(((double[]){__VA_ARGS__})), x)

/* The weights of the upper half of the sample, from the largest value down. */
static void find_weights(double *weights, size_t count) {
    double n = (double)count, squares = 0, u = 1 / sqrt(n);
    for (size_t i = 0; i < count / 2; i++) {
        weights[i] = gsl_cdf_ugaussian_Qinv(((double)i + 0.625) / (n + 0.25));
        squares += 2 * weights[i] * weights[i];
    }
    const double corrections[] = {
        POLYNOMIAL(u, 0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056),
        POLYNOMIAL(u, 0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633)};
    size_t corrected = count > 5 ? 2 : count > 3 ? 1 : 0;
    double rest = squares, share = 1;
    for (size_t i = 0; i < corrected; i++) {
        rest -= 2 * weights[i] * weights[i];
        weights[i] = weights[i] / sqrt(squares) + corrections[i];
        share -= 2 * weights[i] * weights[i];
    }
    for (size_t i = corrected; i < count / 2; i++) weights[i] *= sqrt(share / rest);
}

static double upper_tail(double w, size_t count) {
    double n = (double)count, y = log1p(-w);
    if (count == 3) return fmax(0, 6 / M_PI * (asin(sqrt(w)) - M_PI / 3));
    if (count > 11)
        return gsl_cdf_gaussian_Q(y - POLYNOMIAL(log(n), -1.5861, -0.31082, -0.083751, 0.0038915),
                                  exp(POLYNOMIAL(log(n), -0.4803, -0.082676, 0.0030302)));
    double bound = 0.459 * n - 2.273;
    if (y >= bound) return 0;
    return gsl_cdf_gaussian_Q(-log(bound - y) - POLYNOMIAL(n, 0.544, -0.39978, 0.025054, -6.714e-4),
                              exp(POLYNOMIAL(n, 1.3822, -0.77857, 0.062767, -0.0020322)));
}

struct shapiro_wilk shapiro_wilk(const double *values, size_t count) {
    if (count > SHAPIRO_WILK_LIMIT) count = SHAPIRO_WILK_LIMIT;
    double sd = summarize(values, count).sd, slope = 0;
    if (count < 3 || !(sd > 0)) return (struct shapiro_wilk){NAN, NAN};
    double *sorted = sorted_copy(values, count), *weights = allocate(count / 2, sizeof *weights);
    find_weights(weights, count);
    for (size_t i = 0; i < count / 2; i++)
        slope += weights[i] * (sorted[count - 1 - i] - sorted[i]) / sd;
    free(sorted);
    free(weights);
    double w = fmin(1, slope * slope / (double)(count - 1));
    return (struct shapiro_wilk){w, upper_tail(w, count)};
}
