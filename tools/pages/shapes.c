/* Charts that several pages fill in the same way. */
#include "tools/pages/pages.h"

struct row_chart forest_of(struct page *page, const char *row_title, const char *axis_title,
                           size_t room) {
    return (struct row_chart){row_title, axis_title, page_allocate(page, room, sizeof(struct row)),
                              .count = 0};
}

struct row *add_estimate(struct page *page, struct row_chart *chart, const char *label,
                         struct mark mark) {
    struct row *row = &chart->rows[chart->count++];
    *row = (struct row){label,
                        page_text(page, "%s", format_figure(mark.value, mark.high - mark.low).text),
                        .marks = {mark}};
    return row;
}

struct row_chart bars_of(struct page *page, const char *row_title, const char *axis_title,
                         size_t room) {
    struct row_chart chart = forest_of(page, row_title, axis_title, room);
    chart.parts = page_allocate(page, chart.part_count = 1, sizeof *chart.parts);
    chart.parts[0] = axis_title;
    return chart;
}

struct row *add_bar(struct page *page, struct row_chart *chart, const char *label, double value) {
    struct row *row = add_estimate(page, chart, label, (struct mark){value, NAN, NAN});
    row->values = &row->marks[0].value;
    row->count = 1;
    return row;
}

struct curve curve_of_bins(struct page *page, const json_t *bins, const char *height_key,
                           double beyond_high) {
    size_t count = json_array_size(bins);
    struct curve curve = {"bins", 0, page_allocate(page, count + 1, sizeof(struct point)),
                          count ? count + 1 : 0};
    for (size_t i = 0; i < count; i++) {
        const json_t *bin = json_array_get(bins, i);
        curve.points[i] =
            (struct point){.x = json_get_figure(bin, "low"), .y = json_get_figure(bin, height_key)};
        curve.points[i + 1].x = json_get_figure(bin, "high") + beyond_high;
    }
    return curve;
}

void show_variance_shares(struct page *page, const char *title, const json_t *terms,
                          const char *name_key, const char *squares_key) {
    struct row_chart chart =
        bars_of(page, "source", "share of the variation (%)", json_array_size(terms));
    const json_t *term;
    double total = 0;
    size_t i;
    json_array_foreach(terms, i, term) total += fmax(0, json_get_figure(term, squares_key));
    if (total == 0) return;
    json_array_foreach(terms, i, term) {
        double share = 100 * json_get_figure(term, squares_key) / total,
               p = json_get_figure(term, "p_value");
        add_bar(page, &chart, json_get_text(term, name_key), share)->note =
            page_text(page, "%.1f%%%s", share, isnan(p) ? "" : page_text(page, ", p = %.2g", p));
    }
    page_figure(page,
                (struct caption){
                    "anova", title,
                    "Each source's share of the sum of squares, with the p value of its F test."},
                &bar_chart, &chart);
}

void show_left_out(struct page *page, size_t count, size_t shown, const char *noun) {
    if (count > shown)
        page_paragraph(page, page_text(page, "This page leaves out %s; --json has all.",
                                       counted(page, (double)(count - shown),
                                               page_text(page, "further %s", noun))));
}
