/* What the runs' records hold beside the metric that was judged. */
#include "experiments/run/record.h"
#include "stats/summary.h"
#include "tools/pages/comparison.h"
#include "tools/pages/report.h"

enum { METRIC_COLUMNS = 6 };

size_t detailed_runs(const struct shown_group *group) {
    size_t count = json_array_size(group->runs);
    return count < DETAILED_RUNS ? count : DETAILED_RUNS;
}

json_t *part_of_run(const struct shown_group *group, size_t run, const char *part) {
    return json_object_get(json_array_get(group->runs, run), part);
}

static struct summary summary_of(const struct shown_group *group, const char *metric) {
    double values[DETAILED_RUNS];
    size_t count = 0;
    for (size_t i = 0; i < detailed_runs(group); i++) {
        values[count] = json_get_figure(part_of_run(group, i, "metrics"), metric);
        count += isfinite(values[count]) != 0;
    }
    return summarize(values, count);
}

const char *runs_used(const struct shown_comparison *shown) {
    return shown->groups->runs && shown->most_runs > DETAILED_RUNS
               ? page_text(shown->page, "the first %d runs", DETAILED_RUNS)
               : "the runs";
}

static double stack_part(const struct shown_group *group, const char *part) {
    return json_get_figure(json_object_get(group->json, "cpi_stack"), part);
}

void show_cpi_stacks(const struct shown_comparison *shown) {
    struct page *page = shown->page;
    json_t *stack = json_object_get(shown->groups->json, "cpi_stack"), *value;
    struct row_chart chart = group_rows(shown);
    chart.axis_title = "core cycles per instruction";
    chart.parts = page_allocate(page, json_object_size(stack), sizeof *chart.parts);
    const char *part;
    json_object_foreach(stack, part, value) {
        bool spent = false;
        for (size_t i = 0; i < shown->count; i++) spent |= stack_part(&shown->groups[i], part) > 0;
        if (spent) chart.parts[chart.part_count++] = part;
    }
    if (!chart.part_count) return;
    for (size_t i = 0; i < chart.count; i++) {
        double *parts = page_allocate(page, chart.part_count, sizeof *parts), total = 0;
        for (size_t k = 0; k < chart.part_count; k++)
            total += parts[k] = stack_part(&shown->groups[i], chart.parts[k]);
        chart.rows[i].values = parts;
        chart.rows[i].count = chart.part_count;
        chart.rows[i].note = page_text(page, "%s", format_figure(total, 0).text);
    }
    page_figure(page,
                (struct caption){"cpi-stack", "CPI stack",
                                 "Where the cycles of all cores went, as means over the runs. Idle "
                                 "is time in which a core had no thread."},
                &bar_chart, &chart);
}

void show_all_metrics(const struct shown_comparison *shown) {
    size_t columns = shown->count < METRIC_COLUMNS ? shown->count : METRIC_COLUMNS;
    json_t *metrics = columns ? part_of_run(shown->groups, 0, "metrics") : NULL, *value;
    if (!metrics) return;
    json_t *grid = json_array();
    grid_add(grid, "t", "metric");
    for (size_t i = 0; i < columns; i++)
        grid_extend(grid, shown->most_runs > 1 ? "tt" : "t", shown->groups[i].name, "CoV");
    const char *name;
    json_object_foreach(metrics, name, value) {
        if (is_per_core(name) && columns > 1) continue;
        grid_add(grid, "t", metric_title(shown->page, name, NULL));
        for (size_t i = 0; i < columns; i++) {
            struct summary summary = summary_of(&shown->groups[i], name);
            grid_extend(grid, shown->most_runs > 1 ? "tt" : "t",
                        format_figure(summary.mean, 0).text,
                        format_percent(summary.cov_percent).text);
        }
    }
    page_folded_table(shown->page,
                      page_text(shown->page, "Every metric, as its mean over %s", runs_used(shown)),
                      grid);
}
