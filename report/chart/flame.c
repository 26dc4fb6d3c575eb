/* A flame graph (Gregg, CACM 2016): callers below their callees, each as wide as its cost. */
#include "base/allocate.h"
#include "base/random.h"
#include "report/chart/frame.h"

#include <stdio.h>

enum { LEVEL_HEIGHT = 18, LEVEL_LIMIT = 96, LEAST_LABEL = 30, BLUE = 0, VERMILION = 4 };
static const double LEAST_WIDTH = 0.5;

struct placed_frames {
    double *lefts; /* in units of cost */
    double total, greatest_change;
};

static struct placed_frames place(const struct flame_graph *graph) {
    struct placed_frames placed = {.lefts = allocate(graph->count + 1, sizeof(double))};
    double next[LEVEL_LIMIT + 1] = {0}; /* where the next frame of each depth begins */
    for (size_t i = 0; i < graph->count; i++) {
        const struct flame_frame *frame = &graph->frames[i];
        if (frame->depth >= LEVEL_LIMIT) continue;
        placed.lefts[i] = next[frame->depth + 1] = next[frame->depth];
        next[frame->depth] += fmax(0, frame->cost);
        placed.greatest_change = fmax(placed.greatest_change, fabs(frame->change));
    }
    placed.total = next[0];
    return placed;
}

static struct paint tinted(size_t colour, double opacity) {
    struct paint paint;
    snprintf(paint.text, sizeof paint.text, "fill=\"%s\" fill-opacity=\"%.2f\"", colour_at(colour),
             opacity);
    return paint;
}

/* A plain graph's shade only tells neighbours apart. It comes from the name, so it is steady. */
static struct paint paint_of(const struct flame_graph *graph, const struct flame_frame *frame,
                             double greatest_change) {
    if (graph->differential && !(fabs(frame->change) > 0)) return tinted(GREY, 0.25);
    if (graph->differential)
        return tinted(frame->change > 0 ? VERMILION : BLUE,
                      0.2 + 0.55 * fabs(frame->change) / greatest_change);
    uint64_t hash = 0;
    for (const char *c = frame->name; *c; c++) hash = mix_bits(hash + (uint8_t)*c);
    return tinted(hash & 1 ? 1 : VERMILION, 0.35 + 0.03 * (double)(hash >> 1 & 7));
}

static void draw_frame(struct canvas *canvas, const struct flame_graph *graph,
                       const struct placed_frames *placed, size_t index, struct box box) {
    const struct flame_frame *frame = &graph->frames[index];
    struct buffer tip = {0};
    buffer_print(&tip, "%s: %s", frame->name,
                 format_percent(100 * frame->cost / placed->total).text);
    if (graph->differential && fabs(frame->change) > 0)
        buffer_print(&tip, ", %+.4g %s", frame->change, graph->unit);
    canvas_box(canvas, box, paint_of(graph, frame, placed->greatest_change).text, tip.data);
    buffer_free(&tip);
    if (box.right - box.left < LEAST_LABEL) return;
    char *label = text_shortened(frame->name, box.right - box.left - 6);
    canvas_text(canvas, box.left + 3, (box.top + box.bottom) / 2, TEXT_INERT, label);
    free(label);
}

static void draw(struct canvas *canvas, const void *description) {
    const struct flame_graph *graph = description;
    struct placed_frames placed = place(graph);
    double scale = (canvas->width - 2 * MARGIN) / placed.total;
    size_t levels = 0, drawn = 0;
    for (const struct flame_frame *frame = graph->frames; frame < graph->frames + graph->count;
         frame++)
        if (frame->cost * scale >= LEAST_WIDTH && frame->depth < LEVEL_LIMIT &&
            frame->depth >= levels)
            levels = frame->depth + 1;
    struct legend legend = {.canvas = canvas};
    if (graph->differential) {
        legend_add(&legend, KEY_BOX, tinted(VERMILION, 0.6).text, "costs more");
        legend_add(&legend, KEY_BOX, tinted(BLUE, 0.6).text, "costs less");
        legend_add(&legend, KEY_BOX, tinted(GREY, 0.25).text, "no change beyond noise");
    }
    legend_end(&legend);
    canvas->height += (double)levels * LEVEL_HEIGHT;
    for (size_t i = 0; i < graph->count; i++) {
        const struct flame_frame *frame = &graph->frames[i];
        double left = MARGIN + placed.lefts[i] * scale, width = frame->cost * scale;
        if (!(width >= LEAST_WIDTH) || frame->depth >= levels) continue;
        double bottom = canvas->height - (double)frame->depth * LEVEL_HEIGHT;
        draw_frame(
            canvas, graph, &placed, i,
            (struct box){left, bottom - LEVEL_HEIGHT + 1, left + width - (width > 3), bottom});
        drawn++;
    }
    note_left_out(canvas, graph->count - drawn, "frames, too thin or too deep,");
    free(placed.lefts);
}

static void tabulate(struct table *table, const void *description) {
    const struct flame_graph *graph = description;
    const char *kinds = graph->differential ? "tnnn" : "tnn";
    table_row(table, graph->differential ? "tttt" : "ttt", "frame", "depth", graph->unit, "change");
    for (const struct flame_frame *frame = graph->frames; frame < graph->frames + graph->count;
         frame++)
        table_row(table, kinds, frame->name, (double)frame->depth, frame->cost, frame->change);
}

const struct chart_kind flame_chart = {draw, tabulate};
