/* A study's document as text, and as a table with a row for each workload and configuration. */
#include "experiments/study/results/results.h"

#include "base/allocate.h"
#include "base/json.h"
#include "report/figure.h"
#include "report/prose.h"
#include "report/table.h"

#include <string.h>

enum { TIMELINES_SHOWN = 12, SPARK_WIDTH = 48 };

static const char *plural(double count) {
    return count == 1 ? "" : "s";
}

void study_print_heading(FILE *stream, const json_t *document) {
    const json_t *about = json_object_get(document, "study");
    size_t workloads = json_array_size(json_object_get(document, "workloads"));
    size_t configs = json_array_size(json_object_get(document, "configs"));
    double runs = json_get_figure(about, "runs");
    print_line(stream, "%s: %zu workload%s, %zu configuration%s, %.0f run%s",
               json_get_text(about, "name"), workloads, plural((double)workloads), configs,
               plural((double)configs), runs, plural(runs));
}

/* The pairs with the first group come first, so a group's is just before its own place. */
static const json_t *pair_with_first(const json_t *comparison, size_t group) {
    return group ? json_array_get(json_object_get(comparison, "pairs"), group - 1) : NULL;
}

static const char *finding(const json_t *pair) {
    const char *verdict = json_get_text(pair, "verdict");
    return !strcmp(verdict, "a") ? "worse" : !strcmp(verdict, "b") ? "better" : verdict;
}

static void print_groups(FILE *stream, const json_t *comparison) {
    const json_t *groups = json_object_get(comparison, "groups"), *group = NULL;
    struct table table = {.alignment = "lrrrrlr"};
    table_heading(&table,
                  json_array_size(groups) > 1
                      ? "config\truns\tmean\tCoV\trange\tSPA interval\tspeedup\tinterval\tverdict"
                      : "config\truns\tmean\tCoV\trange\tSPA interval");
    size_t i = 0;
    json_array_foreach(groups, i, group) {
        const json_t *pair = pair_with_first(comparison, i),
                     *speedup = json_object_get(pair, "speedup");
        table_cell(&table, "%s", json_get_text(group, "name"));
        table_cell(&table, "%.0f", json_get_figure(group, "n"));
        table_cell(&table, "%s", format_figure(json_get_figure(group, "mean"), 0).text);
        table_cell(&table, "%s", format_percent(json_get_figure(group, "cov_percent")).text);
        table_cell(&table, "%s", format_percent(json_get_figure(group, "range_percent")).text);
        table_cell(&table, "%s",
                   format_interval(interval_from_json(json_object_get(group, "spa"))).text);
        if (pair) {
            table_cell(&table, "%s", format_figure(json_get_figure(speedup, "value"), 0).text);
            table_cell(&table, "%s", format_interval(interval_from_json(speedup)).text);
            table_cell(&table, "%s", finding(pair));
        }
        table_end_row(&table);
    }
    table_print(&table, stream);
    print_line(stream, "%s", json_get_text(comparison, "sentence"));
}

static void print_starts(FILE *stream, const json_t *starts) {
    const json_t *config = NULL;
    size_t i = 0;
    struct table table = {.alignment = "lrrrrr"};
    table_heading(&table, "config\tsd between starts\tsd between seeds\tshare of starts\tF\tp");
    json_array_foreach(json_object_get(starts, "configs"), i, config) {
        table_cell(&table, "%s", json_get_text(config, "name"));
        table_cell(&table, "%s",
                   format_figure(json_get_figure(config, "sd_between_starts"), 0).text);
        table_cell(&table, "%s",
                   format_figure(json_get_figure(config, "sd_between_seeds"), 0).text);
        table_cell(&table, "%s",
                   format_percent(json_get_figure(config, "start_share_percent")).text);
        table_cell(&table, "%s", format_figure(json_get_figure(config, "f"), 0).text);
        table_cell(&table, "%s", format_p(json_get_figure(config, "p_value")).text);
        table_end_row(&table);
    }
    print_line(stream, "\n%zu starting points:", json_array_size(json_object_get(starts, "names")));
    table_print(&table, stream);
    print_line(stream, "%s", json_get_text(starts, "sentence"));
}

