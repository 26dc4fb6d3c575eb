/* Curves of y against x, with bands around them. */
#include "base/allocate.h"
#include "report/chart/frame.h"

#include <stdio.h>
#include <string.h>

enum { CURVE_LIMIT = 3 * COLOURS, Y_TICK_SPACING = 36, RIGHT_EDGE = 14 };

struct plot {
    struct canvas *canvas;
    const struct curve_chart *chart;
    struct scale x, y;
};

static const double band_opacities[] = {0.28, 0.1};

static size_t curves_drawn(const struct curve_chart *chart) {
    return chart->count < CURVE_LIMIT ? chart->count : CURVE_LIMIT;
}

static struct paint band_paint(size_t colour, int band) {
    struct paint paint;
    snprintf(paint.text, sizeof paint.text, "fill=\"%s\" fill-opacity=\"%g\"", colour_at(colour),
             band_opacities[band]);
    return paint;
}

static void put_point(const struct plot *plot, char command, double x, double y) {
    buffer_print(&plot->canvas->svg, "%c%.1f %.1f", command, scale_place(&plot->x, x),
                 scale_place(&plot->y, y));
}

static bool has_band(const struct point *point, int band) {
    return isfinite(point->bands[band].low) && isfinite(point->bands[band].high);
}

static void draw_band(const struct plot *plot, const struct curve *curve, int band) {
    struct buffer *svg = &plot->canvas->svg;
    const struct point *points = curve->points;
    buffer_print(svg, "<path %s d=\"", band_paint(curve->colour, band).text);
    for (size_t first = 0, end = 0; first < curve->count; first = ++end) {
        for (; end < curve->count && has_band(&points[end], band); end++)
            put_point(plot, end == first ? 'M' : 'L', points[end].x, points[end].bands[band].high);
        for (size_t i = end; i-- > first;)
            put_point(plot, 'L', points[i].x, points[i].bands[band].low);
    }
    buffer_print(svg, "\"/>");
}

static void draw_path(const struct plot *plot, const struct curve *curve) {
    struct buffer *svg = &plot->canvas->svg;
    bool filled = plot->chart->style == CURVE_FILLED_STEPS, joined = filled && curve->count;
    bool steps = filled || plot->chart->style == CURVE_STEPS;
    buffer_print(svg, "<path %s stroke-linejoin=\"round\" d=\"",
                 (filled ? fill_at : stroke_at)(curve->colour).text);
    if (joined) put_point(plot, 'M', curve->points->x, 0);
    for (size_t i = 0; i < curve->count; i++) {
        const struct point *point = &curve->points[i];
        if (!isfinite(point->y))
            joined = false;
        else if (joined && steps)
            buffer_print(svg, "H%.1fV%.1f", scale_place(&plot->x, point->x),
                         scale_place(&plot->y, point->y));
        else
            put_point(plot, joined ? 'L' : 'M', point->x, point->y);
        joined |= isfinite(point->y) != 0;
    }
    buffer_print(svg, "\"/>");
}

static void draw_curve(const struct plot *plot, const struct curve *curve) {
    enum curve_style style = plot->chart->style;
    if (style != CURVE_POINTS) draw_path(plot, curve);
    if (style != CURVE_POINTS && style != CURVE_MARKED && curve->count > 1) return;
    for (size_t i = 0; i < curve->count; i++) {
        const struct point *point = &curve->points[i];
        if (!isfinite(point->y)) continue;
        char *tip = point->name ? format_text("%s: %.6g", point->name, point->y)
                                : format_text("%.8g, %.6g", point->x, point->y);
        canvas_dot(plot->canvas, scale_place(&plot->x, point->x), scale_place(&plot->y, point->y),
                   curve->count > 40 ? 2 : 3.2, fill_at(curve->colour).text, tip);
        free(tip);
    }
}

static void draw_legend(struct canvas *canvas, const struct curve_chart *chart) {
    struct legend legend = {.canvas = canvas};
    bool dots = chart->style == CURVE_POINTS;
    for (size_t i = 0; chart->count > 1 && i < curves_drawn(chart); i++)
        legend_add(&legend, dots ? KEY_DOT : KEY_LINE,
                   (dots ? fill_at : stroke_at)(chart->curves[i].colour).text,
                   chart->curves[i].name);
    size_t colour = chart->count == 1 ? chart->curves->colour : GREY;
    for (int band = 0; band < 2; band++)
        legend_add(&legend, KEY_BOX, band_paint(colour, band).text, chart->band_names[band]);
    legend_add(&legend, KEY_RULE, NULL, chart->x_rule.label);
    legend_add(&legend, KEY_RULE, NULL, chart->y_rule.label);
    legend_end(&legend);
}

