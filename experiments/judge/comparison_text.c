/* The document as text. */
#include "base/allocate.h"
#include "base/json.h"
#include "experiments/judge/parts.h"
#include "experiments/judge/two_way.h"
#include "report/prose.h"
#include "report/table.h"

#include <string.h>

enum { SENTENCE_LIMIT = 6 };

static void percent_cell(struct table *table, const json_t *object, const char *key) {
    table_cell(table, "%s", format_percent(json_get_figure(object, key)).text);
}

static void estimate_cells(struct table *table, const json_t *estimate) {
    struct interval interval = interval_from_json(estimate);
    table_cell(
        table, "%s",
        format_figure(json_get_figure(estimate, "value"), interval.high - interval.low).text);
    if (!interval_is_bounded(interval) && json_object_get(estimate, "runs_needed"))
        table_cell(table, "needs %.0f runs", json_get_figure(estimate, "runs_needed"));
    else
        table_cell(table, "%s", format_interval(interval).text);
}

static void print_means(FILE *stream, const json_t *document) {
    const json_t *groups = json_object_get(document, "groups"), *group;
    const json_t *label = json_object_get(json_array_get(groups, 0), "mean_interval");
    struct table table = {.alignment = "lrrlrrr"};
    size_t i;
    table_heading(&table, "group\truns\tmean\tinterval\tCoV\trange\tenough");
    json_array_foreach(groups, i, group) {
        table_cell(&table, "%s", json_get_text(group, "name"));
        table_cell(&table, "%.0f", json_get_figure(group, "n"));
        estimate_cells(&table, json_object_get(group, "mean_interval"));
        percent_cell(&table, group, "cov_percent");
        percent_cell(&table, group, "range_percent");
        table_cell(&table, "%s", format_figure(json_get_figure(group, "runs_for_error"), 0).text);
        table_end_row(&table);
    }
    table_print(&table, stream);
    print_line(stream, "  interval: %s, of the mean (%s)",
               format_level(json_get_figure(label, "confidence")).text,
               json_get_text(label, "method"));
    print_line(stream, "  range: of variability; enough: the runs that pin the mean within %g%%",
               json_get_figure(document, "error_percent"));
}

/* "the median of cycles is 5 [4, 6] (SPA, exact; 95%; n = 30)" */
static void print_estimate(FILE *stream, const char *start, const json_t *estimate) {
    struct interval interval = interval_from_json(estimate);
    double coverage = json_get_figure(estimate, "coverage");
    if (!interval_is_bounded(interval)) return;
    print_line(
        stream, "  %s%s%s %s %s (%s; %s; n = %.0f)", start, *start ? ": " : "",
        json_get_text(estimate, "of"),
        format_figure(json_get_figure(estimate, "value"), interval.high - interval.low).text,
        format_interval(interval).text, json_get_text(estimate, "method"),
        format_level(isnan(coverage) ? json_get_figure(estimate, "confidence") : coverage).text,
        json_get_figure(estimate, "n"));
}

static void print_grid(FILE *stream, const char *name, const json_t *spa) {
    const json_t *grid = json_object_get(spa, "grid");
    if (grid)
        print_line(stream, "  %s, rounded outward to the paper's search grid of %g: [%.12g, %.12g]",
                   name, json_get_figure(grid, "step"), json_get_figure(grid, "low"),
                   json_get_figure(grid, "high"));
}

static void print_quantiles(FILE *stream, const json_t *document) {
    const json_t *groups = json_object_get(document, "groups"), *group;
    const json_t *label = json_object_get(json_array_get(groups, 0), "spa");
    struct table table = {.alignment = "lrlr"};
    size_t i;
    table_heading(&table, json_get_figure(label, "proportion") == 0.5
                              ? "group\tmedian\tSPA interval\tcoverage"
                              : "group\tquantile\tSPA interval\tcoverage");
    json_array_foreach(groups, i, group) {
        const json_t *spa = json_object_get(group, "spa");
        table_cell(&table, "%s", json_get_text(group, "name"));
        estimate_cells(&table, spa);
        table_cell(&table, "%s", format_level(json_get_figure(spa, "coverage")).text);
        table_end_row(&table);
    }
    fputc('\n', stream);
    table_print(&table, stream);
    print_line(stream, "  interval: %s, of the %s (%s)",
               format_level(json_get_figure(label, "confidence")).text, json_get_text(label, "of"),
               json_get_text(label, "method"));
    json_array_foreach(groups, i, group) {
        const json_t *bootstrap = json_object_get(group, "bootstrap");
        const char *name = json_get_text(group, "name");
        print_grid(stream, name, json_object_get(group, "spa"));
        print_estimate(stream, name, json_object_get(bootstrap, "percentile"));
        print_estimate(stream, name, json_object_get(bootstrap, "bca"));
    }
}

