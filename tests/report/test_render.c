/* One list of blocks in each format. */
#include "base/allocate.h"
#include "base/random.h"
#include "report/render.h"
#include "report/rows.h"
#include "report/source.h"
#include "tests/support/harness.h"

#include <string.h>

static struct report example(bool for_page) {
    struct report report = {.for_page = for_page, .scope = {"../My Trace.xz", "l2.mpki", 0.95}};
    report_warning(&report, SHOW_BRIEF, "Mind \033[2J.");
    struct table *table =
        report_table(&report, SHOW_BRIEF, (struct caption){"means", "Means", NULL});
    table_heading(table, "machine\tmean");
    table_cell(table, "=a_b|50%%");
    table_estimate(table, (struct mark){8058.25, 7928.5, 8159});
    table_cell(table, "[b]");
    table_estimate(table, NO_MARK);
    report_section(&report, SHOW_BRIEF, "More");
    report_note(&report, SHOW_DETAIL, "Detail.");
    report_table(&report, SHOW_BRIEF, (struct caption){"empty", "Empty", NULL});
    struct row_chart chart = rows_for(&report, "machine", "speedup", 1);
    add_estimate_row(&report, &chart, "b", (struct mark){1.5, 1.25, 1.75});
    report_chart(&report, (struct caption){"speedups", "Speedups", NULL}, &forest_chart, &chart);
    report_headline(&report, "B wins.");
    return report;
}

static const char *rendered(struct report report, enum report_level level,
                            void (*render)(const struct report *, enum report_level, FILE *)) {
    FILE *stream = fopen("rendered", "w");
    render(&report, level, stream);
    fclose(stream);
    report_free(&report);
    return read_file("rendered");
}

#define TABLE_TEXT                                                                                 \
    "machine                mean\n"                                                                \
    "=a_b|50%  8058 [7928, 8159]\n"                                                                \
    "[b]                     n/a\n"

START_TEST(text_leads_with_the_answer_and_keeps_to_its_level) {
    ck_assert_str_eq(rendered(example(false), SHOW_QUIET, render_text), "B wins.\n");
    ck_assert_str_eq(rendered(example(true), SHOW_BRIEF, render_text),
                     "B wins.\n\n" TABLE_TEXT "\nWarning: Mind \\x1b[2J.\n");
    ck_assert_str_eq(rendered(example(false), SHOW_DETAIL, render_text),
                     "B wins.\n\n" TABLE_TEXT "\n== More\n\nDetail.\nWarning: Mind \\x1b[2J.\n");
}

START_TEST(users_text_stays_text_and_csv_is_numeric) {
    assert_contains(
        rendered(example(false), SHOW_BRIEF, render_markdown),
        "**B wins.**\n\n| machine | mean |\n|---|--:|\n| =a_b\\|50% | 8058 \\[7928, 8159\\] |\n");
    ck_assert_str_eq(rendered(example(false), SHOW_BRIEF, render_latex),
                     "\\begin{tabular}{lr}\n\\hline\nmachine & mean \\\\\n\\hline\n"
                     "=a\\_b\\textbar{}50\\% & 8058 [7928, 8159] \\\\\n{}[b] & n/a "
                     "\\\\\n\\hline\n\\end{tabular}\n");
    ck_assert_str_eq(rendered(example(false), SHOW_BRIEF, render_csv),
                     "machine,mean,mean low,mean high\n'=a_b|50%,8058.25,7928.5,8159\n[b],,,\n");
}

START_TEST(exported_files_say_what_they_show) {
    struct report report = example(true);
    ck_assert(render_files(&report, ".", &(struct error){0}));
    report_free(&report);
    ck_assert_str_eq(read_file("my-trace-xz-l2-mpki-speedups.csv"),
                     "machine,speedup,low,high,workload,metric,confidence\n"
                     "b,1.5,1.25,1.75,../My Trace.xz,l2.mpki,0.95\n");
    assert_contains(read_file("my-trace-xz-l2-mpki-speedups.svg"),
                    ">../My Trace.xz, l2.mpki, 95% confidence<");
    assert_contains(read_file("my-trace-xz-l2-mpki-means-table.tex"), "tabular");
    ck_assert(!path_exists("my-trace-xz-l2-mpki-empty-table.csv"));
}

