/* Filling the commonest row charts. Their memory is the report's. */
#pragma once
#include "report/report.h"

/* With room for so many rows; for forest_chart, or with add_bar_row for bar_chart. */
struct row_chart rows_for(struct report *report, const char *row_title, const char *axis_title,
                          size_t room);
/* The row's note starts as its value. */
struct row *add_estimate_row(struct report *report, struct row_chart *chart, const char *label,
                             struct mark estimate);
struct row *add_bar_row(struct report *report, struct row_chart *chart, const char *label,
                        double value);

struct variance_source {
    const char *name;
    double squares, p; /* p is NAN for the residual */
};
/* Bars of each source's share in an analysis of variance. */
void report_variance_shares(struct report *report, const char *title,
                            const struct variance_source *sources, size_t count);
