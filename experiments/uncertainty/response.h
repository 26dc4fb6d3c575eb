/* One output of the model at the points, and what is made of it. */
#pragma once
#include "experiments/uncertainty/analysis.h"

#define UNCERTAINTY_CONFIDENCE 0.95

struct response {
    double *means, *noise; /* for each point: over its runs, and the variance of that mean */
    double seed_variance;  /* of one run, pooled over the points; NAN without replicates */
    double mean_noise;     /* the average of `noise` */
    struct surrogate surrogate;
    double mean, sd; /* over the parameters' distributions, without seed noise */
    double *draws;   /* from that distribution */
};

/* ranking.c: says of each Sobol index whether it is more than noise, and which matters most. */
void rank_parameters(const struct uncertainty_analysis *analysis, const struct response *response,
                     struct uncertain_output *output);
