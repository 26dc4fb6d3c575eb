/* The two charts with a value for each row and part: stacked bars, and a shaded matrix. */
#include "base/allocate.h"
#include "report/chart/frame.h"

#include <stdio.h>

enum { LEAST_CELL = 18, LARGEST_CELL = 130, CELL_HEIGHT = 28, COIN_TOSS = 50 /* percent */ };

static void tabulate(struct table *table, const void *description) {
    const struct row_chart *chart = description;
    table_cell(table, "%s", chart->row_title);
    for (size_t i = 0; i < chart->part_count; i++) table_cell(table, "%s", chart->parts[i]);
    table_end_row(table);
    for (const struct row *row = chart->rows; row < chart->rows + chart->count; row++) {
        table_cell(table, "%s", row->label);
        for (size_t i = 0; i < row->count; i++) table_number(table, row->values[i], NULL);
        table_end_row(table);
    }
}

static struct paint part_paint(const struct row_chart *chart, size_t part) {
    return fill_at(chart->part_colours ? chart->part_colours[part] : part);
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
        bool by_part = row->count > 1 || chart->part_colours;
        canvas_box(frame->canvas, part,
                   (by_part ? part_paint(chart, i) : fill_at(row->colour)).text, tip);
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
        legend_add(&legend, KEY_BOX, part_paint(chart, i).text, chart->parts[i]);
    legend_add(&legend, KEY_RULE, NULL, chart->rule.label);
    legend_end(&legend);
    struct row_frame frame = frame_begin(canvas, chart, range);
    for (size_t i = 0; i < frame.count; i++) draw_bar(&frame, i);
    frame_end(&frame);
}

const struct chart_kind bar_chart = {draw_bars, tabulate};

/* `depth` is from 0 to 1. A value that does not fit shows under the pointer. */
static void draw_cell(struct canvas *canvas, struct box box, double value, double depth) {
    char paint[64], text[32];
    snprintf(paint, sizeof paint, "fill=\"%s\" fill-opacity=\"%.2f\"", colour_at(0),
             0.07 + 0.6 * fmax(0, fmin(depth, 1)));
    bool fits = false;
    for (int decimals = value < 1 ? 2 : 1; decimals >= 0 && !fits; decimals--) {
        snprintf(text, sizeof text, "%g", round(value * pow(10, decimals)) / pow(10, decimals));
        fits = text_width(text) < box.right - box.left;
    }
    canvas_box(canvas, box, paint, fits ? NULL : text);
    if (fits)
        canvas_text(canvas, (box.left + box.right) / 2, (box.top + box.bottom) / 2, TEXT_MIDDLE,
                    text);
}

struct matrix {
    const struct row_chart *chart;
    size_t columns;
    double left, cell;
    struct interval range;
    bool labels_above;
    bool columns_named; /* and else numbered, with a key below */
};

static struct matrix lay_out(const struct canvas *canvas, const struct row_chart *chart) {
    struct matrix matrix = {chart, chart->part_count < ROW_LIMIT ? chart->part_count : ROW_LIMIT,
                            .range = rows_range(chart)};
    double labels = 0, names = 0, columns = fmax(1, (double)matrix.columns);
    for (size_t i = 0; i < rows_drawn(chart); i++)
        labels = fmax(labels, text_width(chart->rows[i].label));
    for (size_t i = 0; i < matrix.columns; i++) names = fmax(names, text_width(chart->parts[i]));
    matrix.labels_above = labels + 3 * MARGIN + LEAST_CELL * (columns + 2) > canvas->width;
    matrix.left = MARGIN + (matrix.labels_above ? 0 : labels + MARGIN);
    matrix.cell = fmin(LARGEST_CELL, (canvas->width - MARGIN - matrix.left) / columns);
    matrix.columns_named = names + 4 <= matrix.cell;
    if (!chart->low_is_deep)
        matrix.range = (struct interval){0, fmax(COIN_TOSS, matrix.range.high)};
    return matrix;
}

static void draw_matrix_row(struct canvas *canvas, const struct matrix *matrix,
                            const struct row *row) {
    double height =
        fmax(LINE_HEIGHT + 1, fmin(matrix->cell, matrix->chart->count > 12 ? 20 : CELL_HEIGHT));
    if (matrix->labels_above)
        canvas->height += 3 + canvas_wrapped(canvas, MARGIN, canvas->height + 3,
                                             canvas->width - 2 * MARGIN, 0, row->label);
    else
        canvas_text(canvas, matrix->left - MARGIN, canvas->height + height / 2, TEXT_END,
                    row->label);
    for (size_t i = 0; i < matrix->columns; i++) {
        double x = matrix->left + (double)i * matrix->cell, value = row->values[i];
        double depth = (value - matrix->range.low) / (matrix->range.high - matrix->range.low);
        struct box box = {x, canvas->height, x + matrix->cell - 1, canvas->height + height - 1};
        if (isfinite(value))
            draw_cell(canvas, box, value, matrix->chart->low_is_deep ? pow(1 - depth, 2) : depth);
    }
    canvas->height += height;
}

static void draw_matrix(struct canvas *canvas, const void *description) {
    const struct row_chart *chart = description;
    struct matrix matrix = lay_out(canvas, chart);
    char numbers[ROW_LIMIT][24];
    for (size_t i = 0; i < matrix.columns; i++) snprintf(numbers[i], sizeof *numbers, "%zu", i + 1);
    canvas->height += 4 + canvas_wrapped(canvas, MARGIN, canvas->height, canvas->width - 2 * MARGIN,
                                         0, chart->axis_title);
    for (size_t i = 0; i < matrix.columns; i += (size_t)ceil((LEAST_CELL - 2) / matrix.cell))
        canvas_text(canvas, matrix.left + ((double)i + 0.5) * matrix.cell, canvas->height + 8,
                    TEXT_MIDDLE | TEXT_MUTED, matrix.columns_named ? chart->parts[i] : numbers[i]);
    canvas->height += LINE_HEIGHT + 3;
    for (size_t i = 0; i < rows_drawn(chart); i++)
        draw_matrix_row(canvas, &matrix, &chart->rows[i]);
    canvas->height += 8;
    struct legend legend = {.canvas = canvas};
    for (size_t i = 0; i < matrix.columns && !matrix.columns_named; i++)
        legend_add(&legend, KEY_TEXT, numbers[i], chart->parts[i]);
    legend_end(&legend);
    note_left_out(canvas, chart->count - rows_drawn(chart), "rows");
    note_left_out(canvas, chart->part_count - matrix.columns, "columns");
}

const struct chart_kind matrix_chart = {draw_matrix, tabulate};
