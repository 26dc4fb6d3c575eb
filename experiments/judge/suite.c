#include "experiments/judge/suite.h"

#include "base/allocate.h"
#include "base/json.h"
#include "report/figure.h"
#include "report/prose.h"
#include "report/table.h"
#include "stats/bootstrap.h"
#include "stats/distributions.h"
#include "stats/student.h"

#include <string.h>

enum { RESAMPLES = 10000, SUITE_LIMIT = 10000 };

/* Changes `speedups`. */
static json_t *suite_intervals(double *speedups, size_t count, double confidence) {
    struct summary plain = summarize(speedups, count);
    struct random random = random_seeded(0, 0);
    struct bootstrap resampled =
        bootstrap(speedups, count, statistic_mean(), RESAMPLES, confidence, &random);
    double radius = z_critical(confidence) * plain.sd / sqrt((double)count);
    for (size_t i = 0; i < count; i++) speedups[i] = log(speedups[i]);
    struct summary logs = summarize(speedups, count);
    struct interval of_logs = t_interval(logs, confidence);
    const struct {
        const char *key, *method;
        struct interval interval;
    } rows[] = {{"t", "Student t", t_interval(plain, confidence)},
                {"normal", "normal, as published", {plain.mean - radius, plain.mean + radius}},
                {"percentile", "percentile bootstrap", resampled.percentile},
                {"bca", "BCa bootstrap", resampled.bca}};
    json_t *intervals = json_object();
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct interval_label label = {"mean speedup", rows[i].method, confidence, count};
        json_object_set_new(intervals, rows[i].key,
                            interval_to_json(plain.mean, rows[i].interval, label));
    }
    struct interval_label label = {"geometric mean speedup", "Student t on logarithms", confidence,
                                   count};
    json_object_set_new(intervals, "geometric",
                        interval_to_json(exp(logs.mean),
                                         (struct interval){exp(of_logs.low), exp(of_logs.high)},
                                         label));
    return intervals;
}

static bool add_suite_of(json_t *suites, const struct comparison *comparison,
                         const struct group *group, struct error *error) {
    const struct group *base = comparison->groups;
    if (group->count > SUITE_LIMIT)
        return fail(error, "--suite takes at most %d benchmarks", SUITE_LIMIT);
    double *speedups = allocate(group->count, sizeof *speedups);
    size_t count = 0;
    bool positive = true;
    for (size_t i = 0; i < group->count; i++) {
        double a = base->values[i], b = group->values[i];
        if (isnan(a) || isnan(b)) continue;
        positive &= a > 0 && b > 0;
        speedups[count++] = group == base ? a : comparison->higher_is_better ? b / a : a / b;
    }
    if (positive)
        json_array_append_new(
            suites, json_pack("{so so so}", "a", json_text(group == base ? NULL : base->name), "b",
                              json_text(group->name), "intervals",
                              suite_intervals(speedups, count, comparison->statistics.confidence)));
    free(speedups);
    return positive || fail(error,
                            "--suite: a speedup needs values above 0, and %.80s or %.80s has "
                            "others",
                            base->name, group->name);
}

bool suite_add(json_t *document, const struct comparison *comparison, struct error *error) {
    json_t *suites = json_array();
    json_object_set_new(document, "suite", suites);
    for (size_t i = comparison->group_count > 1; i < comparison->group_count; i++)
        if (!add_suite_of(suites, comparison, &comparison->groups[i], error)) return false;
    return true;
}

static void print_suite(FILE *stream, const json_t *suite) {
    json_t *intervals = json_object_get(suite, "intervals"), *estimate;
    const json_t *usual = json_object_get(intervals, "t");
    const char *key, *base = json_get_text(suite, "a");
    struct table table = {.alignment = "llrlr"};
    print_line(stream, "\nSpeedup of %s%s%s, over %.0f benchmarks:", json_get_text(suite, "b"),
               *base ? " against " : "", base, json_get_figure(usual, "n"));
    table_heading(&table, "of\tmethod\tvalue\tinterval\terror limit");
    json_object_foreach(intervals, key, estimate) {
        struct interval interval = interval_from_json(estimate);
        double value = json_get_figure(estimate, "value"), width = interval.high - interval.low;
        table_cell(&table, "%s", json_get_text(estimate, "of"));
        table_cell(&table, "%s", json_get_text(estimate, "method"));
        table_cell(&table, "%s", format_figure(value, width).text);
        table_cell(&table, "%s", format_interval(interval).text);
        table_cell(&table, "%s", format_percent(50 * width / value).text);
        table_end_row(&table);
    }
    table_print(&table, stream);
    print_line(stream,
               "  interval: %s, taking the benchmarks as a random sample of programs. Quote a t "
               "interval:\n  the others are too narrow for few benchmarks",
               format_level(json_get_figure(usual, "confidence")).text);
}

void suite_print(FILE *stream, const json_t *document) {
    const json_t *suite;
    size_t i;
    json_array_foreach(json_object_get(document, "suite"), i, suite) print_suite(stream, suite);
}

/* The least --margin at which the pair would be equivalent. */
static double least_margin_percent(const json_t *pair, const json_t *reference) {
    struct interval ratio = interval_from_json(json_object_get(pair, "speedup"));
    struct interval gain = interval_from_json(json_object_get(pair, "gain"));
    if (interval_is_bounded(ratio)) return 100 * (fmax(ratio.high, 1 / ratio.low) - 1);
    return 100 * fmax(gain.high, -gain.low) / fabs(json_get_figure(reference, "mean"));
}

void equivalence_add(json_t *document) {
    const json_t *reference = json_array_get(json_object_get(document, "groups"), 0), *pair;
    json_t *list = json_array();
    size_t i;
    json_array_foreach(json_object_get(document, "pairs"), i, pair) {
        const char *verdict = json_get_text(pair, "verdict");
        if (strlen(verdict) == 1) verdict = "different";
        json_array_append_new(list,
                              json_pack("{sO sO sO so ss}", "reference", json_object_get(pair, "a"),
                                        "name", json_object_get(pair, "b"), "wilcoxon",
                                        json_object_get(pair, "wilcoxon"), "least_margin_percent",
                                        json_figure(least_margin_percent(pair, reference)),
                                        "verdict", verdict));
    }
    json_object_set_new(document, "equivalence", list);
}

void equivalence_print(FILE *stream, const json_t *document) {
    const json_t *list = json_object_get(document, "equivalence"), *row;
    if (!json_array_size(list)) return;
    struct table table = {.alignment = "lrrrl"};
    size_t i;
    print_line(stream, "\nCan these stand in for %s, within %g%% (--margin)?",
               json_get_text(json_array_get(list, 0), "reference"),
               json_get_figure(document, "margin_percent"));
    table_heading(&table, "group\tW\tp\twithin\tverdict");
    json_array_foreach(list, i, row) {
        const json_t *test = json_object_get(row, "wilcoxon");
        table_cell(&table, "%s", json_get_text(row, "name"));
        table_cell(&table, "%g",
                   fmin(json_get_figure(test, "w_plus"), json_get_figure(test, "w_minus")));
        table_cell(&table, "%s", format_p(json_get_figure(test, "p_value")).text);
        table_cell(&table, "%s", format_percent(json_get_figure(row, "least_margin_percent")).text);
        table_cell(&table, "%s", json_get_text(row, "verdict"));
        table_end_row(&table);
    }
    table_print(&table, stream);
    print_line(stream,
               "  W, p: Wilcoxon signed-rank test of the differences, uncorrected. A large p "
               "does not show sameness\n  within: how close the typical benchmark is shown "
               "to be; one benchmark may be further off");
}
