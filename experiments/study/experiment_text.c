#include "experiments/study/experiment_text.h"

#include "base/allocate.h"
#include "base/quote.h"
#include "experiments/judge/comparison.h"
#include "experiments/property/property.h"
#include "experiments/study/cpi_stack.h"
#include "report/figure.h"
#include "report/prose.h"
#include "report/table.h"
#include "stats/summary.h"

#include <string.h>

/* The members of a run that hold named figures. */
static const char *const sections[] = {"metrics", "monitors"};

static const json_t *runs_of(const json_t *document, const json_t *group) {
    const json_t *runs = json_object_get(group, "runs");
    return runs ? runs : json_object_get(document, "runs");
}

static struct summary summary_over(const json_t *runs, const char *section, const char *name) {
    double *values = allocate(json_array_size(runs), sizeof *values);
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(runs); i++) {
        values[count] = json_get_figure(json_object_get(json_array_get(runs, i), section), name);
        count += isfinite(values[count]) != 0;
    }
    struct summary summary = summarize(values, count);
    free(values);
    return summary;
}

static void print_metrics(FILE *stream, const json_t *runs) {
    bool several = json_array_size(runs) > 1;
    struct table table = {.alignment = several ? "lrrr" : "lr"};
    table_heading(&table, several ? "metric\tmean\tCoV\trange\tunit" : "metric\tvalue\tunit");
    for (size_t i = 0; i < COUNT_OF(sections); i++) {
        const char *name;
        json_t *value;
        json_object_foreach(json_object_get(json_array_get(runs, 0), sections[i]), name, value) {
            if (is_per_core(name) || strncmp(name, "cpi.", 4) == 0) continue;
            struct summary summary = summary_over(runs, sections[i], name);
            const struct metric *metric = metric_find(name, &(struct error){0});
            table_cell(&table, "%s", name);
            table_cell(&table, "%s", format_figure(summary.mean, 0).text);
            if (several) table_cell(&table, "%s", format_percent(summary.cov_percent).text);
            if (several) table_cell(&table, "%s", format_percent(summary.range_percent).text);
            table_cell(&table, "%s", metric ? metric->unit : "");
            table_end_row(&table);
        }
    }
    table_print(&table, stream);
}

/* Means over the runs, for the cores that did any work; nothing if that is one core. */
static void print_cores(FILE *stream, const json_t *runs) {
    static const char *const names[] = {"instructions", "cycles", "ipc", "l1d.mpki", "l2.mpki"};
    double means[CORE_LIMIT][COUNT_OF(names)];
    size_t working = 0;
    for (size_t core = 0; core < CORE_LIMIT; core++) {
        for (size_t i = 0; i < COUNT_OF(names); i++) {
            char *name = format_text("core%zu.%s", core, names[i]);
            means[core][i] = summary_over(runs, "metrics", name).mean;
            free(name);
        }
        working += means[core][0] > 0;
    }
    if (working < 2) return;
    struct table table = {.alignment = "lrrrrr"};
    table_cell(&table, "core");
    for (size_t i = 0; i < COUNT_OF(names); i++) table_cell(&table, "%s", names[i]);
    table_end_row(&table);
    for (size_t core = 0; core < CORE_LIMIT; core++) {
        if (!(means[core][0] > 0)) continue;
        table_cell(&table, "core%zu", core);
        for (size_t i = 0; i < COUNT_OF(names); i++)
            table_cell(&table, "%s", format_figure(means[core][i], 0).text);
        table_end_row(&table);
    }
    fputc('\n', stream);
    table_print(&table, stream);
}

static void print_output(FILE *stream, const json_t *runs) {
    const json_t *first = json_array_get(runs, 0), *run;
    const char *output = json_get_text(first, "output");
    size_t others = 0, i;
    if (!*output) return;
    json_array_foreach(runs, i, run) others += strcmp(json_get_text(run, "output"), output) != 0;
    fprintf(stream, "Output of seed %.0f", json_get_figure(first, "seed"));
    if (others) fprintf(stream, " (%zu runs differ; --json has them all)", others);
    fputs(":\n", stream);
    print_safely(stream, output);
    fputs(output[strlen(output) - 1] == '\n' ? "\n" : "\n\n", stream);
}

static void print_heading(FILE *stream, const json_t *document) {
    const json_t *groups = json_object_get(document, "groups"), *first = json_array_get(groups, 0);
    const char *workload = json_get_text(json_object_get(document, "workload"), "name");
    const json_t *runs = runs_of(document, first);
    size_t count = json_array_size(runs);
    const char *how = json_is_true(json_object_get(document, "sequential")) ? " (auto)" : "";
    if (json_array_size(groups) > 1)
        print_line(stream, "%s: %zu machines, %zu run%s each%s", workload, json_array_size(groups),
                   count, count > 1 ? "s" : "", how);
    else
        print_line(stream, "%s on %s: %zu run%s%s, %sseed %.0f\n", workload,
                   json_get_text(first, "name"), count, count > 1 ? "s" : "", how,
                   count > 1 ? "from " : "", json_get_figure(json_array_get(runs, 0), "seed"));
}

void experiment_print(FILE *stream, const json_t *document, const void *unused) {
    (void)unused;
    const json_t *runs = json_object_get(document, "runs");
    print_heading(stream, document);
    if (runs) {
        print_output(stream, runs);
        print_metrics(stream, runs);
        print_cores(stream, runs);
    }
    cpi_stack_print(stream, document);
    fputc('\n', stream);
    if (json_array_size(runs) == 1)
        print_line(stream, "This is one run. --runs 30 shows how much runs vary.");
    else
        comparison_print(stream, document);
    properties_print(stream, document);
}

/* Machines with more cores have more metrics, so the columns are those of any machine. */
static json_t *columns_of(const json_t *document) {
    json_t *columns = json_object(), *group;
    size_t i;
    json_array_foreach(json_object_get(document, "groups"), i, group) {
        for (size_t k = 0; k < COUNT_OF(sections); k++)
            json_object_update(
                columns, json_object_get(json_array_get(runs_of(document, group), 0), sections[k]));
    }
    return columns;
}

static void put_run(struct csv_writer *csv, const json_t *group, const json_t *run,
                    json_t *columns) {
    const char *name;
    json_t *value;
    csv_put_text(csv, json_get_text(group, "name"));
    json_object_foreach(json_object_get(group, "varied"), name, value) {
        csv_put_text(csv, json_string_value(value));
    }
    csv_put_number(csv, json_get_figure(run, "seed"));
    json_object_foreach(columns, name, value) {
        double figure = NAN;
        for (size_t k = 0; k < COUNT_OF(sections) && isnan(figure); k++)
            figure = json_get_figure(json_object_get(run, sections[k]), name);
        csv_put_number(csv, figure);
    }
    csv_end_row(csv);
}

void experiment_tabulate(struct csv_writer *csv, const json_t *document, const void *unused) {
    (void)unused;
    json_t *columns = columns_of(document), *groups = json_object_get(document, "groups");
    json_t *value, *group, *run;
    const char *name;
    size_t i, k;
    csv_put_text(csv, "config");
    json_object_foreach(json_object_get(json_array_get(groups, 0), "varied"), name, value) {
        csv_put_text(csv, name);
    }
    csv_put_text(csv, "seed");
    json_object_foreach(columns, name, value) csv_put_text(csv, name);
    csv_end_row(csv);
    json_array_foreach(groups, i, group) {
        json_array_foreach(runs_of(document, group), k, run) put_run(csv, group, run, columns);
    }
    json_decref(columns);
}
