#include "stats/distributions.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_randist.h>

/* Beyond this GSL's own expansion of t is exact to rounding. */
static const double many_degrees = 1e4;

__attribute__((constructor)) static void keep_gsl_from_aborting(void) {
    gsl_set_error_handler_off();
}

double t_upper_tail(double t, double degrees) {
    if (isnan(t) || !(degrees > 0)) return NAN;
    if (isinf(t)) return t < 0;
    if (degrees > many_degrees) return gsl_cdf_tdist_Q(t, degrees);
    /* GSL changes to a series at 30 degrees of freedom, which costs digits in the tails. */
    double tail = gsl_cdf_beta_P(degrees / (degrees + t * t), degrees / 2, 0.5) / 2;
    return t > 0 ? tail : 1 - tail;
}

double t_quantile(double probability, double degrees) {
    if (!(degrees > 0 && probability > 0 && probability < 1)) return NAN;
    double t = gsl_cdf_tdist_Pinv(probability, degrees);
    return t + (t_upper_tail(t, degrees) - (1 - probability)) / gsl_ran_tdist_pdf(t, degrees);
}

double t_critical(double confidence, double degrees) {
    return t_quantile((1 + confidence) / 2, degrees);
}

double z_critical(double confidence) {
    return gsl_cdf_ugaussian_Qinv((1 - confidence) / 2);
}

double f_upper_tail(double f, double numerator_degrees, double denominator_degrees) {
    if (!(f >= 0 && numerator_degrees > 0 && denominator_degrees > 0)) return NAN;
    return isinf(f) ? 0 : gsl_cdf_fdist_Q(f, numerator_degrees, denominator_degrees);
}

double binomial_at_most(size_t k, size_t n, double p) {
    if (k >= n) return 1;
    double tail = gsl_cdf_beta_Q(p, (double)k + 1, (double)(n - k)), mean = (double)n * p;
    /* GSL's continued fraction gives up near the mean of a huge n, where the normal limit holds. */
    return isnan(tail) ? normal_p_values((double)k - mean, mean * (1 - p), 0.5).less : tail;
}

double binomial_at_least(size_t k, size_t n, double p) {
    return k > n ? 0 : binomial_at_most(n - k, n, 1 - p);
}

struct p_values normal_p_values(double excess, double variance, double correction) {
    if (!(variance > 0)) return p_values_from_tails(1, 1);
    return p_values_from_tails(gsl_cdf_gaussian_P(excess + correction, sqrt(variance)),
                               gsl_cdf_gaussian_Q(excess - correction, sqrt(variance)));
}

size_t first_that_holds(size_t low, size_t high, bool (*holds)(size_t k, const void *context),
                        const void *context) {
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (holds(middle, context))
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}
