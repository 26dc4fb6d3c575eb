#include "stats/student.h"

#include "stats/distributions.h"

static struct interval around(double centre, double radius) {
    return (struct interval){centre - radius, centre + radius};
}

struct interval t_interval(struct summary sample, double confidence) {
    double n = (double)sample.count;
    return around(sample.mean, t_critical(confidence, n - 1) * sample.sd / sqrt(n));
}

struct interval t_interval_at_any_time(struct summary sample, double confidence) {
    if (sample.count < 2) return NO_INTERVAL;
    double n = (double)sample.count, alpha = 1 - confidence;
    double slack = (n + 1) * (1 - pow(alpha * alpha / (n + 1), 1 / n));
    if (slack >= n) return around(sample.mean, INFINITY);
    return around(sample.mean, sample.sd * sqrt((n - 1) / n * slack / (n - slack)));
}

static struct t_test t_test_of(double difference, double variance, double degrees) {
    double t = variance > 0 ? difference / sqrt(variance) : NAN;
    return (struct t_test){
        t, degrees, p_values_from_tails(t_upper_tail(-t, degrees), t_upper_tail(t, degrees))};
}

struct t_test t_test_pooled(struct summary a, struct summary b) {
    double n = (double)a.count, m = (double)b.count;
    double pooled = ((n - 1) * a.sd * a.sd + (m - 1) * b.sd * b.sd) / (n + m - 2);
    return t_test_of(a.mean - b.mean, pooled * (1 / n + 1 / m), n + m - 2);
}

struct t_test t_test_welch(struct summary a, struct summary b) {
    double n = (double)a.count, m = (double)b.count;
    double variance = a.sd * a.sd / n + b.sd * b.sd / m, share = a.sd * a.sd / n / variance;
    double degrees = 1 / (share * share / (n - 1) + (1 - share) * (1 - share) / (m - 1));
    return t_test_of(a.mean - b.mean, variance, degrees);
}

struct t_test t_test_paired(struct summary differences) {
    double n = (double)differences.count;
    return t_test_of(differences.mean, differences.sd * differences.sd / n, n - 1);
}

struct interval t_interval_welch(struct summary a, struct summary b, double confidence) {
    double variance = a.sd * a.sd / (double)a.count + b.sd * b.sd / (double)b.count;
    double critical = variance > 0 ? t_critical(confidence, t_test_welch(a, b).degrees) : 0;
    return around(a.mean - b.mean, critical * sqrt(variance));
}