static void print_pairs(FILE *stream, const json_t *pairs) {
    struct table table = {.alignment = "llrlrrrl"};
    const json_t *pair;
    size_t i, gains = 0;
    json_array_foreach(pairs, i, pair) gains += json_is_object(json_object_get(pair, "gain"));
    table_heading(&table, gains == json_array_size(pairs)
                              ? "a\tb\tgain\tinterval\tlevel\tWCR\tp\tverdict"
                              : "a\tb\tspeedup\tinterval\tlevel\tWCR\tp\tverdict");
    json_array_foreach(pairs, i, pair) {
        const char *verdict = json_get_text(pair, "verdict");
        table_cell(&table, "%s", json_get_text(pair, "a"));
        table_cell(&table, "%s", json_get_text(pair, "b"));
        estimate_cells(&table, estimate_of(pair));
        table_cell(&table, "%s",
                   format_level(json_get_figure(estimate_of(pair), "confidence")).text);
        percent_cell(&table, pair, "wcr_percent");
        table_cell(&table, "%s", format_p(json_get_figure(pair, "p_value")).text);
        table_cell(&table, "%s%s%s", verdict, verdict[1] ? "" : " is better",
                   json_is_object(json_object_get(pair, "gain")) ? " (gain)" : "");
        table_end_row(&table);
    }
    fputc('\n', stream);
    table_print(&table, stream);
    pair = json_array_get(pairs, 0);
    const char *method = json_get_text(estimate_of(pair), "method");
    if (gains < json_array_size(pairs))
        print_line(stream, "  speedup: how many times better b is than a (%s)", method);
    if (gains)
        print_line(stream,
                   "  gain: by how much b is better, since not all values are positive (%s)",
                   method);
    print_line(stream, "  WCR: how often one run of each would give the wrong conclusion");
    if (*json_get_text(pair, "test"))
        print_line(stream, "  p: %s%s", json_get_text(pair, "test"),
                   json_array_size(pairs) > 1 ? "; p and level are Holm-corrected" : "");
}

/* The figures that stand beside a pair's verdict. */
static void print_second_opinions(FILE *stream, const json_t *document, const json_t *pair) {
    const char *name;
    json_t *test;
    if (json_get_figure(pair, "tied_percent") > 0)
        print_line(stream, "  %s of the pairs of runs tie",
                   format_percent(json_get_figure(pair, "tied_percent")).text);
    print_line(stream, "  ratio of means %s",
               format_figure(json_get_figure(pair, "ratio_of_means"),
                             json_get_figure(pair, "ratio_of_means") - 1)
                   .text);
    print_estimate(stream, "", json_object_get(pair, "ratio_estimator"));
    print_estimate(stream, "", json_object_get(json_object_get(pair, "ratio_estimator"), "normal"));
    print_estimate(stream, "", json_object_get(pair, "spa"));
    print_grid(stream, "the same", json_object_get(pair, "spa"));
    if (json_is_true(json_object_get(document, "sequential"))) return;
    if ((test = json_object_get(pair, "wilcoxon")))
        print_line(stream, "  Wilcoxon signed-rank, on differences: W+ = %.15g, W- = %.15g, p = %s",
                   json_get_figure(test, "w_plus"), json_get_figure(test, "w_minus"),
                   format_p(json_get_figure(test, "p_value")).text);
    json_object_foreach(json_object_get(pair, "t_test"), name, test) {
        if (isnan(json_get_figure(test, "t"))) continue;
        print_line(stream, "  t test (%s): t = %.3f, df = %.4g, p = %s",
                   strcmp(name, "welch") ? name : "Welch", json_get_figure(test, "t"),
                   json_get_figure(test, "df"), format_p(json_get_figure(test, "p_value")).text);
    }
    if (json_get_figure(pair, "runs_for_power") > 0)
        print_line(stream,
                   "  with %.0f runs of each, a t test finds such a difference %s of the time",
                   json_get_figure(pair, "runs_for_power"),
                   format_level(json_get_figure(document, "power")).text);
}

