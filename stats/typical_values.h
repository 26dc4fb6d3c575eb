/* Hartigan's typical values ("Using Subsample Values as Typical Values", 1969). If each value is
 * independent and symmetric about one centre, the means of all subsets cut the line into parts that
 * are equally likely to hold it. This inverts the test that flips the values' signs, and so gives
 * an interval around the mean that needs no normality. */
#pragma once
#include "stats/estimate.h"

/* With many values, a fixed pseudo-random choice of subsets stands in for all. */
struct interval typical_value_interval(const double *values, size_t count, double confidence);