static void find_ranges(const struct curve_chart *chart, struct interval *x, struct interval *y) {
    for (size_t c = 0; c < curves_drawn(chart); c++) {
        const struct curve *curve = &chart->curves[c];
        for (size_t i = 0; i < curve->count; i++) {
            const struct point *point = &curve->points[i];
            range_include(x, point->x);
            range_include(y, point->y);
            for (int band = 0; band < 2 && chart->band_names[band]; band++) {
                range_include(y, point->bands[band].low);
                range_include(y, point->bands[band].high);
            }
        }
    }
    if (chart->from_zero) range_include(y, 0);
    if (chart->x_rule.label) range_include(x, chart->x_rule.at);
    if (chart->y_rule.label) range_include(y, chart->y_rule.at);
}

static struct ticks x_ticks(const struct plot *plot) {
    const struct curve *curve = plot->chart->curves;
    struct ticks ticks = {0};
    bool named = !plot->chart->names_are_tips && plot->chart->count && curve->count <= TICK_LIMIT;
    for (size_t i = 0; named && i < curve->count; i++) {
        const char *name = curve->points[i].name;
        struct tick *tick = &ticks.at[ticks.count++];
        tick->value = curve->points[i].x;
        named = name && strlen(name) < sizeof tick->label;
        if (named) memcpy(tick->label, name, strlen(name));
    }
    return named ? ticks : ticks_along_bottom(&plot->x, plot->chart->whole_x);
}

static struct plot draw_axes(struct canvas *canvas, const struct curve_chart *chart) {
    struct interval x = EMPTY_RANGE, y = EMPTY_RANGE;
    find_ranges(chart, &x, &y);
    double top = canvas->height + 10 +
                 canvas_wrapped(canvas, MARGIN, canvas->height, canvas->width - 2 * MARGIN, 0,
                                chart->y_title);
    canvas->height = top + 150 + canvas->width / 9;
    struct plot plot = {canvas, chart, .y = scale_over(y, canvas->height, top, false)};
    struct ticks ticks = scale_ticks(&plot.y, Y_TICK_SPACING, false);
    double left = 0, right = canvas->width - RIGHT_EDGE;
    for (size_t i = 0; i < ticks.count; i++) left = fmax(left, text_width(ticks.at[i].label));
    left += MARGIN + 6;
    for (const struct tick *tick = ticks.at; tick < ticks.at + ticks.count; tick++) {
        double level = scale_place(&plot.y, tick->value);
        canvas_line(canvas, (struct box){left, level, right, level}, FAINT_INK);
        canvas_text(canvas, left - 6, level, TEXT_END | TEXT_MUTED, tick->label);
    }
    plot.x = scale_over(x, left, right, chart->logarithmic_x);
    ticks = x_ticks(&plot);
    draw_bottom_axis(canvas, &plot.x, &ticks, chart->x_title);
    return plot;
}

static void draw(struct canvas *canvas, const void *description) {
    const struct curve_chart *chart = description;
    draw_legend(canvas, chart);
    struct plot plot = draw_axes(canvas, chart);
    for (int band = 2; band--;)
        for (size_t i = 0; chart->band_names[band] && i < curves_drawn(chart); i++)
            draw_band(&plot, &chart->curves[i], band);
    double x = scale_place(&plot.x, chart->x_rule.at), y = scale_place(&plot.y, chart->y_rule.at);
    for (size_t i = 0; i < curves_drawn(chart); i++) draw_curve(&plot, &chart->curves[i]);
    if (chart->x_rule.label)
        canvas_line(canvas, (struct box){x, plot.y.to, x, plot.y.from}, DASHED_INK);
    if (chart->y_rule.label)
        canvas_line(canvas, (struct box){plot.x.from, y, plot.x.to, y}, DASHED_INK);
    note_left_out(canvas, chart->count - curves_drawn(chart), "curves");
}

static void tabulate_point(struct table *table, const struct curve_chart *chart,
                           const struct point *point) {
    if (point->name)
        table_cell(table, "%s", point->name);
    else
        table_number(table, point->x, NULL);
    table_number(table, point->y, NULL);
    for (int band = 0; band < 2 && chart->band_names[band]; band++) {
        table_number(table, point->bands[band].low, NULL);
        table_number(table, point->bands[band].high, NULL);
    }
    table_end_row(table);
}

static void tabulate(struct table *table, const void *description) {
    const struct curve_chart *chart = description;
    table_cell(table, "series");
    table_cell(table, "%s", chart->x_title);
    table_cell(table, "%s", chart->y_title);
    for (int band = 0; band < 2 && chart->band_names[band]; band++) {
        table_cell(table, "%s: low", chart->band_names[band]);
        table_cell(table, "%s: high", chart->band_names[band]);
    }
    table_end_row(table);
    for (const struct curve *curve = chart->curves; curve < chart->curves + chart->count; curve++)
        for (size_t i = 0; i < curve->count; i++) {
            table_cell(table, "%s", curve->name);
            tabulate_point(table, chart, &curve->points[i]);
        }
}

const struct chart_kind line_chart = {draw, tabulate};
