/* Holm's step-down correction (1979): the chance of any false finding among the tests is at most
 * alpha, however they depend on each other. A NAN is not a test, and stays NAN. */
#pragma once
#include "stats/estimate.h"

void holm_adjust(const double *p, size_t count, double *adjusted);
