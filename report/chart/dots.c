/* Every run as a dot. Dots of about the same value spread upwards and downwards. */
#include "base/allocate.h"
#include "base/map.h"
#include "report/chart/frame.h"

enum {
    FEW_DOTS = 1000, /* up to here each dot is a shape of its own that tells its seed */
    COLUMN = 7,
    CROWD_CELL = 3, /* in a crowd, a dot is left out if another lies in its cell */
    MARK_HEIGHT = 10,
};

static size_t column_of(const struct scale *scale, double value) {
    return (size_t)(scale_place(scale, value) / COLUMN);
}

/* How far from the middle of the row each dot lies. */
static double *spread(const struct row_frame *frame, const struct row *row, double height) {
    size_t columns = (size_t)(frame->canvas->width / COLUMN) + 1;
    double *totals = allocate(2 * columns, sizeof *totals), *seen = totals + columns, tallest = 1;
    for (size_t i = 0; i < row->count; i++)
        tallest = fmax(tallest, ++totals[column_of(&frame->scale, row->values[i])]);
    double step = fmin(COLUMN, (height - COLUMN) / fmax(1, tallest - 1));
    double *offsets = allocate(row->count, sizeof *offsets);
    for (size_t i = 0; i < row->count; i++) {
        size_t column = column_of(&frame->scale, row->values[i]);
        offsets[i] = (seen[column]++ - (totals[column] - 1) / 2) * step;
    }
    free(totals);
    return offsets;
}

static double run_label(const struct row *row, size_t run) {
    return row->run_seeds ? (double)row->run_seeds[run] : (double)run + 1;
}

static void draw_few(const struct row_frame *frame, const struct row *row, double middle,
                     const double *offsets) {
    for (size_t i = 0; i < row->count; i++) {
        char *tip = format_text("%s %.0f: %.10g", row->run_seeds ? "seed" : "run",
                                run_label(row, i), row->values[i]);
        canvas_dot(frame->canvas, scale_place(&frame->scale, row->values[i]), middle + offsets[i],
                   3.2, "class=\"run\"", tip);
        free(tip);
    }
}

static void draw_crowd(const struct row_frame *frame, const struct row *row, double middle,
                       const double *offsets) {
    struct buffer *svg = &frame->canvas->svg;
    struct map taken = {0};
    buffer_print(svg, "<path stroke=\"%s\" stroke-width=\"3.5\" stroke-linecap=\"round\" d=\"",
                 colour_at(row->colour));
    for (size_t i = 0; i < row->count; i++) {
        double x = scale_place(&frame->scale, row->values[i]), y = middle + offsets[i];
        uint64_t cell = (uint64_t)(x / CROWD_CELL) << 32 | (uint64_t)(y / CROWD_CELL);
        if (!(*map_insert(&taken, cell))++) buffer_print(svg, "M%.0f %.0fh0", x, y);
    }
    buffer_print(svg, "\"/>");
    map_free(&taken);
}

/* The page's script finds the place of a value by the data attributes. */
static void draw_row(const struct row_frame *frame, size_t index, bool crowded) {
    const struct row_chart *chart = frame->chart;
    const struct row *row = &chart->rows[index];
    double height = frame->count > 8 ? 24 : frame->count > 1 ? 46 : 70;
    int marks = (chart->mark_names[0] != NULL) + (chart->mark_names[1] != NULL);
    struct box box = frame_row(frame, index, height + marks * MARK_HEIGHT + 10);
    double *offsets = spread(frame, row, height), middle = box.top + 3 + height / 2;
    buffer_print(&frame->canvas->svg,
                 "<g fill=\"%s\" opacity=\".85\" data-row=\"%.17g %.17g %g %g %g %g\">",
                 colour_at(row->colour), frame->scale.range.low, frame->scale.range.high, box.left,
                 box.right, box.top + 3, box.top + 3 + height);
    (crowded ? draw_crowd : draw_few)(frame, row, middle, offsets);
    buffer_print(&frame->canvas->svg, "</g>");
    free(offsets);
    for (int i = 0; i < marks; i++)
        draw_mark(frame->canvas, &frame->scale, box.top + height + 9 + i * MARK_HEIGHT,
                  row->marks[i], i);
    frame_rule(frame, box);
}

static void draw(struct canvas *canvas, const void *description) {
    const struct row_chart *chart = description;
    struct interval range = rows_range(chart);
    size_t dots = 0;
    for (const struct row *row = chart->rows; row < chart->rows + rows_drawn(chart); row++) {
        dots += row->count;
        for (int i = 0; i < 2 && chart->mark_names[i]; i++)
            range_include_mark(&range, row->marks[i]);
    }
    struct legend legend = {.canvas = canvas};
    legend_add(&legend, KEY_DOT, fill_at(GREY).text, "one run");
    legend_add(&legend, KEY_MARK, NULL, chart->mark_names[0]);
    legend_add(&legend, KEY_SECOND_MARK, NULL, chart->mark_names[1]);
    legend_add(&legend, KEY_RULE, NULL, chart->rule.label);
    legend_end(&legend);
    struct row_frame frame = frame_begin(canvas, chart, range);
    for (size_t i = 0; i < frame.count; i++) draw_row(&frame, i, dots > FEW_DOTS);
    frame_end(&frame);
}

static void tabulate(struct table *table, const void *description) {
    const struct row_chart *chart = description;
    bool seeded = chart->count && chart->rows->run_seeds;
    table_row(table, "ttt", chart->row_title, seeded ? "seed" : "run", chart->axis_title);
    for (const struct row *row = chart->rows; row < chart->rows + chart->count; row++)
        for (size_t i = 0; i < row->count; i++)
            table_row(table, "tnn", row->label, run_label(row, i), row->values[i]);
}

const struct chart_kind dot_chart = {draw, tabulate};
