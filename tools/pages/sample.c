/* The page of `sample`. */
#include "tools/pages/pages.h"

enum { MACHINE_CURVES = 6, UNIT_POINTS = 600, ERROR_POINTS = 40 };

static const char *conclusion(struct page *page, const json_t *document) {
    const json_t *speedup = json_object_get(document, "speedup");
    const json_t *first = json_array_get(json_object_get(document, "estimates"), 0);
    const json_t *estimate = json_is_object(speedup) ? speedup : json_object_get(first, "cpi");
    struct mark mark = mark_of(estimate);
    const char *subject = estimate == speedup
                              ? page_text(page, "speedup of %s over %s",
                                          json_get_text(speedup, "b"), json_get_text(speedup, "a"))
                              : "CPI of the whole run";
    return page_text(page, "The %s is %s, with a sampling error of %s at %s confidence.", subject,
                     format_figure(mark.value, mark.high - mark.low).text,
                     format_percent(json_get_figure(estimate, "error_percent")).text,
                     format_level(json_get_figure(estimate, "confidence")).text);
}

/* `key` leads from an item of the list to its interval, unless it is NULL. */
static void show_intervals(struct page *page, const json_t *list, const char *key,
                           struct caption caption) {
    struct row_chart chart =
        forest_of(page, "machine", "cycles per instruction", json_array_size(list));
    const json_t *item;
    size_t i;
    json_array_foreach(list, i, item) {
        const json_t *interval = key ? json_object_get(item, key) : item;
        struct row *row =
            add_estimate(page, &chart, json_get_text(item, key ? "name" : "b"), mark_of(interval));
        row->note = page_text(page, "%s ± %s", row->note,
                              format_percent(json_get_figure(interval, "error_percent")).text);
        row->colour = i + !key;
        chart.mark_names[0] = page_text(page, "estimate with %s interval",
                                        format_level(json_get_figure(interval, "confidence")).text);
    }
    if (!key) {
        chart.axis_title = page_text(page, "speedup over %s (times better)",
                                     json_get_text(json_array_get(list, 0), "a"));
        chart.rule = (struct chart_rule){"no difference", 1};
    }
    if (chart.count) page_figure(page, caption, &forest_chart, &chart);
}

static void show_units(struct page *page, const json_t *document) {
    const json_t *estimates = json_object_get(document, "estimates");
    const json_t *starts = json_object_get(json_object_get(document, "sampling"), "starts");
    size_t units = json_array_size(starts), stride = units / UNIT_POINTS + 1;
    struct curve curves[MACHINE_CURVES];
    struct curve_chart chart = {"place in the run (instructions)", "cycles per instruction", curves,
                                .style = CURVE_POINTS, .from_zero = true};
    for (size_t i = 0; i < json_array_size(estimates) && i < MACHINE_CURVES; i++) {
        const json_t *estimate = json_array_get(estimates, i);
        struct curve *curve = &curves[chart.count++];
        *curve = (struct curve){json_get_text(estimate, "name"), i,
                                page_allocate(page, UNIT_POINTS + 1, sizeof(struct point)), 0};
        for (size_t k = 0; k < units; k += stride)
            curve->points[curve->count++] = (struct point){
                .x = figure_of(json_array_get(starts, k)),
                .y = figure_of(json_array_get(json_object_get(estimate, "values"), k))};
    }
    const char *text =
        page_text(page,
                  "Each dot is one unit that was simulated in detail%s. The more they scatter, the "
                  "more units it takes.",
                  stride > 1 ? page_text(page, "; one in %zu is drawn", stride) : "");
    page_figure(page, (struct caption){"units", "The units", text}, &line_chart, &chart);
}

/* The error that was found, scaled as a standard error of a sample without replacement scales. */
static void add_error_curve(struct page *page, struct curve_chart *chart, const char *name,
                            const json_t *interval, double population) {
    double units = json_get_figure(interval, "n"),
           error = json_get_figure(interval, "error_percent");
    if (!(error > 0 && units < population) || chart->count == MACHINE_CURVES) return;
    struct curve *curve = &chart->curves[chart->count];
    *curve = (struct curve){name, chart->count++,
                            page_allocate(page, ERROR_POINTS + 1, sizeof(struct point)),
                            ERROR_POINTS + 1};
    double least = ceil(units / 4), most = fmin(population, 32 * units);
    for (size_t i = 0; i < curve->count; i++) {
        double count = round(least * pow(most / least, (double)i / ERROR_POINTS));
        curve->points[i] = (struct point){
            .x = count,
            .y = error * sqrt(fmax(0, 1 / count - 1 / population) / (1 / units - 1 / population))};
    }
}

