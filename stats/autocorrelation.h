/* Luo and John, "Efficiently Evaluating Speedup Using Sampled Processor Simulation", equations 2.3
 * and 2.4. Both are NAN for a constant series. */
#pragma once
#include "stats/estimate.h"

double autocorrelation(const double *values, size_t count, size_t lag);

/* B: joining `length` neighbouring units into one divides their sd by sqrt(length) / B. Above 1,
 * more units pay better than longer ones. */
double autocorrelation_b_factor(const double *values, size_t count, size_t length);
