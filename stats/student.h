/* Student's t for means (Alameldeen and Wood, section 5.1). All of it assumes normal data. */
#pragma once
#include "stats/summary.h"

struct t_test {
    double t, degrees; /* t has the sign of mean(a) - mean(b) */
    struct p_values p;
};

struct interval t_interval(struct summary sample, double confidence);
/* Holds at every sample size at once, so that sampling may stop on what it sees: the normal
 * mixture of Wang and Ramdas, "Anytime-valid t-tests and confidence sequences" (2023). */
struct interval t_interval_at_any_time(struct summary sample, double confidence);

/* Of mean(a) - mean(b), without taking their variances to be equal. */
struct interval t_interval_welch(struct summary a, struct summary b, double confidence);

struct t_test t_test_pooled(struct summary a, struct summary b);
struct t_test t_test_welch(struct summary a, struct summary b);
struct t_test t_test_paired(struct summary differences);
