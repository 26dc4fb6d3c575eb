#include "tests/report/gallery.h"

#include "base/allocate.h"
#include "base/random.h"
#include "report/render.h"
#include "report/rows.h"
#include "report/source.h"

static void add_suite(struct report *report, size_t workloads) {
    struct random random = random_seeded(workloads, 0);
    const char *configurations[] = {"next-line", "stride", "a prefetcher with a <long> name"};
    struct row_chart chart = rows_for(report, "workload", "speedup over none", workloads + 1);
    chart.parts = configurations;
    chart.part_count = COUNT_OF(configurations);
    chart.rule = (struct chart_rule){"none", 1};
    chart.mark_names[0] = "95% interval over runs";
    struct table *table =
        report_table(report, SHOW_BRIEF, (struct caption){"suite", "Suite", NULL});
    table_row(table, "tttt", "workload", configurations[0], configurations[1], configurations[2]);
    for (size_t i = 0; i <= workloads; i++) {
        struct mark *marks = report_allocate(report, chart.part_count, sizeof *marks);
        const char *label = i == workloads ? "geometric mean"
                            : i % 7 == 5   ? "623.xalancbmk_s-700B.champsimtrace.xz"
                                           : report_text(report, "6%02zu.mcf", i);
        table_cell(table, "%s", label);
        for (size_t k = 0; k < chart.part_count; k++) {
            double value = 0.9 + 0.5 * random_unit(&random);
            table_estimate(table, marks[k] = i == 1 && k == 1 ? NO_MARK
                                                              : (struct mark){value, value - 0.03,
                                                                              value + 0.03});
        }
        chart.rows[chart.count++] =
            (struct row){label, .estimates = marks, .summary = i == workloads};
    }
    report_chart(report, (struct caption){"bars", "Bars", NULL}, &grouped_bar_chart, &chart);
    report_chart(report, (struct caption){"s-curve", "S-curve", NULL}, &s_curve_chart, &chart);
}

static void add_profile(struct report *report) {
    static const struct flame_frame frames[] = {
        {"main", 0, 100, -12}, {"std::vector<std::pair<int, long>>::_M_realloc_insert", 1, 30, 8},
        {"memcpy", 2, 25, 8},  {"walk", 1, 60, -20},
        {"hash", 2, 10, 0},    {"tiny", 2, 0.01, 0},
        {"probe", 2, 45, -20}};
    for (int differential = 0; differential < 2; differential++)
        report_chart(report, (struct caption){"flame", "Flame graph", NULL}, &flame_chart,
                     &(struct flame_graph){frames, COUNT_OF(frames), "cycles", differential});
    const struct source_line lines[] = {
        {11, "for (size_t column = 0; column < width; column++)", NO_MARK, NULL},
        {12,
         "\tsum += matrix[row * width_of_a_row_in_elements_with_padding + column]; /* </td> */",
         {61.2, 60.1, 62.4},
         "70% memory"},
        {40, NULL, {3, 2.5, 3.5}, NULL}};
    report_source(report, SHOW_DETAIL, (struct caption){"source", "walk.c", NULL}, lines,
                  COUNT_OF(lines));
}

void write_gallery(const char *path) {
    struct report report = {
        .for_page = true, .subject = "gallery", .scope = {"suite", "ipc", 0.95}};
    report_headline(&report, "Every figure is legible.");
    add_suite(&report, 3);
    add_suite(&report, 30);
    add_profile(&report);
    FILE *stream = fopen(path, "w");
    render_html(&report, stream);
    fclose(stream);
    report_free(&report);
}
