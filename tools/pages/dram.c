/* The page of `dram`. */
#include "experiments/dram/replay_metrics.h"
#include "tools/pages/pages.h"

static void show_latencies(struct page *page, const json_t *bins, const json_t *metrics) {
    struct curve curve = curve_of_bins(page, bins, "count", 1);
    if (!curve.count) return;
    struct curve_chart chart = {"read latency (DRAM cycles)",
                                "reads",
                                &curve,
                                1,
                                CURVE_FILLED_STEPS,
                                .x_rule = {"mean", json_get_figure(metrics, "dram.read_latency")},
                                .from_zero = true,
                                .whole_x = true};
    page_figure(page,
                (struct caption){"latency", "Read latency",
                                 "From the acceptance of a read to the end of its burst, in bins "
                                 "of equal width."},
                &line_chart, &chart);
}

static void show_energy(struct page *page, const json_t *metrics) {
    static const char *const uses[] = {"activate", "read", "write", "refresh", "background"};
    struct row_chart chart = bars_of(page, "use", "energy (µJ)", COUNT_OF(uses));
    for (size_t i = 0; i < COUNT_OF(uses); i++)
        add_bar(page, &chart, uses[i],
                json_get_figure(metrics, page_text(page, "dram.energy_%s", uses[i])));
    page_figure(
        page,
        (struct caption){"energy", "Energy",
                         "Activate includes precharge; background is standby and power-down."},
        &bar_chart, &chart);
}

static void show_metrics(struct page *page, const json_t *metrics) {
    json_t *grid = json_array();
    const struct replay_metric *metric = NULL;
    grid_add(grid, "tttt", "metric", "value", "unit", "meaning");
    for (size_t i = 0; (metric = replay_metric_at(i)); i++)
        grid_add(grid, "tntt", metric->name, json_get_figure(metrics, metric->name), metric->unit,
                 metric->rule);
    page_table(page, (struct caption){"metrics", "Every metric", ""}, grid);
}

void compose_dram(struct page *page, const json_t *document) {
    const json_t *trace = json_object_get(document, "trace");
    const json_t *metrics =
        json_object_get(json_array_get(json_object_get(document, "runs"), 0), "metrics");
    const char *device = json_get_text(config_in(document), "dram.device");
    const char *requests = counted(page, json_get_figure(trace, "requests"), "request");
    double latency = json_get_figure(metrics, "dram.read_latency_ns");
    page_begin(page, page_text(page, "%s on %s", json_get_text(trace, "name"), device),
               page_text(page, "The device serves %s at %s GB/s and %s mW%s.", requests,
                         format_figure(json_get_figure(metrics, "dram.bandwidth"), 0).text,
                         format_figure(json_get_figure(metrics, "dram.power"), 0).text,
                         isnan(latency) ? ""
                                        : page_text(page, "; a read takes %s ns on average",
                                                    format_figure(latency, 0).text)));
    page_section(page, "Latency and energy");
    show_latencies(page, json_object_get(document, "latency_histogram"), metrics);
    show_energy(page, metrics);
    show_metrics(page, metrics);
    struct buffer methods = {0};
    buffer_print(&methods,
                 "We played the %s of %s (%s format) against the DRAM model of varisim %s, set up "
                 "as %s, until every request was served. The model alone has no perturbation, so "
                 "one run tells all and there are no intervals.",
                 requests, json_get_text(trace, "name"), json_get_text(trace, "format"),
                 json_get_text(document, "version"), device);
    show_methods(page, &methods, document);
}
