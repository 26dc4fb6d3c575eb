/* From values to places on a canvas, and round numbers to label them with. */
#pragma once
#include "stats/estimate.h"

#define EMPTY_RANGE ((struct interval){INFINITY, -INFINITY})
/* Ignores what is not finite. */
void range_include(struct interval *range, double value);

struct scale {
    struct interval range;
    double from, to;
    bool logarithmic;
};

/* Leaves some room at each end that is not 0, and widens a range that is empty or one point. A
 * scale is logarithmic only if it may be, and its values are positive and far apart. */
struct scale scale_over(struct interval range, double from, double to, bool may_be_logarithmic);
/* Always between `from` and `to`. */
double scale_place(const struct scale *scale, double value);

enum { TICK_LIMIT = 64 };

struct ticks {
    struct tick {
        double value;
        char label[40];
    } at[TICK_LIMIT];
    size_t count;
};

/* Round values at least `spacing` apart on the canvas; with `whole`, no fractions. */
struct ticks scale_ticks(const struct scale *scale, double spacing, bool whole);