static void show_error(struct page *page, const json_t *document) {
    const json_t *sampling = json_object_get(document, "sampling"), *item;
    double population = json_get_figure(sampling, "population");
    struct curve curves[MACHINE_CURVES];
    struct curve_chart chart = {
        "units",
        "sampling error (%)",
        curves,
        .x_rule = {"upright: the units here", json_get_figure(sampling, "units")},
        .y_rule = {"level: the goal", json_get_figure(sampling, "error_percent")},
        .from_zero = true,
        .logarithmic_x = true};
    size_t i;
    json_array_foreach(json_object_get(document, "estimates"), i, item) {
        add_error_curve(page, &chart, page_text(page, "CPI of %s", json_get_text(item, "name")),
                        json_object_get(item, "cpi"), population);
    }
    json_array_foreach(json_object_get(document, "speedups"), i, item) {
        add_error_curve(page, &chart, page_text(page, "speedup of %s", json_get_text(item, "b")),
                        item, population);
    }
    if (!chart.count) return;
    page_figure(page,
                (struct caption){"error", "Sampling error against the number of units",
                                 "Projected from this sample: four times the units about halve the "
                                 "error. It leaves out the error of warming."},
                &line_chart, &chart);
}

static void show_lengths(struct page *page, const json_t *estimate) {
    static const char *const keys[] = {"more", "longer"}, *const names[] = {"more units",
                                                                            "longer units"};
    const json_t *lengths =
        json_object_get(json_object_get(estimate, "autocorrelation"), "lengths");
    size_t count = json_array_size(lengths);
    if (!count) return;
    struct curve curves[COUNT_OF(keys)];
    for (size_t k = 0; k < COUNT_OF(keys); k++) {
        curves[k] =
            (struct curve){names[k], k, page_allocate(page, count, sizeof(struct point)), count};
        for (size_t i = 0; i < count; i++)
            curves[k].points[i] =
                (struct point){.x = json_get_figure(json_array_get(lengths, i), "times"),
                               .y = json_get_figure(json_array_get(lengths, i), keys[k])};
    }
    struct curve_chart chart = {"instructions measured (times as many)",
                                "error (times the present one)",
                                curves,
                                COUNT_OF(curves),
                                CURVE_MARKED,
                                .from_zero = true,
                                .whole_x = true};
    page_figure(page,
                (struct caption){"more-or-longer",
                                 page_text(page, "More units or longer ones, on %s",
                                           json_get_text(estimate, "name")),
                                 "Where neighbouring units are alike, a longer unit adds little."},
                &line_chart, &chart);
}

void compose_sample(struct page *page, const json_t *document) {
    const json_t *sampling = json_object_get(document, "sampling"),
                 *estimates = json_object_get(document, "estimates");
    const json_t *first = json_array_get(estimates, 0);
    const char *units = counted(page, json_get_figure(sampling, "units"), "unit");
    page_begin(page, page_text(page, "%s, sampled in %s", workload_name_in(document), units),
               conclusion(page, document));
    page_warnings(page, json_object_get(document, "warnings"));
    page_section(page, "Estimates");
    show_intervals(page, estimates, "cpi",
                   (struct caption){"cpi", "CPI of the whole run", "Lower is better."});
    show_intervals(
        page, json_object_get(document, "speedups"), NULL,
        (struct caption){"speedups", "Speedups",
                         "All machines ran the same units, so what they have in common cancels."});
    page_section(page, "Sampling");
    show_error(page, document);
    show_units(page, document);
    for (size_t i = 0; i < json_array_size(estimates) && i < MACHINE_CURVES; i++)
        show_lengths(page, json_array_get(estimates, i));
    struct buffer methods = {0};
    describe_simulation(page, &methods, document);
    describe_perturbation(page, &methods, json_object_get(document, "config"));
    buffer_print(&methods,
                 "Of the %.0f instructions, %s of %.0f were measured, each after %.0f of detailed "
                 "warm-up (seed %.0f; warming between units: %s). "
                 "Intervals are at the %s level (%s), and leave out the error of warming.",
                 json_get_figure(sampling, "instructions"), units,
                 json_get_figure(sampling, "unit_size"), json_get_figure(sampling, "unit_warmup"),
                 json_get_figure(sampling, "seed"), json_get_text(sampling, "warming"),
                 format_level(json_get_figure(json_object_get(first, "cpi"), "confidence")).text,
                 json_get_text(json_object_get(first, "cpi"), "method"));
    show_methods(page, &methods, document);
}
