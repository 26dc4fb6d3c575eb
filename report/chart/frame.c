#include "report/chart/frame.h"

#include "base/allocate.h"

enum { KEY_WIDTH = 20, GAP = 10, TICK_SPACING = 64, EDGE = 14, LEAST_PLOT = 230 };
/* Of the canvas's width, what labels and notes beside the rows must leave. */
static const double PLOT_SHARE = 0.54;

void draw_mark(struct canvas *canvas, const struct scale *scale, double y, struct mark mark,
               bool second) {
    if (isfinite(mark.low) && isfinite(mark.high)) {
        double low = scale_place(scale, mark.low), high = scale_place(scale, mark.high);
        canvas_line(canvas, (struct box){low, y, high, y},
                    second ? INK : INK " stroke-width=\"3\"");
        if (second)
            buffer_print(&canvas->svg, "<path d=\"M%.1f %.1fv6M%.1f %.1fv6\" " INK "/>", low, y - 3,
                         high, y - 3);
    }
    if (!isfinite(mark.value)) return;
    double x = scale_place(scale, mark.value);
    if (second)
        canvas_dot(canvas, x, y, 2.5, "class=\"paper\" fill=\"#fff\" " INK, NULL);
    else
        buffer_print(&canvas->svg, "<path d=\"M%.1f %.1fl5 5-5 5-5-5z\"/>", x, y - 5);
}

void range_include_mark(struct interval *range, struct mark mark) {
    range_include(range, mark.value);
    range_include(range, mark.low);
    range_include(range, mark.high);
}

static void draw_key(struct canvas *canvas, double x, double y, enum key_shape shape,
                     const char *paint) {
    struct scale across = {{0, 1}, x, x + KEY_WIDTH, false};
    struct box line = {x, y, x + KEY_WIDTH, y};
    switch (shape) {
    case KEY_BOX:
        canvas_box(canvas, (struct box){x + 6, y - 6, x + KEY_WIDTH, y + 6}, paint, NULL);
        break;
    case KEY_LINE: canvas_line(canvas, line, paint); break;
    case KEY_DOT: canvas_dot(canvas, x + KEY_WIDTH - 6, y, 3.5, paint, NULL); break;
    case KEY_TEXT: canvas_text(canvas, x + KEY_WIDTH, y, TEXT_END | TEXT_MUTED, paint); break;
    case KEY_RULE: canvas_line(canvas, line, DASHED_INK); break;
    default: draw_mark(canvas, &across, y, (struct mark){0.5, 0, 1}, shape == KEY_SECOND_MARK);
    }
}

static void legend_next_line(struct legend *legend) {
    legend->canvas->height += legend->line_height + 3;
    legend->used = legend->line_height = 0;
}

void legend_add(struct legend *legend, enum key_shape shape, const char *paint, const char *name) {
    if (!name) return;
    struct canvas *canvas = legend->canvas;
    double room = canvas->width - 2 * MARGIN, indent = KEY_WIDTH + 5;
    if (legend->used > 0 && legend->used + indent + text_width(name) > room)
        legend_next_line(legend);
    double x = MARGIN + legend->used;
    draw_key(canvas, x, canvas->height + LINE_HEIGHT / 2.0, shape, paint);
    double height = canvas_wrapped(canvas, x + indent, canvas->height, room - indent, 0, name);
    legend->line_height = fmax(LINE_HEIGHT, fmax(legend->line_height, height));
    legend->used += indent + text_width(name) + GAP;
}

void legend_end(struct legend *legend) {
    if (legend->used == 0) return;
    legend_next_line(legend);
    legend->canvas->height += 6;
}

struct ticks ticks_along_bottom(const struct scale *scale, bool whole) {
    return scale_ticks(scale, TICK_SPACING, whole);
}

void draw_bottom_axis(struct canvas *canvas, const struct scale *scale, const struct ticks *ticks,
                      const char *title) {
    double y = canvas->height, free_from = -INFINITY;
    canvas_line(canvas, (struct box){scale->from, y, scale->to, y}, INK);
    for (const struct tick *tick = ticks->at; tick < ticks->at + ticks->count; tick++) {
        double x = scale_place(scale, tick->value), half = text_width(tick->label) / 2;
        double middle = fmax(half, fmin(x, canvas->width - half));
        canvas_line(canvas, (struct box){x, y, x, y + 4}, INK);
        if (middle - half < free_from) continue;
        canvas_text(canvas, middle, y + 13, TEXT_MIDDLE | TEXT_MUTED, tick->label);
        free_from = middle + half + 4;
    }
    double middle = (scale->from + scale->to) / 2;
    double room = 2 * fmin(middle, canvas->width - middle) - MARGIN;
    char *whole = format_text("%s%s", title, scale->logarithmic ? ", logarithmic" : "");
    canvas->height += 24 + canvas_wrapped(canvas, middle, y + 24, room, TEXT_MIDDLE, whole);
    free(whole);
}

