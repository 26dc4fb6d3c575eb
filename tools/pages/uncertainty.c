/* The page of `uncertainty`. */
#include "tools/pages/pages.h"

static const char *conclusion(struct page *page, const json_t *output) {
    const json_t *index, *leader = NULL;
    double sd = json_get_figure(output, "sd"), share = 0;
    size_t i;
    json_array_foreach(json_object_get(output, "sobol"), i, index) {
        if (!(json_get_figure(index, "total") > share)) continue;
        share = json_get_figure(index, "total");
        leader = index;
    }
    const char *unit = json_get_text(output, "unit");
    return page_text(
        page, "%s has a mean of %s%s%s and a standard deviation of %s%s.",
        json_get_text(output, "name"), format_figure(json_get_figure(output, "mean"), sd).text,
        *unit ? " " : "", unit, format_figure(sd, 0).text,
        leader ? page_text(page, "; %s matters most, with a part in %s of the variance",
                           json_get_text(leader, "name"), format_percent(100 * share).text)
               : "");
}

static void show_thresholds(struct page *page, const json_t *thresholds) {
    json_t *facts = json_array(), *threshold;
    size_t i;
    json_array_foreach(thresholds, i, threshold) {
        grid_add(facts, "tt", format_percent(100 * json_get_figure(threshold, "probability")).text,
                 page_text(page, "chance that %s", json_get_text(threshold, "condition")));
    }
    page_facts(page, facts);
}

static void show_distribution(struct page *page, const json_t *output) {
    const char *name = json_get_text(output, "name");
    struct curve curve = curve_of_bins(page, json_object_get(output, "histogram"), "share", 0);
    struct curve_chart chart = {metric_title(page, name, json_get_text(output, "unit")),
                                "chance of each bin (%)",
                                &curve,
                                1,
                                CURVE_FILLED_STEPS,
                                .x_rule = {"mean", json_get_figure(output, "mean")},
                                .from_zero = true};
    for (size_t i = 0; i < curve.count; i++) curve.points[i].y *= 100;
    const char *text =
        "Over the parameters' distributions, without the outermost thousandth at each end.";
    if (json_array_size(json_object_get(output, "histogram")) == 1)
        text = "It has one value, whatever the parameters.";
    if (json_get_figure(output, "seed_sd") > 0)
        text = page_text(page, "%s Seeds alone add a standard deviation of %s.", text,
                         format_figure(json_get_figure(output, "seed_sd"), 0).text);
    page_figure(page,
                (struct caption){"distribution", page_text(page, "Distribution of %s", name), text},
                &line_chart, &chart);

    json_t *grid = json_array(), *quantile;
    size_t i;
    grid_add(grid, "tt", "chance of a value at or below", name);
    json_array_foreach(json_object_get(output, "quantiles"), i, quantile) {
        grid_add(
            grid, "tt", format_percent(100 * json_get_figure(quantile, "proportion")).text,
            format_figure(json_get_figure(quantile, "value"), json_get_figure(output, "sd")).text);
    }
    page_table(page, (struct caption){"quantiles", "Quantiles", ""}, grid);
}

static int by_total(const void *a, const void *b) {
    double x = ((const struct row *)a)->marks[0].value, y = ((const struct row *)b)->marks[0].value;
    return (x < y) - (x > y);
}

static void show_sobol(struct page *page, const json_t *output) {
    const json_t *indices = json_object_get(output, "sobol"), *index;
    const char *parts[] = {"alone (first order)", "with others (total less first order)"};
    struct row_chart chart =
        forest_of(page, "parameter", "share of the variance (%)", json_array_size(indices));
    chart.parts = parts;
    chart.part_count = COUNT_OF(parts);
    size_t i;
    json_array_foreach(indices, i, index) {
        double total = 100 * json_get_figure(index, "total"),
               *shares = page_allocate(page, 2, sizeof *shares);
        if (isnan(total)) continue;
        shares[0] = 100 * json_get_figure(index, "first_order");
        shares[1] = total - shares[0];
        chart.rows[chart.count++] =
            (struct row){json_get_text(index, "name"), page_text(page, "%.1f%%", total),
                         .values = shares, .count = 2, .marks = {{.value = total}}};
    }
    if (!chart.count) return;
    qsort(chart.rows, chart.count, sizeof *chart.rows, by_total);
    page_figure(page,
                (struct caption){
                    "sobol", page_text(page, "Sobol indices of %s", json_get_text(output, "name")),
                    "What each parameter's uncertainty adds. An interaction counts for each "
                    "parameter in it, so the totals may pass 100%."},
                &bar_chart, &chart);
}

static void describe_method(struct page *page, struct buffer *text, const json_t *document) {
    const json_t *rule = json_object_get(document, "rule"),
                 *model = json_object_get(document, "model"), *parameter;
    size_t i;
    if (has_text(model, "kind", "machine")) {
        describe_simulation(page, text, document);
        describe_perturbation(page, text, json_object_get(document, "config"));
    } else {
        buffer_print(text, "We evaluated %s with varisim %s. ", json_get_text(model, "name"),
                     json_get_text(document, "version"));
    }
    json_array_foreach(json_object_get(document, "parameters"), i, parameter) {
        buffer_print(text, "%s%s ~ %s", i ? "; " : "The uncertain parameters are independent: ",
                     json_get_text(parameter, "name"), json_get_text(parameter, "distribution"));
    }
    buffer_print(text, ". ");
    if (json_is_object(rule))
        buffer_print(text,
                     "A polynomial chaos expansion of order %g was fitted at %g nodes and checked "
                     "at %g further points, in %.0f simulations. "
                     "Means, standard deviations and Sobol indices come from its coefficients, and "
                     "distributions from %.0f draws of it.",
                     json_get_figure(rule, "order"), json_get_figure(rule, "nodes"),
                     json_get_figure(rule, "checks"), json_get_figure(document, "simulations"),
                     json_get_figure(document, "draws"));
    else
        buffer_print(text,
                     "All figures are Monte Carlo estimates from %.0f draws, in %.0f simulations.",
                     json_get_figure(document, "draws"), json_get_figure(document, "simulations"));
}

void compose_uncertainty(struct page *page, const json_t *document) {
    const json_t *outputs = json_object_get(document, "outputs"), *output;
    size_t parameters = json_array_size(json_object_get(document, "parameters")), i;
    page_begin(page,
               page_text(page, "%s with %s",
                         json_get_text(json_object_get(document, "model"), "name"),
                         counted(page, (double)parameters, "uncertain parameter")),
               conclusion(page, json_array_get(outputs, 0)));
    show_thresholds(page, json_object_get(document, "thresholds"));
    page_warnings(page, json_object_get(document, "warnings"));
    json_array_foreach(outputs, i, output) {
        page_section(page, json_get_text(output, "name"));
        if (i) page_paragraph(page, conclusion(page, output));
        show_distribution(page, output);
        show_sobol(page, output);
    }
    struct buffer methods = {0};
    describe_method(page, &methods, document);
    show_methods(page, &methods, document);
}
