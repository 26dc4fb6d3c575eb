/* The two figures of a suite: grouped bars with error bars, and the sorted S-curve. */
#include "base/allocate.h"
#include "report/chart/frame.h"

enum {
    PLOT_HEIGHT = 200,
    Y_TICK_SPACING = 36,
    LEAST_BAR = 4,
    WIDEST_BAR = 36,
    LEAST_GROUP = LINE_HEIGHT + 1,
    LONGEST_LABEL = 130,
    GROUP_LIMIT = 400,
    SERIES_LIMIT = 3 * COLOURS,
};

static size_t series_drawn(const struct row_chart *chart) {
    return chart->part_count < SERIES_LIMIT ? chart->part_count : SERIES_LIMIT;
}

static size_t series_colour(const struct row_chart *chart, size_t series) {
    return chart->part_colours ? chart->part_colours[series] : series;
}

/* Bars grow from the rule, so that their lengths are differences from the baseline. */
static double bar_base(const struct row_chart *chart) {
    return chart->rule.label ? chart->rule.at : 0;
}

struct panel {
    struct canvas *canvas;
    const struct row_chart *chart;
    struct scale y;
    double left, group_width;
};

static void draw_bar(const struct panel *panel, const struct row *row, size_t series, double left,
                     double width) {
    struct mark mark = row->estimates[series];
    if (!isfinite(mark.value)) return;
    double base = scale_place(&panel->y, bar_base(panel->chart));
    double end = scale_place(&panel->y, mark.value), middle = left + width / 2;
    if (fabs(end - base) < 1) end = base - 1;
    char *tip = format_text("%s, %s: %s", row->label, panel->chart->parts[series],
                            format_estimate(mark).text);
    canvas_box(panel->canvas, (struct box){left, base, left + width - (width > 6), end},
               fill_at(series_colour(panel->chart, series)).text, tip);
    free(tip);
    if (!(mark.low < mark.high)) return;
    double low = scale_place(&panel->y, mark.low), high = scale_place(&panel->y, mark.high);
    double cap = fmin(3, width / 3);
    buffer_print(&panel->canvas->svg,
                 "<path d=\"M%.1f %.1fV%.1fM%.1f %.1fh%.1fM%.1f %.1fh%.1f\" " INK "/>", middle, low,
                 high, middle - cap, low, 2 * cap, middle - cap, high, 2 * cap);
}

static void draw_group(const struct panel *panel, const struct row *row, double left) {
    double series = (double)series_drawn(panel->chart);
    double width = fmin(WIDEST_BAR, panel->group_width / (series + 1));
    if (row->summary && row > panel->chart->rows && !row[-1].summary)
        canvas_line(panel->canvas, (struct box){left, panel->y.to, left, panel->y.from}, INK);
    left += (panel->group_width - series * width) / 2;
    for (size_t i = 0; i < series_drawn(panel->chart); i++)
        draw_bar(panel, row, i, left + (double)i * width, width);
}

/* Level if they all fit, and else upright. Returns their height. */
static double draw_labels(const struct panel *panel, const struct row *rows, size_t count) {
    double widest = 0, top = panel->y.from + 6;
    for (size_t i = 0; i < count; i++) widest = fmax(widest, text_width(rows[i].label));
    bool level = widest + 6 < panel->group_width;
    for (size_t i = 0; i < count; i++) {
        double x = panel->left + ((double)i + 0.5) * panel->group_width;
        unsigned weight = rows[i].summary ? TEXT_BOLD : 0;
        if (level) {
            canvas_text(panel->canvas, x, top + 7, TEXT_MIDDLE | weight, rows[i].label);
            continue;
        }
        char *label = text_shortened(rows[i].label, LONGEST_LABEL);
        buffer_print(&panel->canvas->svg, "<g transform=\"translate(%.0f %.0f)rotate(-90)\">", x,
                     top);
        canvas_text(panel->canvas, 0, 0, TEXT_END | weight, label);
        buffer_print(&panel->canvas->svg, "</g>");
        free(label);
    }
    return 10 + (level ? LINE_HEIGHT : 1.1 * fmin(widest, LONGEST_LABEL));
}

static void draw_panel(struct panel *panel, const struct row *rows, size_t count) {
    struct canvas *canvas = panel->canvas;
    double right = panel->left + (double)count * panel->group_width;
    panel->y.to = canvas->height + 10;
    panel->y.from = panel->y.to + PLOT_HEIGHT;
    struct ticks ticks = scale_ticks(&panel->y, Y_TICK_SPACING, false);
    for (const struct tick *tick = ticks.at; tick < ticks.at + ticks.count; tick++) {
        double level = scale_place(&panel->y, tick->value);
        canvas_line(canvas, (struct box){panel->left, level, right, level}, FAINT_INK);
        canvas_text(canvas, panel->left - 6, level, TEXT_END | TEXT_MUTED, tick->label);
    }
    for (size_t i = 0; i < count; i++)
        draw_group(panel, &rows[i], panel->left + (double)i * panel->group_width);
    double base = scale_place(&panel->y, bar_base(panel->chart));
    canvas_line(canvas, (struct box){panel->left, base, right, base},
                panel->chart->rule.label ? DASHED_INK : INK);
    canvas->height = panel->y.from + draw_labels(panel, rows, count);
}

