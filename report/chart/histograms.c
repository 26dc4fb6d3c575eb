/* A histogram a row, all with the same bins. */
#include "base/allocate.h"
#include "report/chart/frame.h"

#include <stdio.h>

enum { BIN_LIMIT = 48 };

struct bins {
    double low, width;
    size_t count;
};

static struct bins choose_bins(const struct row_chart *chart) {
    struct interval range = rows_range(chart);
    double runs = 0;
    bool whole = true;
    for (const struct row *row = chart->rows; row < chart->rows + rows_drawn(chart); row++) {
        runs += (double)row->count;
        for (size_t i = 0; i < row->count; i++) whole &= row->values[i] == floor(row->values[i]);
    }
    double span = range.high - range.low, count = fmin(BIN_LIMIT, 4 + ceil(2 * sqrt(runs)));
    if (!(span > 0)) return (struct bins){range.low, 0, 1};
    if (!whole || span > 1e6) return (struct bins){range.low, span / count, (size_t)count};
    /* Bins that held different numbers of whole values would make a comb. */
    double width = ceil((span + 1) / count);
    return (struct bins){range.low - 0.5, width, (size_t)ceil((span + 1) / width)};
}

static double edge(struct bins bins, size_t index) {
    return bins.low + (double)index * bins.width;
}

/* Returns the largest count. */
static double count_runs(struct bins bins, const struct row *row, double counts[BIN_LIMIT]) {
    double most = 1;
    for (size_t i = 0; i < row->count; i++) {
        double place = fmax(0, (row->values[i] - bins.low) / bins.width);
        most = fmax(most, ++counts[(size_t)fmin(place, (double)bins.count - 1)]);
    }
    return most;
}

static void draw_row(const struct row_frame *frame, size_t index, struct bins bins) {
    const struct row *row = &frame->chart->rows[index];
    struct box box = frame_row(frame, index, frame->count > 8 ? 32 : frame->count > 1 ? 64 : 140);
    double counts[BIN_LIMIT] = {0}, most = count_runs(bins, row, counts);
    struct buffer *svg = &frame->canvas->svg;
    buffer_print(svg, "<path fill=\"%s\" d=\"", colour_at(row->colour));
    for (size_t i = 0; i < bins.count; i++) {
        if (counts[i] == 0) continue;
        double left = scale_place(&frame->scale, edge(bins, i));
        double width = fmax(2, scale_place(&frame->scale, edge(bins, i + 1)) - left - 1);
        double height = fmax(1, counts[i] / most * (box.bottom - box.top - 8));
        buffer_print(svg, "M%.1f %gv-%.1fh%.1fV%gz", left, box.bottom, height, width, box.bottom);
    }
    buffer_print(svg, "\"/>");
    canvas_line(frame->canvas, (struct box){box.left, box.bottom, box.right, box.bottom},
                FAINT_INK);
    frame_rule(frame, box);
}

static void draw(struct canvas *canvas, const void *description) {
    struct row_chart chart = *(const struct row_chart *)description;
    struct bins bins = choose_bins(&chart);
    char peaks[ROW_LIMIT][40];
    UNSHARE(chart.rows, chart.count);
    for (size_t i = 0; i < rows_drawn(&chart); i++) {
        double counts[BIN_LIMIT] = {0}, most = count_runs(bins, &chart.rows[i], counts);
        snprintf(peaks[i], sizeof *peaks, "tallest bar: %.0f run%s", most, most > 1 ? "s" : "");
        chart.rows[i].note = chart.rows[i].count ? peaks[i] : NULL;
    }
    struct row_frame frame =
        frame_begin(canvas, &chart, (struct interval){bins.low, edge(bins, bins.count)});
    for (size_t i = 0; i < frame.count; i++) draw_row(&frame, i, bins);
    frame_end(&frame);
    free(chart.rows);
}

static void tabulate(struct table *table, const void *description) {
    const struct row_chart *chart = description;
    struct bins bins = choose_bins(chart);
    table_row(table, "tttt", chart->row_title, "from", "to", "runs");
    for (const struct row *row = chart->rows; row < chart->rows + rows_drawn(chart); row++) {
        double counts[BIN_LIMIT] = {0};
        count_runs(bins, row, counts);
        for (size_t i = 0; i < bins.count; i++)
            if (counts[i] > 0)
                table_row(table, "tnnn", row->label, edge(bins, i), edge(bins, i + 1), counts[i]);
    }
}

const struct chart_kind histogram_chart = {draw, tabulate};