size_t rows_drawn(const struct row_chart *chart) {
    return chart->count < ROW_LIMIT ? chart->count : ROW_LIMIT;
}

struct interval rows_range(const struct row_chart *chart) {
    struct interval range = EMPTY_RANGE;
    for (const struct row *row = chart->rows; row < chart->rows + rows_drawn(chart); row++)
        for (size_t i = 0; i < row->count; i++) range_include(&range, row->values[i]);
    return range;
}

struct row_frame frame_begin(struct canvas *canvas, const struct row_chart *chart,
                             struct interval range) {
    struct row_frame frame = {.canvas = canvas, .chart = chart, .count = rows_drawn(chart)};
    double labels = 0, notes = 0;
    for (const struct row *row = chart->rows; row < chart->rows + frame.count; row++) {
        labels = fmax(labels, text_width(row->label) + GAP);
        if (row->note) notes = fmax(notes, text_width(row->note) + GAP);
    }
    frame.labels_above =
        canvas->width - labels - notes < fmax(LEAST_PLOT, PLOT_SHARE * canvas->width);
    if (frame.labels_above) labels = notes = 0;
    if (chart->rule.label) range_include(&range, chart->rule.at);
    frame.scale = scale_over(range, MARGIN + labels, canvas->width - fmax(EDGE, MARGIN + notes),
                             chart->ratios);
    frame.ticks = ticks_along_bottom(&frame.scale, false);
    return frame;
}

static void draw_heading(struct canvas *canvas, const struct row *row) {
    double room = canvas->width - 2 * MARGIN, top = canvas->height + 4;
    double height = canvas_wrapped(canvas, MARGIN, top, room, 0, row->label);
    if (row->note) {
        double skip = text_width(row->label) + GAP + text_width(row->note) > room ? height : 0;
        height = skip + canvas_wrapped(canvas, canvas->width - MARGIN, top + skip, room,
                                       TEXT_END | TEXT_MUTED, row->note);
    }
    canvas->height = top + height;
}

struct box frame_row(const struct row_frame *frame, size_t index, double height) {
    struct canvas *canvas = frame->canvas;
    const struct row *row = &frame->chart->rows[index];
    if (frame->labels_above) draw_heading(canvas, row);
    struct box box = {frame->scale.from, canvas->height, frame->scale.to, canvas->height + height};
    if (!frame->labels_above) {
        double middle = box.top + height / 2;
        canvas_text(canvas, box.left - GAP, middle, TEXT_END, row->label);
        if (row->note) canvas_text(canvas, box.right + GAP, middle, TEXT_MUTED, row->note);
    }
    buffer_print(&canvas->svg, "<path " FAINT_INK " d=\"");
    for (size_t i = 0; i < frame->ticks.count; i++)
        buffer_print(&canvas->svg, "M%.1f %gv%g",
                     scale_place(&frame->scale, frame->ticks.at[i].value), box.top, height);
    buffer_print(&canvas->svg, "\"/>");
    canvas->height = box.bottom;
    return box;
}

void frame_rule(const struct row_frame *frame, struct box row) {
    if (!frame->chart->rule.label) return;
    double x = scale_place(&frame->scale, frame->chart->rule.at);
    canvas_line(frame->canvas, (struct box){x, row.top, x, row.bottom}, DASHED_INK);
}

void note_left_out(struct canvas *canvas, size_t count, const char *what) {
    if (!count) return;
    char *text = format_text("%zu more %s are not drawn.", count, what);
    canvas->height += 4 + canvas_wrapped(canvas, MARGIN, canvas->height + 4,
                                         canvas->width - 2 * MARGIN, TEXT_MUTED, text);
    free(text);
}

void frame_end(const struct row_frame *frame) {
    draw_bottom_axis(frame->canvas, &frame->scale, &frame->ticks, frame->chart->axis_title);
    note_left_out(frame->canvas, frame->chart->count - frame->count, "rows");
}
