/* The two charts with a value for each row and part: stacked bars, and a matrix of percentages. */
#include "base/allocate.h"
#include "tools/report/chart/frame.h"

#include <stdio.h>

enum { LEAST_CELL = 7, LARGEST_CELL = 84, CELL_HEIGHT = 28, NUMBER_WIDTH = 24 };

static json_t *tabulate(const void *description) {
    const struct row_chart *chart = description;
    json_t *listing = json_array();
    listing_add(listing, "t", chart->row_title);
    for (size_t i = 0; i < chart->part_count; i++) listing_extend(listing, "t", chart->parts[i]);
    for (const struct row *row = chart->rows; row < chart->rows + chart->count; row++) {
        listing_add(listing, "t", row->label);
        for (size_t i = 0; i < row->count; i++) listing_extend(listing, "n", row->values[i]);
    }
    return listing;
}

static void draw_bar(const struct row_frame *frame, size_t index) {
    const struct row_chart *chart = frame->chart;
    const struct row *row = &chart->rows[index];
    struct box box = frame_row(frame, index, chart->count > 8 ? 20 : 32);
    double sum = 0;
    for (size_t i = 0; i < row->count; i++) {
        if (!isfinite(row->values[i])) continue;
        struct box part = {scale_place(&frame->scale, sum), box.top + 4,
                           scale_place(&frame->scale, sum + row->values[i]), box.bottom - 4};
        sum += row->values[i];
        if (i + 1 < row->count && part.right - part.left > 2) part.right -= 1;
        char *tip = format_text("%s: %.4g", chart->parts[i], row->values[i]);
        canvas_box(frame->canvas, part, fill_at(row->count > 1 ? i : row->colour).text, tip);
        free(tip);
    }
    frame_rule(frame, box);
}

static void draw_bars(struct canvas *canvas, const void *description) {
    const struct row_chart *chart = description;
    struct interval range = {0, 0};
    for (const struct row *row = chart->rows; row < chart->rows + rows_drawn(chart); row++) {
        double sum = 0;
        for (size_t i = 0; i < row->count; i++)
            if (isfinite(row->values[i])) range_include(&range, sum += row->values[i]);
    }
    struct legend legend = {.canvas = canvas};
    for (size_t i = 0; chart->part_count > 1 && i < chart->part_count; i++)
        legend_add(&legend, KEY_BOX, fill_at(i).text, chart->parts[i]);
    legend_add(&legend, KEY_RULE, NULL, chart->rule.label);
    legend_end(&legend);
    struct row_frame frame = frame_begin(canvas, chart, range);
    for (size_t i = 0; i < frame.count; i++) draw_bar(&frame, i);
    frame_end(&frame);
}

const struct chart_kind bar_chart = {draw_bars, tabulate};

/* The deepest shade is that of `most`. */
static void draw_cell(struct canvas *canvas, struct box box, double value, double most) {
    char paint[64], text[32];
    snprintf(paint, sizeof paint, "fill=\"%s\" fill-opacity=\"%.2f\"", colour_at(4),
             0.06 + 0.6 * fmax(0, value / most));
    snprintf(text, sizeof text, value < 100 ? "%.2g" : "%.3g", round(10 * value) / 10);
    bool fits = text_width(text) < box.right - box.left;
    canvas_box(canvas, box, paint, fits ? NULL : text);
    if (fits)
        canvas_text(canvas, (box.left + box.right) / 2, (box.top + box.bottom) / 2, TEXT_MIDDLE,
                    text);
}

static void draw_numbered(struct canvas *canvas, double y, size_t index, const char *label) {
    char number[24];
    snprintf(number, sizeof number, "%zu", index + 1);
    canvas_text(canvas, NUMBER_WIDTH - 2, y, TEXT_END | TEXT_MUTED, number);
    if (!label) return;
    double top = y - LINE_HEIGHT / 2.0, room = canvas->width - NUMBER_WIDTH - 2 * MARGIN;
    canvas->height =
        fmax(canvas->height, top + canvas_wrapped(canvas, NUMBER_WIDTH + 4, top, room, 0, label));
}

static void draw_column_numbers(struct canvas *canvas, double left, double cell, size_t count) {
    size_t every = (size_t)ceil(18 / cell);
    for (size_t i = 0; i < count; i += every) {
        char number[24];
        snprintf(number, sizeof number, "%zu", i + 1);
        canvas_text(canvas, left + ((double)i + 0.5) * cell, canvas->height + 8,
                    TEXT_MIDDLE | TEXT_MUTED, number);
    }
    canvas->height += LINE_HEIGHT + 3;
}

/* Square: column i is the thing in row i. Names that do not fit beside it are listed below. */
static void draw_matrix(struct canvas *canvas, const void *description) {
    const struct row_chart *chart = description;
    size_t count = rows_drawn(chart);
    double labels = 0, most = fmax(50, rows_range(chart).high);
    for (size_t i = 0; i < count; i++) labels = fmax(labels, text_width(chart->rows[i].label));
    bool beside = labels + fmin(2 * LEAST_CELL * (double)count + 150, 0.6 * canvas->width) <
                  canvas->width - 2 * NUMBER_WIDTH;
    double left = NUMBER_WIDTH + MARGIN + (beside ? labels + 4 : 0);
    double cell = fmin(LARGEST_CELL, (canvas->width - MARGIN - left) / (double)count);
    double height = fmax(LINE_HEIGHT + 1, fmin(cell, CELL_HEIGHT));
    canvas->height += 4 + canvas_wrapped(canvas, MARGIN, canvas->height, canvas->width - 2 * MARGIN,
                                         0, chart->axis_title);
    draw_column_numbers(canvas, left, cell, count);
    for (size_t i = 0; i < count; i++) {
        const struct row *row = &chart->rows[i];
        double top = canvas->height;
        canvas->height += height;
        draw_numbered(canvas, top + height / 2, i, beside ? row->label : NULL);
        for (size_t k = 0; k < count; k++) {
            double x = left + (double)k * cell;
            struct box box = {x, top, x + cell - 1, top + height - 1};
            if (isfinite(row->values[k])) draw_cell(canvas, box, row->values[k], most);
        }
    }
    for (size_t i = 0; i < count && !beside; i++)
        draw_numbered(canvas, canvas->height + (i ? 9 : 18), i, chart->rows[i].label);
    note_left_out(canvas, chart->count - count, "rows");
}

const struct chart_kind matrix_chart = {draw_matrix, tabulate};
