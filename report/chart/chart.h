/* The kinds of figure. Each draws a description at any width, and lists its numbers. */
#pragma once
#include "report/chart/canvas.h"
#include "report/values/table.h"

struct chart_kind {
    void (*draw)(struct canvas *canvas, const void *chart);
    void (*tabulate)(struct table *table, const void *chart);
};

/* A dashed line across a chart. There is none without a label. */
struct chart_rule {
    const char *label;
    double at;
};

/* Charts with a named row for each thing, and one axis along the bottom. */

/* Further rows are left to the table. */
enum { ROW_LIMIT = 60 };

struct time_slice {
    double from, to;
    size_t owner;
};

struct row {
    const char *label, *note; /* the note stands at the right, and may be NULL */
    size_t colour;
    const double *values;      /* dots and histograms: the runs; bars and matrices: one a part */
    size_t count;              /* of values or slices */
    const uint64_t *run_seeds; /* dots: one a value, or NULL */
    struct mark marks[2];      /* dots and forests: the intervals that the chart names */
    const struct time_slice *slices;
    const struct mark *estimates; /* grouped bars and S-curves: one a part */
    bool summary;                 /* such as the geometric mean: set apart, and not in an S-curve */
};

struct row_chart {
    const char *row_title, *axis_title; /* what the rows are, and what the values are */
    struct row *rows;
    size_t count;
    const char *mark_names[2]; /* NULL where the rows have no such mark */
    const char **parts;        /* of bars; the columns of a matrix; the owners of slices */
    size_t part_count;
    const size_t *part_colours; /* of bars, to keep a part's colour across charts; may be NULL */
    struct chart_rule rule;
    bool slices_named; /* by their part, not by its number */
    bool low_is_deep;  /* a matrix shades its low values, not its high ones */
    bool ratios;       /* a forest's axis may be logarithmic */
};

extern const struct chart_kind dot_chart, histogram_chart, forest_chart, bar_chart, matrix_chart,
    timeline_chart;
/* For a suite: a row is a workload, and a part a configuration. mark_names[0] names the error bars,
 * and the rule is the baseline that bars grow from. */
extern const struct chart_kind grouped_bar_chart, s_curve_chart;

/* Charts of y against x. */

struct point {
    double x, y;
    struct bounds {
        double low, high;
    } bands[2];       /* those that the chart names: the inner, then the outer */
    const char *name; /* labels x on the axis, if every point of the first curve has one */
};

struct curve {
    const char *name;
    size_t colour;
    struct point *points; /* by rising x; a y of NAN breaks the line */
    size_t count;
};

enum curve_style { CURVE_LINE, CURVE_MARKED, CURVE_STEPS, CURVE_FILLED_STEPS, CURVE_POINTS };

struct curve_chart {
    const char *x_title, *y_title;
    struct curve *curves;
    size_t count;
    enum curve_style style;
    const char *band_names[2];
    struct chart_rule x_rule, y_rule;
    bool from_zero, whole_x, logarithmic_x;
    bool names_are_tips; /* points' names show under the pointer, and not on the axis */
};

extern const struct chart_kind line_chart;

/* Flame graphs. */

struct flame_frame {
    const char *name;
    size_t depth;  /* 0 for a root */
    double cost;   /* with its callees */
    double change; /* of that, in a differential graph; 0 where it may be noise */
};

struct flame_graph {
    const struct flame_frame *frames; /* each before its callees, and those before its siblings */
    size_t count;
    const char *unit; /* of costs and changes */
    bool differential;
};

extern const struct chart_kind flame_chart;
