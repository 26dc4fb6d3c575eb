#include "stats/model_checking.h"

#include "stats/distributions.h"

#include <gsl/gsl_sf_gamma.h>

enum assertion trials_lean(struct trials trials) {
    if (!trials.count) return ASSERT_NONE;
    double share = (double)trials.successes / (double)trials.count;
    return at_most(trials.proportion, share) ? ASSERT_POSITIVE : ASSERT_NEGATIVE;
}

/* 1 - confidence, which keeps its digits when small. */
static double doubt(struct trials trials) {
    if (!trials.count) return NAN;
    if (trials_lean(trials) == ASSERT_POSITIVE)
        return binomial_at_least(trials.successes, trials.count, trials.proportion);
    return binomial_at_most(trials.successes, trials.count, trials.proportion);
}

double clopper_pearson_confidence(struct trials trials) {
    return 1 - doubt(trials);
}

/* By bisection: GSL's inverse of the beta distribution fails for large counts. */
static double least_proportion(size_t successes, size_t count, double tail) {
    double low = 0, high = 1;
    for (int step = 0; successes && step < 60; step++) {
        double middle = (low + high) / 2;
        *(binomial_at_least(successes, count, middle) < tail ? &low : &high) = middle;
    }
    return low;
}

struct interval clopper_pearson_interval(size_t successes, size_t count, double confidence) {
    if (!count || successes > count) return NO_INTERVAL;
    double tail = (1 - confidence) / 2;
    return (struct interval){least_proportion(successes, count, tail),
                             1 - least_proportion(count - successes, count, tail)};
}

enum assertion check_fixed(struct trials trials, double confidence) {
    return at_most(1 - confidence, doubt(trials)) ? ASSERT_NONE : trials_lean(trials);
}

enum assertion check_as_published(struct trials trials, double confidence) {
    return at_most(doubt(trials), 1 - confidence) ? trials_lean(trials) : ASSERT_NONE;
}

double log_mixture_evidence(struct trials trials) {
    double yes = (double)trials.successes, no = (double)(trials.count - trials.successes);
    return gsl_sf_lnbeta(yes + 1, no + 1) - yes * log(trials.proportion) -
           no * log1p(-trials.proportion);
}

enum assertion check_at_any_time(struct trials trials, double confidence) {
    bool enough = at_most(exp(-log_mixture_evidence(trials)), 1 - confidence);
    return enough ? trials_lean(trials) : ASSERT_NONE;
}

size_t least_runs_to_assert(double proportion, double confidence) {
    double runs = ceil(log1p(-confidence) / log(proportion) * (1 - 1e-12));
    return runs > 1 ? (size_t)fmin(runs, 1e18) : 1;
}
