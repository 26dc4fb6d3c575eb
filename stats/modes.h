/* A screen for several modes. A density with one mode has no stretch that is thinner than one on
 * each side of it; this looks for such a valley in a histogram, by binomial tests. */
#pragma once
#include "stats/estimate.h"

/* The middle of the clearest valley, or NAN if there is none. */
double valley_between_modes(const double *sorted, size_t count);
