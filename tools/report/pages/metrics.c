/* What the runs' records hold beside the metric that was judged. */
#include "sim/metrics.h"
#include "stats/summary.h"
#include "tools/report/chart/scale.h"
#include "tools/report/pages/comparison.h"
#include "tools/report/report.h"
#include "tools/study/record.h"

#include <string.h>

enum { TIME_POINTS = 240, TIME_CURVES = 6, METRIC_COLUMNS = 6 };

static size_t detailed_runs(const struct shown_group *group) {
    size_t count = json_array_size(group->runs);
    return count < DETAILED_RUNS ? count : DETAILED_RUNS;
}

static json_t *part_of_run(const struct shown_group *group, size_t run, const char *part) {
    return json_object_get(json_array_get(group->runs, run), part);
}

static struct summary summary_of(const struct shown_group *group, const char *metric) {
    double values[DETAILED_RUNS];
    size_t count = 0;
    for (size_t i = 0; i < detailed_runs(group); i++) {
        values[count] = json_get_figure(part_of_run(group, i, "metrics"), metric);
        count += isfinite(values[count]) != 0;
    }
    return summarize(values, count);
}

static const char *runs_used(const struct shown_comparison *shown) {
    return shown->most_runs > DETAILED_RUNS
               ? page_text(shown->page, "the first %d runs", DETAILED_RUNS)
               : "the runs";
}

/* The parts of the CPI stack on which some machine spends time. */
static void find_stack_parts(const struct shown_comparison *shown, struct row_chart *chart) {
    size_t room = 0;
    for (size_t i = 0; metric_at(i); i++) {
        const char *name = metric_at(i)->name;
        bool spent = false;
        for (size_t k = 0; k < chart->count && !spent && strncmp(name, "cpi.", 4) == 0; k++)
            spent = summary_of(&shown->groups[k], name).mean > 0;
        if (!spent) continue;
        RESERVE(chart->parts, room, chart->part_count + 1);
        chart->parts[chart->part_count++] = name;
    }
    page_keep(shown->page, chart->parts);
}

void show_cpi_stacks(const struct shown_comparison *shown) {
    struct page *page = shown->page;
    struct row_chart chart = group_rows(shown);
    chart.axis_title = "core cycles per instruction";
    find_stack_parts(shown, &chart);
    if (!chart.part_count) return;
    for (size_t i = 0; i < chart.count; i++) {
        double *parts = page_allocate(page, chart.part_count, sizeof *parts), total = 0;
        for (size_t k = 0; k < chart.part_count; k++)
            total += parts[k] = summary_of(&shown->groups[i], chart.parts[k]).mean;
        chart.rows[i].values = parts;
        chart.rows[i].count = chart.part_count;
        chart.rows[i].note = page_text(page, "%s", format_figure(total, 0).text);
    }
    const char *text = page_text(page,
                                 "Where the cycles of all cores went, as means over %s. Idle is "
                                 "time in which a core had no thread.",
                                 runs_used(shown));
    page_figure(page, (struct caption){"cpi-stack", "CPI stack", text}, &bar_chart, &chart);
}

static const json_t *series_of(const struct shown_group *group, size_t run, const char *metric) {
    return json_object_get(part_of_run(group, run, "intervals"), metric);
}

/* Over `stride` intervals from `first`: the mean of the runs' means, and their range. */
static struct point time_point(const struct shown_group *group, const char *metric, size_t first,
                               size_t stride) {
    struct interval range = EMPTY_RANGE;
    double sum = 0, runs = 0;
    for (size_t run = 0; run < detailed_runs(group); run++) {
        const json_t *series = series_of(group, run, metric);
        double own_sum = 0, count = 0;
        for (size_t i = first; i < first + stride; i++) {
            own_sum += json_number_value(json_array_get(series, i));
            count += json_is_number(json_array_get(series, i));
        }
        if (count == 0) continue;
        range_include(&range, own_sum / count);
        sum += own_sum / count;
        runs++;
    }
    return (struct point){.y = runs > 0 ? sum / runs : NAN, .bands = {{range.low, range.high}}};
}

