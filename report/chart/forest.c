/* An estimate with its interval a row. */
#include "report/chart/frame.h"

static void draw(struct canvas *canvas, const void *description) {
    const struct row_chart *chart = description;
    bool two = chart->mark_names[1] != NULL;
    struct interval range = EMPTY_RANGE;
    for (size_t i = 0; i < rows_drawn(chart); i++)
        for (int k = 0; k <= two; k++) range_include_mark(&range, chart->rows[i].marks[k]);
    struct legend legend = {.canvas = canvas};
    legend_add(&legend, KEY_MARK, NULL, chart->mark_names[0]);
    legend_add(&legend, KEY_SECOND_MARK, NULL, chart->mark_names[1]);
    legend_add(&legend, KEY_RULE, NULL, chart->rule.label);
    legend_end(&legend);
    struct row_frame frame = frame_begin(canvas, chart, range);
    for (size_t i = 0; i < frame.count; i++) {
        const struct row *row = &chart->rows[i];
        struct box box =
            frame_row(&frame, i, (frame.labels_above || frame.count > 12 ? 18 : 28) + 10 * two);
        double middle = (box.top + box.bottom) / 2;
        frame_rule(&frame, box);
        buffer_print(&canvas->svg, "<g color=\"%s\" fill=\"currentColor\">",
                     colour_at(row->colour));
        draw_mark(canvas, &frame.scale, middle - 5 * two, row->marks[0], false);
        buffer_print(&canvas->svg, "</g>");
        if (two) draw_mark(canvas, &frame.scale, middle + 6, row->marks[1], true);
    }
    frame_end(&frame);
}

static void tabulate(struct table *table, const void *description) {
    const struct row_chart *chart = description;
    bool two = chart->mark_names[1] != NULL;
    table_row(table, two ? "ttttttt" : "tttt", chart->row_title, chart->axis_title, "low", "high",
              chart->mark_names[1], "its low", "its high");
    for (const struct row *row = chart->rows; row < chart->rows + chart->count; row++) {
        const struct mark *marks = row->marks;
        table_row(table, two ? "tnnnnnn" : "tnnn", row->label, marks[0].value, marks[0].low,
                  marks[0].high, marks[1].value, marks[1].low, marks[1].high);
    }
}

const struct chart_kind forest_chart = {draw, tabulate};
