/* What charts share: legends, axes, and the column of row labels. */
#pragma once
#include "report/chart/chart.h"
#include "report/chart/scale.h"

enum { MARGIN = 8 };

enum key_shape { KEY_BOX, KEY_LINE, KEY_DOT, KEY_TEXT, KEY_RULE, KEY_MARK, KEY_SECOND_MARK };

/* Entries flow from left to right and wrap. Start with {.canvas = CANVAS}. */
struct legend {
    struct canvas *canvas;
    double used, line_height;
};

/* An entry without a name is left out. `paint` is that of a box, line or dot, or the key's text. */
void legend_add(struct legend *legend, enum key_shape shape, const char *paint, const char *name);
void legend_end(struct legend *legend);

/* A value with its interval: the first kind is a bold bar, the second a thin one with ends. */
void draw_mark(struct canvas *canvas, const struct scale *scale, double y, struct mark mark,
               bool second);
void range_include_mark(struct interval *range, struct mark mark);

struct ticks ticks_along_bottom(const struct scale *scale, bool whole);
/* At the canvas's height, which it moves on. Labels that would touch are left out. */
void draw_bottom_axis(struct canvas *canvas, const struct scale *scale, const struct ticks *ticks,
                      const char *title);

/* Labels and notes stand beside the rows if they are short, and else above them. */
struct row_frame {
    struct canvas *canvas;
    const struct row_chart *chart;
    size_t count; /* of the rows to draw */
    bool labels_above;
    struct scale scale;
    struct ticks ticks;
};

size_t rows_drawn(const struct row_chart *chart);
/* The range of the values in the rows that are drawn. */
struct interval rows_range(const struct row_chart *chart);
struct row_frame frame_begin(struct canvas *canvas, const struct row_chart *chart,
                             struct interval range);
/* Draws the row's label, note and grid, and returns the box to draw the row in. */
struct box frame_row(const struct row_frame *frame, size_t index, double height);
/* The chart's rule, across one row. */
void frame_rule(const struct row_frame *frame, struct box row);
void frame_end(const struct row_frame *frame);
/* Says that `count` more of `what` are in the table alone, unless that is none. */
void note_left_out(struct canvas *canvas, size_t count, const char *what);
