/* The result for a terminal. */
#include "base/bytes.h"
#include "experiments/uncertainty/analysis.h"
#include "report/figure.h"
#include "report/prose.h"
#include "report/table.h"

#include <string.h>

static void print_method(FILE *stream, const json_t *document) {
    const json_t *rule = json_object_get(document, "rule"),
                 *model = json_object_get(document, "model");
    double simulations = json_get_figure(document, "simulations");
    print_line(stream, "model   %s", json_get_text(model, "name"));
    if (json_is_object(rule))
        print_line(stream,
                   "method  polynomial chaos of order %.0f: %.0f evaluations at %.0f nodes and "
                   "%.0f fresh points",
                   json_get_figure(rule, "order"), simulations, json_get_figure(rule, "nodes"),
                   json_get_figure(rule, "checks"));
    else
        print_line(stream, "method  Monte Carlo: %.0f evaluations at %.0f random points",
                   simulations, json_get_figure(document, "draws"));
    fputc('\n', stream);
}

static void put_figure(struct table *table, const json_t *object, const char *key) {
    table_cell(table, "%s",
               format_figure(json_get_figure(object, key), json_get_figure(object, "sd")).text);
}

static void print_parameters(FILE *stream, const json_t *parameters) {
    struct table table = {.alignment = "llrr"};
    table_heading(&table, "parameter\tdistribution\tmean\tsd");
    const json_t *parameter;
    size_t i;
    json_array_foreach(parameters, i, parameter) {
        table_cell(&table, "%s", json_get_text(parameter, "name"));
        table_cell(&table, "%s", json_get_text(parameter, "distribution"));
        put_figure(&table, parameter, "mean");
        put_figure(&table, parameter, "sd");
        table_end_row(&table);
    }
    table_print(&table, stream);
}

static void print_quantiles(FILE *stream, const json_t *output) {
    struct buffer line = {0};
    const json_t *quantile;
    size_t i;
    json_array_foreach(json_object_get(output, "quantiles"), i, quantile) {
        buffer_print(
            &line, "%s%.0f%%: %s", line.size ? ", " : "",
            100 * json_get_figure(quantile, "proportion"),
            format_figure(json_get_figure(quantile, "value"), json_get_figure(output, "sd")).text);
    }
    print_line(stream, "  quantiles     %s", line.data);
    buffer_free(&line);
}

static void print_histogram(FILE *stream, const json_t *bins, double sd) {
    if (json_array_size(bins) < 2) return;
    const json_t *bin;
    size_t i;
    double most = 0;
    json_array_foreach(bins, i, bin) most = fmax(most, json_get_figure(bin, "share"));
    fprintf(stream, "  distribution  %s |",
            format_figure(json_get_figure(json_array_get(bins, 0), "low"), sd).text);
    json_array_foreach(bins, i, bin) {
        int eighths = (int)ceil(8 * json_get_figure(bin, "share") / most);
        /* U+2581 to U+2588 are bars of rising height. */
        fprintf(stream, eighths ? "\xe2\x96%c" : "%c", eighths ? 0x80 + eighths : ' ');
    }
    fprintf(stream, "| %s\n",
            format_figure(json_get_figure(json_array_get(bins, i - 1), "high"), sd).text);
}

static void print_fit(FILE *stream, const json_t *fit, double sd) {
    double rmse = json_get_figure(fit, "rmse");
    if (isnan(rmse))
        print_line(stream, "  fit           not tested on fresh points");
    else if (sd > 0)
        print_line(stream, "  fit           misses fresh points by %.2g (rms), %.1f%% of the sd",
                   rmse, 100 * rmse / sd);
}

static void print_sobol(FILE *stream, const json_t *indices) {
    struct table table = {.alignment = "lrr"};
    table_heading(&table, "  Sobol index\tfirst-order\ttotal");
    const json_t *index;
    size_t i;
    json_array_foreach(indices, i, index) {
        table_cell(&table, "    %s", json_get_text(index, "name"));
        table_cell(&table, "%.3f", json_get_figure(index, "first_order"));
        table_cell(&table, "%.3f", json_get_figure(index, "total"));
        table_end_row(&table);
    }
    table_print(&table, stream);
}

static void print_output(FILE *stream, const json_t *output) {
    const char *name = json_get_text(output, "name"), *unit = json_get_text(output, "unit");
    const json_t *interval = json_object_get(output, "mean_interval");
    const json_t *indices = json_object_get(output, "sobol");
    double sd = json_get_figure(output, "sd"), seed_sd = json_get_figure(output, "seed_sd");
    print_line(stream, *unit && strcmp(unit, name) != 0 ? "\n%s (%s)" : "\n%s", name, unit);
    fprintf(stream, "  mean          %s",
            format_figure(json_get_figure(output, "mean"), sd / 10).text);
    if (json_is_object(interval))
        fprintf(stream, ", %s t interval %s",
                format_level(json_get_figure(interval, "confidence")).text,
                format_interval(interval_from_json(interval)).text);
    print_line(stream, "\n  sd            %s from the parameters", format_figure(sd, 0).text);
    if (!isnan(seed_sd))
        print_line(stream, "  seed noise    %s, the sd between runs at one point",
                   format_figure(seed_sd, 0).text);
    print_quantiles(stream, output);
    print_histogram(stream, json_object_get(output, "histogram"), sd);
    if (!json_is_array(indices)) return;
    print_fit(stream, json_object_get(output, "fit"), sd);
    if (!isnan(json_get_figure(json_array_get(indices, 0), "total"))) print_sobol(stream, indices);
}

void answer_print(FILE *stream, const json_t *document, const void *context) {
    (void)context;
    print_method(stream, document);
    print_parameters(stream, json_object_get(document, "parameters"));
    const json_t *item;
    size_t i;
    json_array_foreach(json_object_get(document, "outputs"), i, item) print_output(stream, item);
    json_array_foreach(json_object_get(document, "thresholds"), i, item) {
        print_line(stream, "%sP(%s) = %s", i ? "" : "\n", json_get_text(item, "condition"),
                   format_percent(100 * json_get_figure(item, "probability")).text);
    }
    print_warnings(stream, document);
}
