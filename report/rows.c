#include "report/rows.h"

struct row_chart rows_for(struct report *report, const char *row_title, const char *axis_title,
                          size_t room) {
    return (struct row_chart){row_title, axis_title,
                              report_allocate(report, room + 1, sizeof(struct row)), .count = 0};
}

struct row *add_estimate_row(struct report *report, struct row_chart *chart, const char *label,
                             struct mark estimate) {
    struct row *row = &chart->rows[chart->count++];
    *row = (struct row){label, report_text(report, "%s", format_estimate_value(estimate).text),
                        .marks = {estimate}};
    return row;
}

struct row *add_bar_row(struct report *report, struct row_chart *chart, const char *label,
                        double value) {
    if (!chart->parts) {
        chart->parts = report_allocate(report, chart->part_count = 1, sizeof *chart->parts);
        chart->parts[0] = chart->axis_title;
    }
    struct row *row = add_estimate_row(report, chart, label, (struct mark){value, NAN, NAN});
    row->values = &row->marks[0].value;
    row->count = 1;
    return row;
}

void report_variance_shares(struct report *report, const char *title,
                            const struct variance_source *sources, size_t count) {
    struct row_chart chart = rows_for(report, "source", "share of the variation (%)", count);
    double total = 0;
    for (size_t i = 0; i < count; i++) total += fmax(0, sources[i].squares);
    if (total == 0) return;
    for (size_t i = 0; i < count; i++) {
        double share = 100 * sources[i].squares / total;
        add_bar_row(report, &chart, sources[i].name, share)->note =
            isnan(sources[i].p) ? report_text(report, "%.1f%%", share)
                                : report_text(report, "%.1f%%, p = %.2g", share, sources[i].p);
    }
    report_chart(report,
                 (struct caption){
                     "anova", title,
                     "Each source's share of the sum of squares, with the p value of its F test."},
                 &bar_chart, &chart);
}
