/* How far the upper tail of one population lies above that of another, for any distribution. It
 * inverts the exceedance test (Mood, 1950; Westenberg, 1948): if the tails agree, how many of the
 * greatest values of both samples come from each is hypergeometric. */
#pragma once
#include "stats/estimate.h"

/* An interval of a - b in the greatest `share` of all values, or in more of them, up to half, where
 * so few could show nothing. Both samples are in ascending order. */
struct interval tail_shift_interval(const double *a, size_t a_count, const double *b,
                                    size_t b_count, double share, double confidence);