static void draw_heading(struct canvas *canvas, const struct row_chart *chart) {
    struct legend legend = {.canvas = canvas};
    for (size_t i = 0; i < series_drawn(chart); i++)
        legend_add(&legend, KEY_BOX, fill_at(series_colour(chart, i)).text, chart->parts[i]);
    legend_add(&legend, KEY_SECOND_MARK, NULL, chart->mark_names[0]);
    legend_add(&legend, KEY_RULE, NULL, chart->rule.label);
    legend_end(&legend);
    canvas->height += canvas_wrapped(canvas, MARGIN, canvas->height, canvas->width - 2 * MARGIN, 0,
                                     chart->axis_title);
}

/* Groups that do not fit across go on in further panels, all with one scale. */
static void draw_grouped(struct canvas *canvas, const void *description) {
    const struct row_chart *chart = description;
    struct row *rows = allocate(chart->count + 1, sizeof *rows);
    struct interval range = {bar_base(chart), bar_base(chart)};
    size_t count = 0;
    for (const struct row *row = chart->rows; row < chart->rows + chart->count; row++) {
        if (count >= GROUP_LIMIT && !row->summary) continue;
        rows[count++] = *row;
        for (size_t i = 0; i < series_drawn(chart); i++)
            range_include_mark(&range, row->estimates[i]);
    }
    struct row_chart drawn = *chart;
    drawn.rows = rows;
    struct panel panel = {canvas, &drawn, scale_over(range, PLOT_HEIGHT, 0, false), 0, 0};
    struct ticks ticks = scale_ticks(&panel.y, Y_TICK_SPACING, false);
    for (size_t i = 0; i < ticks.count; i++)
        panel.left = fmax(panel.left, text_width(ticks.at[i].label) + MARGIN + 6);
    double room = canvas->width - MARGIN - panel.left;
    double least = fmax(LEAST_GROUP, LEAST_BAR * ((double)series_drawn(chart) + 1));
    double panels = ceil((double)count / fmax(1, floor(room / least)));
    size_t across = count ? (size_t)ceil((double)count / panels) : 1;
    panel.group_width = room / (double)across;
    draw_heading(canvas, chart);
    for (size_t first = 0; first < count; first += across)
        draw_panel(&panel, rows + first, count - first < across ? count - first : across);
    note_left_out(canvas, chart->count - count, "groups");
    note_left_out(canvas, chart->part_count - series_drawn(chart), "series");
    free(rows);
}

static void tabulate(struct table *table, const void *description) {
    const struct row_chart *chart = description;
    table_row(table, "ttttt", chart->row_title, "series", chart->axis_title, "low", "high");
    for (const struct row *row = chart->rows; row < chart->rows + chart->count; row++)
        for (size_t i = 0; i < chart->part_count; i++)
            table_row(table, "ttnnn", row->label, chart->parts[i], row->estimates[i].value,
                      row->estimates[i].low, row->estimates[i].high);
}

const struct chart_kind grouped_bar_chart = {draw_grouped, tabulate};

static int by_height(const void *a, const void *b) {
    double x = ((const struct point *)a)->y, y = ((const struct point *)b)->y;
    return (x > y) - (x < y);
}

static struct curve sorted_curve(const struct row_chart *chart, size_t series) {
    struct curve curve = {chart->parts[series], series_colour(chart, series),
                          allocate(chart->count + 1, sizeof(struct point)), 0};
    for (const struct row *row = chart->rows; row < chart->rows + chart->count; row++) {
        struct mark mark = row->estimates[series];
        if (!row->summary && isfinite(mark.value))
            curve.points[curve.count++] = (struct point){
                .y = mark.value, .bands = {{mark.low, mark.high}}, .name = row->label};
    }
    qsort(curve.points, curve.count, sizeof *curve.points, by_height);
    for (size_t i = 0; i < curve.count; i++) curve.points[i].x = (double)i + 1;
    return curve;
}

static void draw_sorted(struct canvas *canvas, const void *description) {
    const struct row_chart *chart = description;
    struct curve *curves = allocate(chart->part_count + 1, sizeof *curves);
    for (size_t i = 0; i < chart->part_count; i++) curves[i] = sorted_curve(chart, i);
    char *x_title = format_text("%s, in the order of each series' own values", chart->row_title);
    line_chart.draw(canvas, &(struct curve_chart){
                                x_title, chart->axis_title, curves, chart->part_count, CURVE_MARKED,
                                .band_names = {chart->mark_names[0]}, .y_rule = chart->rule,
                                .whole_x = true, .names_are_tips = true});
    for (size_t i = 0; i < chart->part_count; i++) free(curves[i].points);
    free(curves);
    free(x_title);
}

static void tabulate_sorted(struct table *table, const void *description) {
    const struct row_chart *chart = description;
    table_row(table, "tttttt", "series", "place", chart->row_title, chart->axis_title, "low",
              "high");
    for (size_t i = 0; i < chart->part_count; i++) {
        struct curve curve = sorted_curve(chart, i);
        for (const struct point *point = curve.points; point < curve.points + curve.count; point++)
            table_row(table, "tntnnn", curve.name, point->x, point->name, point->y,
                      point->bands->low, point->bands->high);
        free(curve.points);
    }
}

const struct chart_kind s_curve_chart = {draw_sorted, tabulate_sorted};
