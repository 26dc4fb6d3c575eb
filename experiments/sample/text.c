/* A sample's document for a terminal, and its units as CSV. */
#include "experiments/sample/sample.h"
#include "report/figure.h"
#include "report/prose.h"
#include "report/table.h"

#include <string.h>

static void print_heading(FILE *stream, const json_t *document) {
    const json_t *sampling = json_object_get(document, "sampling"), *pilot = NULL;
    const json_t *first = json_array_get(json_object_get(document, "estimates"), 0);
    print_line(stream, "%s: %.0f units of %.0f instructions, %s, from %.0f instructions (%s timed)",
               json_get_text(json_object_get(document, "workload"), "name"),
               json_get_figure(sampling, "units"), json_get_figure(sampling, "unit_size"),
               json_get_text(sampling, "method"), json_get_figure(sampling, "instructions"),
               format_percent(json_get_figure(first, "timed_percent")).text);
    size_t i = 0;
    json_array_foreach(json_object_get(sampling, "pilots"), i, pilot) {
        print_line(stream, "A pilot of %.0f units had an error of %s.",
                   json_get_figure(pilot, "units"),
                   format_percent(json_get_figure(pilot, "error_percent")).text);
    }
}

static void start_table(struct table *table, const json_t *document, const char *heading,
                        const json_t *first) {
    *table = (struct table){.alignment = "lrrrrr"};
    table_cell(table, "machine");
    table_cell(table, "%s", heading);
    table_cell(table, "%s interval", format_level(json_get_figure(first, "confidence")).text);
    table_cell(table, "error");
    table_cell(
        table, "units for %s",
        format_percent(json_get_figure(json_object_get(document, "sampling"), "error_percent"))
            .text);
}

static void add_ratio(struct table *table, const char *name, const json_t *ratio) {
    struct interval interval = interval_from_json(ratio);
    table_cell(table, "%s", name);
    table_cell(table, "%s",
               format_figure(json_get_figure(ratio, "value"), interval.high - interval.low).text);
    table_cell(table, "%s", format_interval(interval).text);
    table_cell(table, "%s", format_percent(json_get_figure(ratio, "error_percent")).text);
    table_cell(table, "%s", format_figure(json_get_figure(ratio, "units_needed"), NAN).text);
}

static void print_estimates(FILE *stream, const json_t *document) {
    const json_t *estimates = json_object_get(document, "estimates"), *estimate = NULL;
    struct table table;
    start_table(&table, document, "CPI", json_object_get(json_array_get(estimates, 0), "cpi"));
    table_end_row(&table);
    size_t i = 0;
    json_array_foreach(estimates, i, estimate) {
        add_ratio(&table, json_get_text(estimate, "name"), json_object_get(estimate, "cpi"));
        table_end_row(&table);
    }
    fputc('\n', stream);
    table_print(&table, stream);
}

static void print_speedups(FILE *stream, const json_t *document) {
    const json_t *first = json_object_get(document, "speedup"), *speedup = NULL;
    if (!json_is_object(first)) return;
    print_line(stream, "\nSpeedup over %s, on the same units:", json_get_text(first, "a"));
    struct table table;
    start_table(&table, document, "speedup", first);
    table_cell(&table, "than CPI needs");
    table_end_row(&table);
    size_t i = 0;
    json_array_foreach(json_object_get(document, "speedups"), i, speedup) {
        double saving = json_get_figure(speedup, "units_needed_for_cpi") /
                        json_get_figure(speedup, "units_needed");
        add_ratio(&table, json_get_text(speedup, "b"), speedup);
        table_cell(&table, "%.1f times %s", fmax(saving, 1 / saving),
                   saving < 1 ? "more" : "fewer");
        table_end_row(&table);
    }
    table_print(&table, stream);
}

static void print_autocorrelation(FILE *stream, const char *machine, const json_t *analysis) {
    const json_t *item = NULL;
    size_t i = 0;
    print_line(stream, "\nAutocorrelation of neighbouring units on %s, from %.0f bursts:", machine,
               json_get_figure(analysis, "bursts"));
    json_array_foreach(json_object_get(analysis, "lags"), i, item) {
        fprintf(stream, json_is_number(item) ? "  %zu: %.2f" : "  %zu: n/a", i + 1,
                json_number_value(item));
    }
    fputs("\n\n", stream);
    struct table table = {.alignment = "rrr"};
    table_heading(&table, "measuring\terror with more units\twith longer units");
    json_array_foreach(json_object_get(analysis, "lengths"), i, item) {
        table_cell(&table, "%.0f times", json_get_figure(item, "times"));
        table_cell(&table, "%s", format_percent(100 * json_get_figure(item, "more")).text);
        table_cell(&table, "%s", format_percent(100 * json_get_figure(item, "longer")).text);
        table_end_row(&table);
    }
    table_print(&table, stream);
    const char *verdict = json_get_text(analysis, "verdict");
    print_line(stream,
               "%s\nCounting each unit's warm-up, --unit-size %.0f needs the fewest timed "
               "instructions.",
               !strcmp(verdict, "more")     ? "More units pay better than longer ones."
               : !strcmp(verdict, "longer") ? "Longer units pay better than more of them."
                                            : "More units and longer ones pay about equally.",
               json_get_figure(analysis, "best_unit_size"));
}

void print_sample(FILE *stream, const json_t *document, const void *context) {
    (void)context;
    print_heading(stream, document);
    print_estimates(stream, document);
    print_speedups(stream, document);
    double allowance = json_get_figure(json_object_get(document, "sampling"), "allowance_percent");
    print_line(stream, "\nIntervals are of the whole run, by the ratio estimator with Student's t, "
                       "widened for skew.");
    if (allowance > 0)
        print_line(
            stream,
            "They allow %g%% for warming only the L2 between units; --warming full needs none.",
            allowance);
    const json_t *estimate = NULL;
    size_t i = 0;
    json_array_foreach(json_object_get(document, "estimates"), i, estimate) {
        const json_t *analysis = json_object_get(estimate, "autocorrelation");
        if (analysis) print_autocorrelation(stream, json_get_text(estimate, "name"), analysis);
    }
    print_warnings(stream, document);
}

void tabulate_sample(struct csv_writer *csv, const json_t *document, const void *context) {
    (void)context;
    const json_t *estimates = json_object_get(document, "estimates"), *estimate = NULL,
                 *start = NULL;
    size_t machine = 0, unit = 0;
    csv_put_text(csv, "start");
    json_array_foreach(estimates, machine, estimate) {
        csv_put_text(csv, json_get_text(estimate, "name"));
    }
    csv_end_row(csv);
    json_array_foreach(json_object_get(json_object_get(document, "sampling"), "starts"), unit,
                       start) {
        csv_put_number(csv, json_number_value(start));
        json_array_foreach(estimates, machine, estimate) {
            csv_put_number(
                csv, json_number_value(json_array_get(json_object_get(estimate, "values"), unit)));
        }
        csv_end_row(csv);
    }
}