static size_t longest_series(const struct shown_comparison *shown, const char *metric) {
    size_t longest = 0;
    for (size_t i = 0; i < shown->count && i < TIME_CURVES; i++)
        for (size_t run = 0; run < detailed_runs(&shown->groups[i]); run++) {
            size_t length = json_array_size(series_of(&shown->groups[i], run, metric));
            if (length > longest) longest = length;
        }
    return longest;
}

static void show_over_time(const struct shown_comparison *shown, const char *metric, double length,
                           const char *unit) {
    struct page *page = shown->page;
    size_t intervals = longest_series(shown, metric), stride = intervals / TIME_POINTS + 1;
    struct curve_chart chart = group_curves(shown);
    if (chart.count > TIME_CURVES) chart.count = TIME_CURVES;
    chart.x_title = page_text(page, "time in the measured window (%s)", unit);
    chart.y_title = metric_title(page, metric, NULL);
    chart.from_zero = true;
    if (shown->most_runs > 1) chart.band_names[0] = "least to greatest run";
    bool defined = false;
    for (size_t i = 0; i < chart.count; i++) {
        struct curve *curve = &chart.curves[i];
        curve->points = page_allocate(page, TIME_POINTS + 1, sizeof *curve->points);
        for (size_t first = 0; first < intervals; first += stride) {
            struct point *point = &curve->points[curve->count++];
            *point = time_point(&shown->groups[i], metric, first, stride);
            point->x = ((double)first + (double)stride / 2) * length;
            defined |= isfinite(point->y) != 0;
        }
    }
    if (!defined) return;
    const char *text = page_text(page, "The mean over %s that got so far, in steps of %.0f %s%s.",
                                 runs_used(shown), (double)stride * length, unit,
                                 chart.count < shown->count
                                     ? page_text(page, ", for the first %d machines", TIME_CURVES)
                                     : "");
    page_figure(page, (struct caption){"over-time", page_text(page, "%s over time", metric), text},
                &line_chart, &chart);
}

void show_time_series(const struct shown_comparison *shown, const json_t *window) {
    static const char *const usual[] = {"ipc", "l2.mpki", "cycles_per_transaction"};
    double cycles = json_get_figure(window, "interval");
    double length = cycles > 0 ? cycles : json_get_figure(window, "interval_transactions");
    const char *unit = cycles > 0 ? "cycles" : "transactions";
    if (!(length > 0)) return;
    if (strcmp(shown->metric, "cycles") != 0) show_over_time(shown, shown->metric, length, unit);
    for (size_t i = 0; i < COUNT_OF(usual); i++)
        if (strcmp(usual[i], shown->metric) != 0) show_over_time(shown, usual[i], length, unit);
}

void show_all_metrics(const struct shown_comparison *shown) {
    size_t columns = shown->count < METRIC_COLUMNS ? shown->count : METRIC_COLUMNS;
    json_t *metrics = columns ? part_of_run(shown->groups, 0, "metrics") : NULL, *value;
    if (!metrics) return;
    json_t *listing = json_array();
    listing_add(listing, "t", "metric");
    for (size_t i = 0; i < columns; i++)
        listing_extend(listing, shown->most_runs > 1 ? "tt" : "t", shown->groups[i].name, "CoV");
    const char *name;
    json_object_foreach(metrics, name, value) {
        if (is_per_core(name) && columns > 1) continue;
        listing_add(listing, "t", metric_title(shown->page, name, NULL));
        for (size_t i = 0; i < columns; i++) {
            struct summary summary = summary_of(&shown->groups[i], name);
            listing_extend(listing, shown->most_runs > 1 ? "tt" : "t",
                           format_figure(summary.mean, 0).text,
                           format_percent(summary.cov_percent).text);
        }
    }
    page_folded_table(shown->page,
                      page_text(shown->page, "Every metric, as its mean over %s", runs_used(shown)),
                      listing);
}
