/* The metrics of 100,000 runs are 400 MB of JSON, which takes Jansson half a minute and gigabytes.
 * This filter cuts each "runs" list short before Jansson sees it. It knows only enough JSON for
 * that: strings, brackets and commas. Whatever else is wrong, Jansson reports. */
#pragma once
#include "base/bytes.h"

/* Set `most_runs`, and leave the rest zeroed. */
struct run_filter {
    size_t most_runs;
    struct buffer kept;
    long depth;     /* of brackets and braces */
    long run_depth; /* that of the items of the list of runs that is open, or 0 */
    size_t runs;    /* that have ended in that list */
    bool after_runs_key;
};

/* Every line end is kept, so that Jansson's messages name the right line. */
void run_filter_add_line(struct run_filter *filter, const char *line);