static void add_spark_line(struct table *table, const json_t *means) {
    static const char *const bars[] = {"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    size_t count = json_array_size(means), width = count < SPARK_WIDTH ? count : SPARK_WIDTH;
    double least = NAN, most = NAN;
    for (size_t i = 0; i < count; i++) {
        if (!json_is_number(json_array_get(means, i))) continue;
        least = fmin(least, json_number_value(json_array_get(means, i)));
        most = fmax(most, json_number_value(json_array_get(means, i)));
    }
    struct buffer line = {0};
    for (size_t i = 0; i < width; i++) {
        const json_t *mean = json_array_get(means, i * count / width);
        double height = most > least ? (json_number_value(mean) - least) / (most - least) : 0;
        buffer_print(&line, "%s", json_is_number(mean) ? bars[lround(7 * height)] : " ");
    }
    table_cell(table, "%s", format_figure(least, 0).text);
    table_cell(table, "%s", format_figure(most, 0).text);
    table_cell(table, "%s", line.data);
    buffer_free(&line);
}

static void print_timelines(FILE *stream, const json_t *timelines) {
    struct table table = {.alignment = "lrrrr"};
    table_heading(&table, "config\tintervals\tCoV\tleast\tmost\tover time");
    for (size_t i = 0; i < json_array_size(timelines) && i < TIMELINES_SHOWN; i++) {
        const json_t *timeline = json_array_get(timelines, i);
        const char *start = json_get_text(timeline, "start");
        table_cell(&table, "%s%s%s", json_get_text(timeline, "config"), *start ? " from " : "",
                   start);
        table_cell(&table, "%zu", json_array_size(json_object_get(timeline, "mean")));
        table_cell(&table, "%s", format_percent(json_get_figure(timeline, "cov_percent")).text);
        add_spark_line(&table, json_object_get(timeline, "mean"));
        table_end_row(&table);
    }
    print_line(stream, "\n%s in each interval, as the mean over the seeds (intervals.csv has all):",
               json_get_text(json_array_get(timelines, 0), "metric"));
    table_print(&table, stream);
}

void study_print_summary(FILE *stream, const json_t *document) {
    const json_t *workload = NULL, *suite = json_object_get(document, "suite");
    size_t i = 0;
    json_array_foreach(json_object_get(document, "workloads"), i, workload) {
        const json_t *starts = json_object_get(workload, "starts");
        const json_t *timelines = json_object_get(workload, "timelines");
        print_line(stream, "\nWorkload %s: %s, %s is better", json_get_text(workload, "name"),
                   json_get_text(workload, "metric"), json_get_text(workload, "better"));
        print_groups(stream, workload);
        if (json_is_object(starts)) print_starts(stream, starts);
        if (json_array_size(timelines)) print_timelines(stream, timelines);
        print_warnings(stream, workload);
    }
    if (json_is_object(suite)) {
        print_line(stream, "\nSuite: geometric mean of the speedups over the first configuration");
        print_groups(stream, suite);
    }
    const json_t *first = json_array_get(json_object_get(document, "workloads"), 0);
    print_line(
        stream,
        "\nIntervals are at %s confidence. SPA intervals are of the %g-quantile of the runs. "
        "Speedups are over the first configuration (Hodges-Lehmann, Holm-corrected in each table).",
        format_level(json_get_figure(first, "confidence")).text,
        json_get_figure(first, "proportion"));
}

void study_print_failures(FILE *stream, const json_t *document) {
    const json_t *failure = NULL;
    size_t i = 0;
    json_array_foreach(json_object_get(document, "failures"), i, failure) {
        print_line(stream, "%sFailed: %s on %s, seed %.0f: %s", i ? "" : "\n",
                   json_get_text(failure, "workload"), json_get_text(failure, "config"),
                   json_get_figure(failure, "seed"), json_get_text(failure, "failure"));
    }
}

static void put_groups(struct csv_writer *csv, const char *workload, const json_t *comparison) {
    static const char *const figures[] = {"n", "mean", "sd", "cov_percent", "range_percent"};
    const json_t *group = NULL;
    size_t i = 0;
    json_array_foreach(json_object_get(comparison, "groups"), i, group) {
        const json_t *pair = pair_with_first(comparison, i),
                     *speedup = json_object_get(pair, "speedup");
        csv_put_text(csv, workload);
        csv_put_text(csv, json_get_text(group, "name"));
        csv_put_text(csv, json_get_text(comparison, "metric"));
        for (size_t k = 0; k < COUNT_OF(figures); k++)
            csv_put_number(csv, json_get_figure(group, figures[k]));
        csv_put_number(csv, json_get_figure(json_object_get(group, "spa"), "low"));
        csv_put_number(csv, json_get_figure(json_object_get(group, "spa"), "high"));
        csv_put_number(csv, json_get_figure(speedup, "value"));
        csv_put_number(csv, json_get_figure(speedup, "low"));
        csv_put_number(csv, json_get_figure(speedup, "high"));
        csv_put_text(csv, finding(pair));
        csv_end_row(csv);
    }
}

void study_tabulate_summary(struct csv_writer *csv, const json_t *document) {
    fputs("workload,config,metric,n,mean,sd,cov_percent,range_percent,spa_low,spa_high,speedup,"
          "speedup_low,speedup_high,verdict\n",
          csv->stream);
    const json_t *workload = NULL;
    size_t i = 0;
    json_array_foreach(json_object_get(document, "workloads"), i, workload) {
        put_groups(csv, json_get_text(workload, "name"), workload);
    }
    put_groups(csv, "(suite)", json_object_get(document, "suite"));
}
