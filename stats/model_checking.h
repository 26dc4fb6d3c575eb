/* Statistical model checking (Mazurek et al., "Rigorous Evaluation of Computer Processors with
 * Statistical Model Checking", MICRO 2023): does a property hold in at least a proportion F of all
 * runs, given that it held in `successes` of `count`? */
#pragma once
#include "stats/estimate.h"

enum assertion { ASSERT_NONE, ASSERT_POSITIVE, ASSERT_NEGATIVE };

struct trials {
    size_t successes, count;
    double proportion; /* F, between 0 and 1 exclusive */
};

/* The side of F that the trials lie on (equation 3), and the confidence in it (4 and 5). */
enum assertion trials_lean(struct trials trials);
double clopper_pearson_confidence(struct trials trials);
struct interval clopper_pearson_interval(size_t successes, size_t count, double confidence);

/* Algorithm 2, for a count fixed beforehand. */
enum assertion check_fixed(struct trials trials, double confidence);
/* The stopping rule of Algorithm 1, to be asked after each run. Stopping the first time the
 * confidence is reached makes it wrong more often than 1 - confidence when the truth is near F. */
enum assertion check_as_published(struct trials trials, double confidence);
/* Robbins' mixture test (1970), which keeps its error bound at any stopping time. */
enum assertion check_at_any_time(struct trials trials, double confidence);
double log_mixture_evidence(struct trials trials);

/* The fewest runs that can give a positive assertion (equation 6); pass 1 - F for a negative. */
size_t least_runs_to_assert(double proportion, double confidence);