static void print_anova(FILE *stream, const json_t *anova) {
    if (isnan(json_get_figure(anova, "f"))) return;
    print_line(stream, "  one-way ANOVA: F(%.0f, %.0f) = %.4g, p = %s",
               json_get_figure(anova, "df_between"), json_get_figure(anova, "df_within"),
               json_get_figure(anova, "f"), format_p(json_get_figure(anova, "p_value")).text);
}

static void print_diagnostics(FILE *stream, const json_t *groups) {
    static const char *const keys[] = {"shapiro_wilk_w", "shapiro_wilk_p", "drift_correlation",
                                       "drift_p", "autocorrelation"};
    struct table table = {.alignment = "lrrrrrr"};
    const json_t *group;
    size_t i;
    table_heading(&table, "group\tsd\tW\tp\tdrift\tp\tlag 1");
    json_array_foreach(groups, i, group) {
        table_cell(&table, "%s", json_get_text(group, "name"));
        table_cell(&table, "%s", format_figure(json_get_figure(group, "sd"), 0).text);
        for (size_t k = 0; k < COUNT_OF(keys); k++) {
            double figure = json_get_figure(json_object_get(group, "diagnostics"), keys[k]);
            table_cell(&table, "%s", (k % 2 ? format_p(figure) : format_figure(figure, 0)).text);
        }
        table_end_row(&table);
    }
    fputc('\n', stream);
    table_print(&table, stream);
    print_line(stream, "  W: Shapiro-Wilk; drift: rank correlation with run order; lag 1: "
                       "autocorrelation");
}

static void print_metric(FILE *stream, const json_t *document) {
    const char *metric = json_get_text(document, "metric"), *unit = json_get_text(document, "unit");
    const char *better = json_get_text(document, "better");
    bool with_unit = *unit && strcmp(unit, metric) != 0;
    const char *doubt = strcmp(better, "lower") ? "; assumed, see --lower-is-better"
                                                : "; assumed, see --higher-is-better";
    print_line(stream, "Metric: %s%s%s (%s is better%s)\n", metric, with_unit ? ", in " : "",
               with_unit ? unit : "", better,
               json_is_true(json_object_get(document, "better_assumed")) ? doubt : "");
}

void comparison_print(FILE *stream, const json_t *document) {
    const json_t *pairs = json_object_get(document, "pairs"), *pair;
    bool details = json_is_true(json_object_get(document, "details"));
    size_t count = json_array_size(pairs), i;
    print_metric(stream, document);
    print_means(stream, document);
    print_quantiles(stream, document);
    plot_groups(stream, json_object_get(document, "groups"));
    if (details) print_diagnostics(stream, json_object_get(document, "groups"));
    if (count) print_pairs(stream, pairs);
    if (count > 1 || details) print_anova(stream, json_object_get(document, "anova"));
    json_array_foreach(pairs, i, pair) {
        if (count > 1 && details)
            print_line(stream, "\n%s and %s, uncorrected:", json_get_text(pair, "a"),
                       json_get_text(pair, "b"));
        if (count == 1 || details) print_second_opinions(stream, document, pair);
    }
    two_way_print(stream, document);
    print_warnings(stream, document);
    fputc('\n', stream);
    json_array_foreach(pairs, i, pair) {
        bool decided = strcmp(json_get_text(pair, "verdict"), "inconclusive") != 0;
        if (decided && count > 1 && count <= SENTENCE_LIMIT)
            print_line(stream, "%s", json_get_text(pair, "sentence"));
    }
    print_line(stream, "%s", json_get_text(document, "sentence"));
}