static size_t decimals_of(const char *number) {
    const char *point = number + strspn(number, "-0123456789");
    return *point == '.' ? strspn(point + 1, "0123456789") : 0;
}

START_TEST(an_estimate_has_the_digits_of_its_interval) {
    ck_assert_str_eq(format_estimate((struct mark){1.12049, 1.1204, 1.1233}).text,
                     "1.1205 [1.1204, 1.1233]");
    ck_assert_str_eq(format_estimate((struct mark){-0.0001, -0.21, 0.2}).text,
                     "0.00 [-0.21, 0.20]");
    struct random random = random_seeded(1, 0);
    for (int trial = 0; trial < 2000; trial++) {
        double value = pow(10, 8 * random_unit(&random) - 3),
               width = value * pow(10, -5 * random_unit(&random));
        struct figure_text shown =
            format_estimate((struct mark){value, value - width / 3, value + 2 * width / 3});
        size_t decimals = decimals_of(shown.text);
        ck_assert_uint_eq(decimals_of(strchr(shown.text, '[') + 1), decimals);
        ck_assert_uint_eq(decimals_of(strchr(shown.text, ',') + 2), decimals);
        ck_assert_double_le(fabs(strtod(shown.text, NULL) - value), width / 19);
        ck_assert(!decimals || pow(10, -(double)decimals) > width / 101);
    }
}

START_TEST(an_s_curve_sorts_each_series_and_leaves_out_the_mean) {
    const char *parts[] = {"x", "y"};
    const struct mark marks[][2] = {
        {{3, 2, 4}, {1, 1, 1}}, {{2, 1, 3}, NO_MARK}, {{9, 9, 9}, {9, 9, 9}}};
    struct row rows[] = {{"a", .estimates = marks[0]},
                         {"b", .estimates = marks[1]},
                         {"mean", .estimates = marks[2], .summary = true}};
    struct report report = {.for_page = true};
    report_chart(
        &report, (struct caption){"s", "S", NULL}, &s_curve_chart,
        &(struct row_chart){"workload", "speedup", rows, 3, .parts = parts, .part_count = 2});
    ck_assert(render_files(&report, ".", &(struct error){0}));
    report_free(&report);
    ck_assert_str_eq(
        read_file("s.csv"),
        "series,place,workload,speedup,low,high\nx,1,b,2,1,3\nx,2,a,3,2,4\ny,1,a,1,1,1\n");
}

/* The canvas is 744 wide between its margins of 8. */
START_TEST(a_frame_lies_over_its_caller_and_is_as_wide_as_its_cost) {
    const struct flame_frame frames[] = {
        {"main", 0, 744, 0}, {"f", 1, 100, 0}, {"g", 1, 300, 0}, {"h", 2, 50, 0}};
    struct report report = {.for_page = true};
    report_chart(&report, (struct caption){"f", "F", NULL}, &flame_chart,
                 &(struct flame_graph){frames, COUNT_OF(frames), "cycles", false});
    assert_contains(report.blocks->wide.svg.data, "<rect x=\"108.0\" y=\"25.0\" width=\"299.0\"");
    assert_contains(report.blocks->wide.svg.data, "<rect x=\"108.0\" y=\"7.0\" width=\"49.0\"");
    report_free(&report);
}

START_TEST(source_is_shown_around_the_lines_that_cost) {
    struct source_line lines[20];
    for (size_t i = 0; i < COUNT_OF(lines); i++)
        lines[i] = (struct source_line){i + 1, "\tx;", NO_MARK, NULL};
    lines[1].share = (struct mark){50, 49, 51};
    struct report report = {0};
    report_source(&report, SHOW_BRIEF, (struct caption){"s", "S", NULL}, lines, COUNT_OF(lines));
    const char *text = rendered(report, SHOW_BRIEF, render_text);
    assert_contains(text, "   2  50.0 [49.0, 51.0]      x;\n");
    ck_assert(contains(text, "   5  ") && !contains(text, "   6  "));
}

TEST_MAIN(text_leads_with_the_answer_and_keeps_to_its_level,
          users_text_stays_text_and_csv_is_numeric, exported_files_say_what_they_show,
          an_estimate_has_the_digits_of_its_interval,
          an_s_curve_sorts_each_series_and_leaves_out_the_mean,
          a_frame_lies_over_its_caller_and_is_as_wide_as_its_cost,
          source_is_shown_around_the_lines_that_cost)
