/* The pages of `analyze` and `evaluate`, which read other people's results. */
#include "tools/pages/comparison.h"

enum { SUITE_FIGURES = 12, POPULATION_FIGURES = 24 };

static const char *input_name_in(struct page *page, const json_t *document) {
    const json_t *files = json_object_get(json_object_get(document, "input"), "files");
    if (json_array_size(files) == 1) return value_text(page, json_array_get(files, 0));
    return counted(page, (double)json_array_size(files), "file");
}

static void describe_input(struct page *page, struct buffer *text, const json_t *document) {
    const json_t *input = json_object_get(document, "input");
    buffer_print(text, "We analysed %s in %s with varisim %s", json_get_text(document, "metric"),
                 input_name_in(page, document), json_get_text(document, "version"));
    if (*json_get_text(input, "grouped_by"))
        buffer_print(text, ", grouped by %s", json_get_text(input, "grouped_by"));
    if (*json_get_text(input, "paired_by"))
        buffer_print(text, ", paired by %s", json_get_text(input, "paired_by"));
    buffer_print(text, ". ");
}

static void show_suite(struct page *page, const json_t *suite) {
    json_t *intervals = json_object_get(suite, "intervals"), *interval;
    const char *key, *a = json_get_text(suite, "a"), *b = json_get_text(suite, "b");
    struct row_chart chart =
        forest_of(page, "method", "speedup (times better)", json_object_size(intervals));
    chart.rule = (struct chart_rule){"no difference", 1};
    json_object_foreach(intervals, key, interval) {
        add_estimate(page, &chart, json_get_text(interval, "method"), mark_of(interval));
        chart.mark_names[0] = page_text(page, "mean with %s interval",
                                        format_level(json_get_figure(interval, "confidence")).text);
    }
    page_figure(page,
                (struct caption){
                    "suite", page_text(page, "Mean speedup of %s%s%s", b, *a ? " over " : "", a),
                    "The benchmarks are taken as a sample of all programs."},
                &forest_chart, &chart);
}

static void show_equivalence(struct page *page, const json_t *list) {
    const json_t *item;
    size_t i;
    if (json_array_size(list)) page_section(page, "Equivalence");
    json_array_foreach(list, i, item) {
        page_verdict(page, json_get_text(item, "verdict"), json_get_text(item, "name"),
                     page_text(page, "The least margin at which it matches %s is %s.",
                               json_get_text(item, "reference"),
                               format_percent(json_get_figure(item, "least_margin_percent")).text));
    }
}

void compose_analysis(struct page *page, const json_t *document) {
    struct shown_comparison shown = comparison_read(page, document);
    const json_t *suites = json_object_get(document, "suite");
    page_begin(page, page_text(page, "%s in %s", shown.metric, input_name_in(page, document)),
               json_get_text(document, "sentence"));
    show_overview(&shown);
    show_equivalence(page, json_object_get(document, "equivalence"));
    if (json_array_size(suites)) page_section(page, "Suite");
    for (size_t i = 0; i < json_array_size(suites) && i < SUITE_FIGURES; i++)
        show_suite(page, json_array_get(suites, i));
    show_evidence(&shown);
    struct buffer methods = {0};
    describe_input(page, &methods, document);
    buffer_print(&methods, "%s values %s better. ",
                 has_text(document, "better", "higher") ? "Higher" : "Lower",
                 json_is_true(json_object_get(document, "better_assumed")) ? "are assumed to be"
                                                                           : "are");
    describe_statistics(&shown, &methods);
    show_methods(page, &methods, document);
}

static void show_population(struct page *page, const json_t *population, double confidence) {
    enum { BLUE = 0, VERMILION = 4 };
    const json_t *methods = json_object_get(population, "methods"), *method;
    struct row_chart chart = forest_of(page, "method", "intervals that miss the true value (%)",
                                       json_array_size(methods));
    chart.mark_names[0] = "error rate with 95% interval";
    chart.rule = (struct chart_rule){"the most that is promised", 100 * (1 - confidence)};
    size_t i;
    json_array_foreach(methods, i, method) {
        struct mark rate = mark_of(json_object_get(method, "error_rate"));
        if (isnan(rate.value)) continue;
        chart.rows[chart.count++] =
            (struct row){json_get_text(method, "method"),
                         page_text(page, "%.1f%%, %s wide", 100 * rate.value,
                                   format_percent(json_get_figure(method, "width_percent")).text),
                         json_is_true(json_object_get(method, "errs_too_often")) ? VERMILION : BLUE,
                         .marks = {{100 * rate.value, 100 * rate.low, 100 * rate.high}}};
    }
    const char *text = page_text(page,
                                 "The true value, from all %s, is %s. Beside each error rate "
                                 "stands the mean width of the method's intervals.",
                                 counted(page, json_get_figure(population, "n"), "run"),
                                 format_figure(json_get_figure(population, "truth"), 0).text);
    page_figure(page,
                (struct caption){
                    "errors",
                    page_text(page, "Error rates on %s", json_get_text(population, "name")), text},
                &forest_chart, &chart);
}

static const char *evaluation_sentence(struct page *page, const json_t *document) {
    size_t tried = 0, erring = 0, i, k;
    const json_t *population, *method;
    json_array_foreach(json_object_get(document, "populations"), i, population) {
        json_array_foreach(json_object_get(population, "methods"), k, method) {
            tried += json_get_figure(json_object_get(method, "error_rate"), "n") > 0;
            erring += json_is_true(json_object_get(method, "errs_too_often"));
        }
    }
    return page_text(page, "Of %zu %s, %zu miss%s more often than the %s that the level allows.",
                     tried, i > 1 ? "pairs of a method and a population" : "kinds of interval",
                     erring, erring == 1 ? "es" : "",
                     format_level(1 - json_get_figure(document, "confidence")).text);
}

void compose_evaluation(struct page *page, const json_t *document) {
    const json_t *populations = json_object_get(document, "populations");
    double confidence = json_get_figure(document, "confidence");
    page_begin(page,
               page_text(page, "Intervals of %s in %s", json_get_text(document, "metric"),
                         input_name_in(page, document)),
               evaluation_sentence(page, document));
    page_warnings(page, json_object_get(document, "warnings"));
    page_section(page, "Error rates");
    for (size_t i = 0; i < json_array_size(populations) && i < POPULATION_FIGURES; i++)
        show_population(page, json_array_get(populations, i), confidence);
    show_left_out(page, json_array_size(populations), POPULATION_FIGURES, "population");
    struct buffer methods = {0};
    describe_input(page, &methods, document);
    buffer_print(
        &methods,
        "From each population we drew %.0f samples of %.0f runs (seed %.0f), and counted "
        "how often each method's %s interval of the %g-quantile missed that of the population.",
        json_get_figure(document, "trials"), json_get_figure(document, "sample_size"),
        json_get_figure(document, "seed"), format_level(confidence).text,
        json_get_figure(document, "proportion"));
    show_methods(page, &methods, document);
}
