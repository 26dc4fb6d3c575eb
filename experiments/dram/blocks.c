#include "experiments/dram/blocks.h"

#include "base/allocate.h"
#include "base/json.h"
#include "base/text.h"
#include "experiments/dram/replay_metrics.h"
#include "report/rows.h"

#include <math.h>

static void show_latencies(struct report *report, const json_t *bins, const json_t *metrics) {
    size_t count = json_array_size(bins);
    if (!count) return;
    struct curve curve = {"bins", 0, report_allocate(report, count + 1, sizeof(struct point)),
                          count + 1};
    for (size_t i = 0; i < count; i++) {
        const json_t *bin = json_array_get(bins, i);
        curve.points[i] =
            (struct point){.x = json_get_figure(bin, "low"), .y = json_get_figure(bin, "count")};
        curve.points[i + 1].x = json_get_figure(bin, "high") + 1;
    }
    struct curve_chart chart = {"read latency (DRAM cycles)",
                                "reads",
                                &curve,
                                1,
                                CURVE_FILLED_STEPS,
                                .x_rule = {"mean", json_get_figure(metrics, "dram.read_latency")},
                                .from_zero = true,
                                .whole_x = true};
    report_chart(report,
                 (struct caption){"latency", "Read latency",
                                  "From the acceptance of a read to the end of its burst, in bins "
                                  "of equal width."},
                 &line_chart, &chart);
}

static void show_energy(struct report *report, const json_t *metrics) {
    static const char *const uses[] = {"activate", "read", "write", "refresh", "background"};
    struct row_chart chart = rows_for(report, "use", "energy (µJ)", COUNT_OF(uses));
    for (size_t i = 0; i < COUNT_OF(uses); i++)
        add_bar_row(report, &chart, uses[i],
                    json_get_figure(metrics, report_text(report, "dram.energy_%s", uses[i])));
    report_chart(
        report,
        (struct caption){"energy", "Energy",
                         "Activate includes precharge; background is standby and power-down."},
        &bar_chart, &chart);
}

static void show_metrics(struct report *report, const json_t *metrics) {
    struct table *table =
        report_table(report, SHOW_BRIEF, (struct caption){"metrics", "Every metric", NULL});
    table_heading(table, "metric\tvalue\tunit\tmeaning");
    const struct replay_metric *metric = NULL;
    for (size_t i = 0; (metric = replay_metric_at(i)); i++) {
        double value = json_get_figure(metrics, metric->name);
        bool whole = value == floor(value) || value >= 1e4;
        table_cell(table, "%s", metric->name);
        table_number(table, value,
                     isnan(value) ? "n/a" : report_text(report, whole ? "%.0f" : "%.5g", value));
        table_cell(table, "%s", metric->unit);
        table_cell(table, "%s", metric->rule);
        table_end_row(table);
    }
}

static void show_inputs(struct report *report, const json_t *trace, const json_t *config) {
    double channels = json_get_figure(config, "dram.channels");
    double ranks = json_get_figure(config, "dram.ranks");
    double banks =
        json_get_figure(config, "dram.bank_groups") * json_get_figure(config, "dram.banks");
    double bus_bytes = json_get_figure(config, "dram.bus_width") / 8;
    double capacity = channels * ranks * banks * json_get_figure(config, "dram.rows") *
                      json_get_figure(config, "dram.columns") * bus_bytes;
    report_note(report, SHOW_BRIEF, "%s has %s, %s format.", json_get_text(trace, "name"),
                report_counted(report, json_get_figure(trace, "requests"), "request"),
                json_get_text(trace, "format"));
    if (!(capacity > 0 && capacity < 0x1p63)) return;
    report_note(report, SHOW_BRIEF,
                "%s holds %s in %.0f x %.0f x %.0f (channels x ranks x banks), peak %.1f GB/s.",
                json_get_text(config, "dram.device"), format_size((uint64_t)capacity).text,
                channels, ranks, banks,
                channels * bus_bytes * 2 / json_get_figure(config, "dram.tCK"));
}

void dram_compose(struct report *report, const json_t *document) {
    const json_t *trace = json_object_get(document, "trace");
    const json_t *config = json_object_get(document, "configuration");
    const json_t *metrics =
        json_object_get(json_array_get(json_object_get(document, "runs"), 0), "metrics");
    const char *device = json_get_text(config, "dram.device"), *name = json_get_text(trace, "name");
    const char *requests = report_counted(report, json_get_figure(trace, "requests"), "request");
    double latency = json_get_figure(metrics, "dram.read_latency_ns");
    report->subject = report_text(report, "%s on %s", name, device);
    report_headline(report, "The device serves %s at %s GB/s and %s mW%s.", requests,
                    format_figure(json_get_figure(metrics, "dram.bandwidth"), 0).text,
                    format_figure(json_get_figure(metrics, "dram.power"), 0).text,
                    isnan(latency) ? ""
                                   : report_text(report, "; a read takes %s ns on average",
                                                 format_figure(latency, 0).text));
    show_inputs(report, trace, config);
    report_section(report, SHOW_PAGE, "Latency and energy");
    show_latencies(report, json_object_get(document, "latency_histogram"), metrics);
    show_energy(report, metrics);
    show_metrics(report, metrics);
    buffer_print(&report->methods,
                 "We played the %s of %s (%s format) against the DRAM model of varisim %s, set up "
                 "as %s, until every request was served. The model alone has no perturbation, so "
                 "one run tells all and there are no intervals.",
                 requests, name, json_get_text(trace, "format"), json_get_text(document, "version"),
                 device);
}
