/* Every metric of the runs, judged or not. */
#include "base/allocate.h"
#include "experiments/run/mix.h"
#include "experiments/study/result/parts.h"

#include <inttypes.h>
#include <string.h>

enum { COLUMN_LIMIT = 6 };

static struct summary summary_in(const struct inside_runs *inside, const char *metric) {
    for (size_t i = 0; i < inside->metric_count; i++)
        if (!strcmp(inside->metrics[i].name, metric)) return inside->metrics[i].summary;
    return summarize(NULL, 0);
}

double inside_mean(const struct inside_runs *inside, const char *metric) {
    return summary_in(inside, metric).mean;
}

static const char *unit_of(const char *name) {
    const struct metric *metric = run_metric_find(name, &(struct error){0});
    return metric ? metric->unit : "";
}

static void put_percent(struct table *table, double percent) {
    table_number(table, percent, format_percent(percent).text);
}

/* Whether it tells of a part that the machine lacks or never used: an L3, a prefetcher. */
static bool is_of_unused_part(const struct inside_runs *inside, const char *name) {
    const char *dot = strrchr(name, '.');
    bool optional = dot && (dot != strchr(name, '.') || !strncmp(name, "l3.", strlen("l3.")));
    for (size_t i = 0; optional && i < inside->metric_count; i++)
        if (!strncmp(inside->metrics[i].name, name, (size_t)(dot + 1 - name)))
            optional = !(inside->metrics[i].summary.most > 0);
    return optional;
}

static void show_metrics(struct report *report, const struct inside_runs *inside, bool unused) {
    bool several = inside->runs > 1;
    struct table *table =
        unused ? report_folded_table(
                     report, SHOW_DETAIL,
                     (struct caption){"unused-metrics", "Metrics of unused parts", NULL})
               : report_table(report, SHOW_BRIEF, (struct caption){"metrics", "Metrics", NULL});
    table_heading(table, several ? "metric\tmean\tCoV\trange\tunit" : "metric\tvalue\tunit");
    for (size_t i = 0; i < inside->metric_count; i++) {
        struct metric_summary metric = inside->metrics[i];
        if (is_per_core(metric.name) || !strncmp(metric.name, "cpi.", strlen("cpi."))) continue;
        if (is_of_unused_part(inside, metric.name) != unused) continue;
        table_cell(table, "%s", metric.name);
        table_figure(table, metric.summary.mean);
        if (several) put_percent(table, metric.summary.cov_percent);
        if (several) put_percent(table, metric.summary.range_percent);
        table_cell(table, "%s", unit_of(metric.name));
        table_end_row(table);
    }
}

static double core_mean(struct report *report, const struct inside_runs *inside, size_t core,
                        const char *metric) {
    return inside_mean(inside, report_text(report, "core%zu.%s", core, metric));
}

/* For the cores that did any work; nothing if that is one core. */
static void show_cores(struct report *report, const struct inside_runs *inside) {
    static const char *const names[] = {"instructions", "cycles", "ipc", "l1d.mpki", "l2.mpki"};
    size_t working = 0;
    for (size_t core = 0; core < CORE_LIMIT; core++)
        working += core_mean(report, inside, core, *names) > 0;
    if (working < 2) return;
    struct table *table =
        report_table(report, SHOW_BRIEF, (struct caption){"cores", "Cores", NULL});
    table_cell(table, "core");
    for (size_t i = 0; i < COUNT_OF(names); i++) table_cell(table, "%s", names[i]);
    table_end_row(table);
    for (size_t core = 0; core < CORE_LIMIT; core++) {
        if (!(core_mean(report, inside, core, *names) > 0)) continue;
        table_cell(table, "core%zu", core);
        for (size_t i = 0; i < COUNT_OF(names); i++)
            table_figure(table, core_mean(report, inside, core, names[i]));
        table_end_row(table);
    }
}

static void show_output(struct report *report, const struct inside_runs *inside) {
    if (!inside->output || !*inside->output) return;
    report_note(
        report, SHOW_BRIEF, "Output of seed %" PRIu64 "%s:", inside->first_seed,
        inside->other_outputs
            ? report_text(report, " (%zu runs differ; --json has them all)", inside->other_outputs)
            : "");
    size_t length = strlen(inside->output);
    report_code(report, SHOW_BRIEF,
                report_text(report, "%.*s", (int)(length - (inside->output[length - 1] == '\n')),
                            inside->output));
}

void show_one_machine(struct report *report, const struct inside_runs *inside) {
    struct figure_scope outer = report->scope;
    report->scope = (struct figure_scope){.workload = outer.workload};
    show_output(report, inside);
    show_metrics(report, inside, false);
    show_metrics(report, inside, true);
    show_cores(report, inside);
    report->scope = outer;
}

void show_every_metric(struct report *report, const struct workload_result *workload) {
    const struct inside_runs *first = workload->inside;
    size_t columns = workload->inside_count < COLUMN_LIMIT ? workload->inside_count : COLUMN_LIMIT;
    if (!columns || !first->metric_count) return;
    struct figure_scope outer = report->scope;
    report->scope = (struct figure_scope){.workload = outer.workload};
    struct table *table = report_folded_table(
        report, SHOW_PAGE,
        (struct caption){"every-metric",
                         report_text(report, "Every metric, as its mean over %s",
                                     report_counted(report, (double)first->runs, "run")),
                         NULL});
    report->scope = outer;
    table_cell(table, "metric");
    for (size_t i = 0; i < columns; i++) {
        const char *name = (*workload->judgements.at)->groups[i].name;
        table_cell(table, "%s", name);
        if (first->runs > 1) table_cell(table, "CoV of %s", name);
    }
    table_end_row(table);
    for (size_t k = 0; k < first->metric_count; k++) {
        const char *name = first->metrics[k].name;
        if (is_per_core(name) && columns > 1) continue;
        table_cell(table, "%s", name);
        for (size_t i = 0; i < columns; i++) {
            struct summary summary = summary_in(&workload->inside[i], name);
            table_figure(table, summary.mean);
            if (first->runs > 1) put_percent(table, summary.cov_percent);
        }
        table_end_row(table);
    }
}
