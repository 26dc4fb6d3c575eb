/* Figures and intervals, for people and for documents. */
#pragma once
#include "stats/estimate.h"

#include <jansson.h>

struct figure_text {
    char text[80];
};

/* At least four digits, and enough to show a difference of `resolution`. Undefined is "n/a". */
struct figure_text format_figure(double value, double resolution);
struct figure_text format_percent(double percent);  /* "4.73%" */
struct figure_text format_level(double confidence); /* "95%", "99.97%"; never rounded up to 100% */
struct figure_text format_p(double p);
struct figure_text format_interval(struct interval interval); /* "[1.021, 1.074]" */

/* An estimate with its interval. Each part is NAN where there is none. */
struct mark {
    double value, low, high;
};

#define NO_MARK ((struct mark){NAN, NAN, NAN})

/* "1.048 [1.021, 1.074]": all three end at the second digit of the interval's width, so none has
 * more digits than the interval supports. Without a width, the value alone. */
struct figure_text format_estimate(struct mark estimate);
struct figure_text format_estimate_value(struct mark estimate); /* its "1.048" */

struct interval_label {
    const char *of, *method;
    double confidence;
    size_t count;
};

/* {"value", "low", "high", "of", "method", "confidence", "n"}; both ends are null unless both are
 * bounded. */
json_t *interval_to_json(double value, struct interval interval, struct interval_label label);
struct interval interval_from_json(const json_t *object);
