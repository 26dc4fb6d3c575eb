/* How a metric changes within a run, and from one starting point to another. */
#include "experiments/study/result/parts.h"

#include <string.h>

enum { TIME_POINTS = 240, TIME_CURVES = 6, TIME_FIGURES = 3, TABLE_ROWS = 12, SPARK_WIDTH = 48 };

static double mean_within(struct number_list list, size_t first, size_t stride) {
    double sum = 0, count = 0;
    for (size_t i = first; i < first + stride; i++)
        if (isfinite(number_list_at(list, i))) sum += list.at[i], count++;
    return count > 0 ? sum / count : NAN;
}

static const char *curve_name(struct report *report, const struct timeline *line) {
    return report_text(report, "%s%s%s", line->config, *line->start ? " from " : "", line->start);
}

/* False if the metric has no values. */
static bool show_over_time(struct report *report, const struct workload_result *workload,
                           const struct timeline *first) {
    const struct run_window *window = workload->window;
    const char *unit = window->interval_cycles ? "cycles" : "transactions";
    double length =
        (double)(window->interval_cycles ? window->interval_cycles : window->interval_transactions);
    struct curve curves[TIME_CURVES];
    struct curve_chart chart = {report_text(report, "time in the measured window (%s)", unit),
                                report_text(report, "%s (%s)", first->metric, first->unit), curves,
                                .from_zero = true};
    if (number_list_at(first->runs, 0) > 1) chart.band_names[0] = "least to greatest run";
    const struct timeline *end = workload->timelines + workload->timeline_count;
    size_t longest = 0, all = 0;
    for (const struct timeline *line = first; line < end; line++)
        if (line->mean.count > longest) longest = line->mean.count;
    size_t stride = longest / TIME_POINTS + 1;
    bool defined = false;
    for (const struct timeline *line = first; line < end; line++) {
        if (strcmp(line->metric, first->metric) != 0 || ++all > TIME_CURVES) continue;
        struct curve *curve = &curves[chart.count];
        *curve = (struct curve){curve_name(report, line), chart.count++,
                                report_allocate(report, TIME_POINTS + 1, sizeof(struct point)), 0};
        for (size_t at = 0; at < line->mean.count; at += stride) {
            struct point point = {.x = ((double)at + (double)stride / 2) * length,
                                  .y = mean_within(line->mean, at, stride),
                                  .bands = {{mean_within(line->least, at, stride),
                                             mean_within(line->most, at, stride)}}};
            defined |= isfinite(point.y) != 0;
            curve->points[curve->count++] = point;
        }
    }
    if (!defined) return false;
    report->scope.metric = first->metric;
    const char *text = report_text(
        report, "The mean over the runs that got so far, in steps of %.0f %s.%s",
        (double)stride * length, unit,
        all > chart.count
            ? report_text(report, " These are the first %zu of %zu curves.", chart.count, all)
            : "");
    report_chart(
        report,
        (struct caption){"over-time", report_text(report, "%s over time", first->metric), text},
        &line_chart, &chart);
    return true;
}

static void put_spark_line(struct table *table, struct number_list means) {
    static const char *const bars[] = {"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    size_t width = means.count < SPARK_WIDTH ? means.count : SPARK_WIDTH;
    double least = NAN, most = NAN;
    for (size_t i = 0; i < means.count; i++) {
        least = fmin(least, means.at[i]);
        most = fmax(most, means.at[i]);
    }
    struct buffer line = {0};
    buffer_put(&line, "", 0);
    for (size_t i = 0; i < width; i++) {
        double mean = means.at[i * means.count / width];
        double height = most > least ? (mean - least) / (most - least) : 0;
        buffer_print(&line, "%s",
                     !isnan(mean) && height >= 0 && height <= 1 ? bars[lround(7 * height)] : " ");
    }
    table_figure(table, least);
    table_figure(table, most);
    table_cell(table, "%s", line.data);
    buffer_free(&line);
}

static void show_spark_lines(struct report *report, const struct workload_result *workload,
                             enum report_level level) {
    const struct timeline *first = workload->timelines;
    report->scope.metric = first->metric;
    struct table *table = report_folded_table(
        report, level,
        (struct caption){
            "intervals",
            report_text(report, "%s in each interval, as the mean over the seeds", first->metric),
            NULL});
    table_heading(table, "config\tintervals\tCoV\tleast\tmost\tover time");
    for (size_t i = 0, shown = 0; i < workload->timeline_count && shown < TABLE_ROWS; i++) {
        const struct timeline *line = &first[i];
        if (strcmp(line->metric, first->metric) != 0) continue;
        table_cell(table, "%s", curve_name(report, line));
        table_figure(table, (double)line->mean.count);
        table_number(table, line->cov_percent, format_percent(line->cov_percent).text);
        put_spark_line(table, line->mean);
        table_end_row(table);
        shown++;
    }
}

void show_timelines(struct report *report, const struct workload_result *workload,
                    enum report_level level) {
    if (!workload->timeline_count || !workload->window) return;
    struct figure_scope outer = report->scope;
    report->scope.confidence = 0;
    /* The first configuration's timelines, one a metric, come before any other's. */
    const struct timeline *first = workload->timelines;
    for (size_t i = 0, figures = 0;
         report->for_page && i < workload->timeline_count && figures < TIME_FIGURES; i++) {
        if (i && !strcmp(first[i].metric, first->metric)) break;
        figures += show_over_time(report, workload, &first[i]);
    }
    show_spark_lines(report, workload, level);
    report->scope = outer;
}

static void show_start_means(struct report *report, const struct workload_result *workload) {
    const struct starts_analysis *starts = workload->starts;
    struct curve_chart chart = {
        "starting point",
        workload->metric,
        report_allocate(report, starts->config_count + 1, sizeof *chart.curves),
        starts->config_count,
        CURVE_MARKED,
        .whole_x = true};
    if (starts->config_count && starts->configs->least.count)
        chart.band_names[0] = "least to greatest run";
    for (size_t i = 0; i < starts->config_count; i++) {
        const struct start_variance *config = &starts->configs[i];
        struct point *points = report_allocate(report, starts->names.count + 1, sizeof *points);
        for (size_t k = 0; k < starts->names.count; k++)
            points[k] = (struct point){
                (double)k + 1,
                number_list_at(config->means, k),
                {{number_list_at(config->least, k), number_list_at(config->most, k)}},
                starts->names.at[k]};
        chart.curves[i] = (struct curve){config->name, i, points, starts->names.count};
    }
    if (chart.count)
        report_chart(report, (struct caption){"starts", "The mean from each starting point", NULL},
                     &line_chart, &chart);
}

void show_starts(struct report *report, const struct workload_result *workload,
                 enum report_level level) {
    const struct starts_analysis *starts = workload->starts;
    if (!starts) return;
    if (report->for_page) show_start_means(report, workload);
    struct table *table =
        report_table(report, level,
                     (struct caption){"start-variance",
                                      report_text(report, "Variation between %zu starting points",
                                                  starts->names.count),
                                      NULL});
    table_heading(table, "config\tsd between starts\tsd between seeds\tshare of starts\tF\tp");
    for (size_t i = 0; i < starts->config_count; i++) {
        const struct start_variance *config = &starts->configs[i];
        table_cell(table, "%s", config->name);
        table_figure(table, config->sd_between_starts);
        table_figure(table, config->sd_between_seeds);
        table_number(table, config->start_share_percent,
                     format_percent(config->start_share_percent).text);
        table_figure(table, config->f);
        table_number(table, config->p, format_p(config->p).text);
        table_end_row(table);
    }
}
