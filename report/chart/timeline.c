/* Who held each row when. */
#include "report/chart/frame.h"

#include <stdio.h>

static void draw_slice(const struct row_frame *frame, struct box box, size_t owner) {
    char number[24];
    snprintf(number, sizeof number, "%zu", owner);
    const char *label = frame->chart->slices_named ? frame->chart->parts[owner] : number;
    canvas_box(frame->canvas, box, fill_at(owner).text, NULL);
    bool pale = owner / COLOURS % 2;
    if (text_width(label) + 2 < box.right - box.left)
        canvas_text(frame->canvas, (box.left + box.right) / 2, (box.top + box.bottom) / 2,
                    TEXT_MIDDLE | (pale ? 0 : TEXT_BLACK), label);
}

/* A slice is drawn over the pixels whose middles it covers, so short ones keep their share. */
static void draw_row(const struct row_frame *frame, size_t index) {
    const struct row *row = &frame->chart->rows[index];
    struct box box = frame_row(frame, index, frame->count > 16 ? 17 : 22);
    for (const struct time_slice *slice = row->slices; slice < row->slices + row->count; slice++) {
        struct box part = {round(scale_place(&frame->scale, slice->from)), box.top + 2,
                           round(scale_place(&frame->scale, slice->to)), box.bottom - 2};
        if (part.right > part.left) draw_slice(frame, part, slice->owner);
    }
    frame_rule(frame, box);
}

static void draw(struct canvas *canvas, const void *description) {
    const struct row_chart *chart = description;
    struct interval range = EMPTY_RANGE;
    for (const struct row *row = chart->rows; row < chart->rows + rows_drawn(chart); row++) {
        if (!row->count) continue;
        range_include(&range, row->slices[0].from);
        range_include(&range, row->slices[row->count - 1].to);
    }
    struct legend legend = {.canvas = canvas};
    for (size_t i = 0; i < chart->part_count; i++)
        legend_add(&legend, KEY_BOX, fill_at(i).text, chart->parts[i]);
    legend_add(&legend, KEY_RULE, NULL, chart->rule.label);
    legend_end(&legend);
    struct row_frame frame = frame_begin(canvas, chart, range);
    for (size_t i = 0; i < frame.count; i++) {
        if (i && chart->rows[i].colour != chart->rows[i - 1].colour) canvas->height += 12;
        draw_row(&frame, i);
    }
    frame_end(&frame);
}

static void tabulate(struct table *table, const void *description) {
    const struct row_chart *chart = description;
    table_row(table, "tttt", chart->row_title, chart->slices_named ? "state" : "thread", "from",
              "to");
    for (const struct row *row = chart->rows; row < chart->rows + chart->count; row++)
        for (const struct time_slice *slice = row->slices; slice < row->slices + row->count;
             slice++)
            if (chart->slices_named)
                table_row(table, "ttnn", row->label, chart->parts[slice->owner], slice->from,
                          slice->to);
            else
                table_row(table, "tnnn", row->label, (double)slice->owner, slice->from, slice->to);
}

const struct chart_kind timeline_chart = {draw, tabulate};
