/* Benchmarks by configurations: the table that a paper prints, and its figures. */
#include "base/allocate.h"
#include "experiments/study/result/parts.h"
#include "report/rows.h"

#include <string.h>

/* With more configurations than this, and fewer rows, the table is turned on its side. */
enum { COLUMN_LIMIT = 6 };

struct grid_cell {
    struct mark mark;
    const char *sign;    /* of a verdict that is no win or loss, or NULL */
    const char *instead; /* of the figures, or NULL */
};

struct grid_row {
    const char *label, *metric;
    size_t criterion;
    bool summary, as_values;
    struct grid_cell *cells;
};

struct grid {
    struct report *report;
    const struct study_result *result;
    enum table_form form;
    struct grid_row *rows;
    size_t count;
};

static struct grid_cell value_cell(const struct judged_group *group) {
    if (group->failed) return (struct grid_cell){NO_MARK, NULL, "failed"};
    return (struct grid_cell){.mark = estimate_mark(group->spa.estimate)};
}

static struct grid_cell ratio_cell(struct report *report, const struct judged_pair *pair,
                                   struct estimate estimate, bool inverted) {
    if (!pair) return (struct grid_cell){.mark = NO_MARK};
    if (pair->withheld == WITHHELD_FAILED_RUNS)
        return (struct grid_cell){NO_MARK, NULL, pair->b->failed ? "failed" : "no verdict"};
    struct grid_cell cell = {.mark = estimate_mark(estimate)};
    if (pair->verdict == VERDICT_INCONCLUSIVE) cell.sign = "?";
    if (pair->verdict == VERDICT_EQUIVALENT) cell.sign = "=";
    if (!pair->ratio) {
        cell.instead = report_text(report, "gains %s", format_speedup(estimate, false).text);
        cell.mark = NO_MARK;
    }
    if (inverted)
        cell.mark = (struct mark){1 / cell.mark.value, 1 / cell.mark.high, 1 / cell.mark.low};
    return cell;
}

static struct grid_row *add_row(struct grid *grid, const char *label, const char *metric,
                                size_t criterion) {
    struct grid_row *row = &grid->rows[grid->count++];
    size_t configs = grid->result->config_count;
    *row = (struct grid_row){label,
                             metric,
                             criterion,
                             false,
                             grid->form == TABLE_VALUES,
                             report_allocate(grid->report, configs, sizeof *row->cells)};
    for (size_t i = 0; i < configs; i++) row->cells[i] = (struct grid_cell){NO_MARK, NULL, ""};
    return row;
}

static void add_benchmark(struct grid *grid, const char *name, const struct judgement *judgement,
                          size_t criterion) {
    struct grid_row *row = add_row(grid, name, judgement->question.metric, criterion);
    bool inverted = grid->form == TABLE_RELATIVE && !judgement->question.higher_is_better;
    for (size_t i = 0; i < judgement->group_count && i < grid->result->config_count; i++) {
        const struct judged_pair *pair = i ? judgement_pair(judgement, 0, i) : NULL;
        if (i && grid->form != TABLE_VALUES)
            row->cells[i] = ratio_cell(grid->report, pair,
                                       pair ? pair->estimate : (struct estimate){0}, inverted);
        else
            row->cells[i] = value_cell(&judgement->groups[i]);
        if (!i && grid->form != TABLE_VALUES) row->cells->mark.low = row->cells->mark.high = NAN;
    }
}

static void add_mean_of_values(struct grid *grid, size_t first, const char *metric) {
    size_t end = grid->count;
    struct grid_row *row = add_row(grid, "geometric mean", metric, grid->rows[first].criterion);
    row->summary = true;
    for (size_t i = 0; i < grid->result->config_count; i++) {
        double sum = 0;
        for (size_t k = first; k < end; k++) {
            double value = grid->rows[k].cells[i].mark.value;
            sum += value > 0 ? log(value) : NAN;
        }
        row->cells[i] = (struct grid_cell){.mark = {exp(sum / (double)(end - first)), NAN, NAN}};
    }
}

static struct estimate geometric_mean_of(const struct judgement *suite,
                                         const struct judged_pair *pair) {
    for (size_t i = 0; i < suite->mean_speedup_count; i++)
        if (suite->mean_speedups[i].b && !strcmp(suite->mean_speedups[i].b, pair->b->name))
            return suite->mean_speedups[i].intervals[MEAN_GEOMETRIC];
    return (struct estimate){.value = NAN, .interval = NO_INTERVAL};
}

static void add_mean_of_ratios(struct grid *grid, const struct judgement *suite, bool over_runs,
                               const char *metric, size_t criterion, bool inverted) {
    const char *label = report_text(grid->report, "geometric mean, over %ss",
                                    over_runs ? "run" : suite_row_noun(grid->result));
    struct grid_row *row = add_row(grid, label, metric, criterion);
    row->summary = true;
    for (size_t i = 1; i < suite->group_count && i < grid->result->config_count; i++) {
        const struct judged_pair *pair = judgement_pair(suite, 0, i);
        if (!pair || (!pair->ratio && !pair->withheld) || suite->left_out.count) {
            row->cells[i] = (struct grid_cell){NO_MARK, NULL, "n/a"};
            continue;
        }
        row->cells[i] =
            ratio_cell(grid->report, pair,
                       over_runs ? pair->estimate : geometric_mean_of(suite, pair), inverted);
    }
}

static void add_metric(struct grid *grid, size_t criterion) {
    const struct study_result *result = grid->result;
    size_t first = grid->count, higher = 0;
    bool one_metric = true;
    for (size_t i = 0; i < suite_row_count(result); i++) {
        struct suite_row row = suite_row_at(result, i);
        if (criterion >= row.judgements.count) continue;
        add_benchmark(grid, row.name, row.judgements.at[criterion], criterion);
        higher += row.judgements.at[criterion]->question.higher_is_better;
        one_metric &= !strcmp(grid->rows[first].metric, grid->rows[grid->count - 1].metric);
    }
    size_t rows = grid->count - first;
    if (rows < 2) return;
    const char *metric = one_metric ? grid->rows[first].metric : "";
    if (grid->form == TABLE_VALUES) {
        if (one_metric) add_mean_of_values(grid, first, metric);
        return;
    }
    /* A share of the baseline's value is good in one row and bad in another if directions differ.
     */
    if (grid->form == TABLE_RELATIVE && higher && higher < rows) return;
    bool inverted = grid->form == TABLE_RELATIVE && !higher;
    if (criterion < result->over_runs.count)
        add_mean_of_ratios(grid, result->over_runs.at[criterion], true, metric, criterion,
                           inverted);
    if (criterion < result->over_workloads.count && !result->failed)
        add_mean_of_ratios(grid, result->over_workloads.at[criterion], false, metric, criterion,
                           inverted);
}

/* Not where the baseline lacks the metric, as it does a prefetcher's accuracy, or some value is 0.
 */
static bool has_ratios(const struct study_result *result, size_t criterion) {
    for (size_t i = 0; i < suite_row_count(result); i++) {
        struct judgements judgements = suite_row_at(result, i).judgements;
        for (size_t k = 0; criterion < judgements.count && k < judgements.at[criterion]->pair_count;
             k++) {
            const struct judged_pair *pair = &judgements.at[criterion]->pairs[k];
            if (!pair->ratio && pair->withheld != WITHHELD_FAILED_RUNS) return false;
        }
    }
    return true;
}

static void add_metrics(struct grid *grid, size_t criteria) {
    enum table_form wanted = grid->form;
    bool any_ratios = false;
    for (size_t i = 0; i < criteria; i++) {
        grid->form = has_ratios(grid->result, i) ? wanted : TABLE_VALUES;
        any_ratios |= grid->form != TABLE_VALUES;
        add_metric(grid, i);
    }
    grid->form = any_ratios ? wanted : TABLE_VALUES;
}

/* Rows of values are marked as such where they stand among ratios. */
static const char *metric_label(const struct grid *grid, const struct grid_row *row) {
    if (!row->as_values || grid->form == TABLE_VALUES) return row->metric;
    return report_text(grid->report, "%s (as values)", row->metric);
}

static void put_cell(struct table *table, struct grid_cell cell) {
    table_estimate(table, cell.mark);
    struct table_entry *entry = &table->cells[table->count - 1];
    char *text =
        format_text("%s%s%s", cell.instead ? cell.instead : format_estimate(cell.mark).text,
                    cell.sign ? " " : "", cell.sign ? cell.sign : "");
    free(entry->text);
    entry->text = text;
}

static bool has_one_metric(const struct grid *grid) {
    for (size_t i = 1; i < grid->count; i++)
        if (strcmp(grid->rows[i].metric, grid->rows->metric) != 0) return false;
    return true;
}

static const char *column_title(const struct grid *grid, size_t config) {
    const char *name = grid->result->configs[config].name;
    if (config || grid->form == TABLE_VALUES) return name;
    return report_text(grid->report, "%s (%s)", name,
                       has_one_metric(grid) ? grid->rows->metric : "value");
}

static void fill_table(const struct grid *grid, struct table *table) {
    size_t configs = grid->result->config_count;
    bool named = !has_one_metric(grid);
    table_cell(table, "%s", suite_row_noun(grid->result));
    if (named) table_cell(table, "metric");
    for (size_t i = 0; i < configs; i++) table_cell(table, "%s", column_title(grid, i));
    table_end_row(table);
    for (const struct grid_row *row = grid->rows; row < grid->rows + grid->count; row++) {
        table_cell(table, "%s", row->label);
        if (named) table_cell(table, "%s", metric_label(grid, row));
        for (size_t i = 0; i < configs; i++) put_cell(table, row->cells[i]);
        table_end_row(table);
    }
}

static void fill_turned_table(const struct grid *grid, struct table *table) {
    bool named = !has_one_metric(grid);
    table_cell(table, "configuration");
    for (const struct grid_row *row = grid->rows; row < grid->rows + grid->count; row++)
        table_cell(table, "%s%s%s", row->label, named && *row->metric ? ": " : "",
                   named ? metric_label(grid, row) : "");
    table_end_row(table);
    for (size_t i = 0; i < grid->result->config_count; i++) {
        table_cell(table, "%s", column_title(grid, i));
        for (size_t k = 0; k < grid->count; k++) put_cell(table, grid->rows[k].cells[i]);
        table_end_row(table);
    }
}

static const char *quantity(const struct grid *grid, const char *metric) {
    const char *base = grid->result->configs->name;
    if (!*metric) metric = "each row's metric";
    if (grid->form == TABLE_VALUES) return metric;
    return grid->form == TABLE_SPEEDUP
               ? report_text(grid->report, "speedup over %s in %s (above 1 is better)", base,
                             metric)
               : report_text(grid->report, "%s relative to %s", metric, base);
}

static void show_legend(const struct grid *grid) {
    const struct study_result *result = grid->result;
    const struct judgement *first = *suite_row_at(result, 0).judgements.at;
    bool open = false, equal = false;
    for (size_t k = 0; k < grid->count; k++) {
        for (size_t i = 0; i < result->config_count; i++) {
            const char *sign = grid->rows[k].cells[i].sign;
            open |= sign && *sign == '?';
            equal |= sign && *sign == '=';
        }
    }
    struct buffer text = {0};
    buffer_print(&text, "Shown: %s",
                 quantity(grid, has_one_metric(grid) ? grid->rows->metric : ""));
    if (grid->form == TABLE_VALUES)
        buffer_print(&text, ", as the %g-quantile of the runs with its %s SPA interval.",
                     first->question.statistics.proportion, format_level(result->confidence).text);
    else
        buffer_print(&text, ", with %s intervals over runs, which hold together in each row.",
                     format_level(result->confidence).text);
    if (open) buffer_print(&text, " ? is no verdict.");
    if (equal) buffer_print(&text, " = is equivalent.");
    report_note(grid->report, SHOW_BRIEF, "%s", text.data);
    buffer_free(&text);
    if (grid->form != TABLE_VALUES && result->over_workloads.count && !result->failed)
        report_note(grid->report, SHOW_BRIEF,
                    "The mean's interval over runs is about these very %1$ss; that over %1$ss "
                    "takes them as a sample of programs in general (Student t on logarithms).",
                    suite_row_noun(result));
}

static void show_figures(const struct grid *grid, size_t criterion) {
    struct report *report = grid->report;
    size_t first = grid->form != TABLE_VALUES, parts = grid->result->config_count - first,
           plain = 0;
    struct row_chart chart = rows_for(report, suite_row_noun(grid->result), "", grid->count);
    const char *metric = NULL;
    for (const struct grid_row *row = grid->rows; row < grid->rows + grid->count; row++) {
        /* One mean, so that all error bars are of one kind. */
        if (row->criterion != criterion || (row->summary && row[-1].summary)) continue;
        metric = !metric || !strcmp(metric, row->metric) ? row->metric : "";
        struct mark *marks = report_allocate(report, parts, sizeof *marks);
        for (size_t i = 0; i < parts; i++) marks[i] = row->cells[first + i].mark;
        chart.rows[chart.count++] = (struct row){.label = row->summary ? "geomean" : row->label,
                                                 .estimates = marks,
                                                 .summary = row->summary};
        plain += !row->summary;
    }
    if (!metric || (!*metric && grid->form == TABLE_VALUES)) return;
    chart.axis_title = quantity(grid, metric);
    chart.parts = report_allocate(report, chart.part_count = parts, sizeof *chart.parts);
    for (size_t i = 0; i < parts; i++) chart.parts[i] = grid->result->configs[first + i].name;
    chart.mark_names[0] =
        report_text(report, "%s interval", format_level(grid->result->confidence).text);
    if (first) chart.rule = (struct chart_rule){grid->result->configs->name, 1};
    report->scope.metric = *metric ? metric : NULL;
    report_chart(report,
                 (struct caption){"suite", report_text(report, "Every %s", chart.row_title),
                                  "Error bars are over runs; geomean is the geometric mean."},
                 &grouped_bar_chart, &chart);
    if (plain > 1)
        report_chart(report,
                     (struct caption){"s-curve", "From the least to the most",
                                      "Each configuration's figures are sorted by themselves."},
                     &s_curve_chart, &chart);
}

void show_suite(struct report *report, const struct study_result *result) {
    size_t rows = suite_row_count(result), criteria = 0;
    for (size_t i = 0; i < rows; i++)
        if (suite_row_at(result, i).judgements.count > criteria)
            criteria = suite_row_at(result, i).judgements.count;
    if (!result->config_count || !rows || !suite_row_at(result, 0).judgements.count) return;
    struct grid grid = {report, result, result->config_count > 1 ? result->table : TABLE_VALUES,
                        report_allocate(report, criteria * (rows + 2), sizeof *grid.rows), 0};
    add_metrics(&grid, criteria);
    report->scope.metric = has_one_metric(&grid) ? grid.rows->metric : NULL;
    struct table *table = report_table(
        report, SHOW_BRIEF,
        (struct caption){
            "overview",
            report_text(report, "Each %s on each configuration", suite_row_noun(result)), NULL});
    bool turned = result->config_count > COLUMN_LIMIT && grid.count < result->config_count;
    (turned ? fill_turned_table : fill_table)(&grid, table);
    show_legend(&grid);
    enum table_form form = grid.form;
    for (size_t i = 0; report->for_page && i < criteria; i++) {
        grid.form = has_ratios(result, i) ? form : TABLE_VALUES;
        show_figures(&grid, i);
    }
    report->scope.metric = NULL;
}

static bool is_defined(const struct judgement *judgement) {
    for (size_t i = 0; i < judgement->group_count; i++)
        if (judgement->groups[i].summary.count) return true;
    return false;
}

/* Of two configurations, the speedups are those of the one that leads in the headline. */
void show_further_metrics(struct report *report, struct judgements judgements,
                          enum report_level level) {
    if (judgements.count < 2) return;
    const struct judgement *first = *judgements.at;
    size_t count = first->group_count;
    bool paired = count == 2 && first->pair_count == 1;
    size_t leader = paired ? (size_t)(pair_lead(first->pairs).ahead - first->groups) : 0;
    const char *judged = report->scope.metric;
    report->scope.metric = NULL;
    struct table *table =
        report_table(report, level,
                     (struct caption){"further-metrics", "Further metrics",
                                      "Each is judged by itself, at the same confidence."});
    report->scope.metric = judged;
    table_cell(table, "metric");
    for (size_t i = 0; i < count; i++) table_cell(table, "%s", first->groups[i].name);
    if (paired) table_cell(table, "%s is", first->groups[leader].name);
    if (paired) table_cell(table, "its speedup");
    table_end_row(table);
    for (size_t k = 1; k < judgements.count; k++) {
        const struct judgement *judgement = judgements.at[k];
        if (judgement->group_count != count ||
            (!is_defined(judgement) &&
             !strncmp(judgement->question.metric, "process", strlen("process"))))
            continue;
        table_cell(table, "%s", judgement->question.metric);
        for (size_t i = 0; i < count; i++) put_cell(table, value_cell(&judgement->groups[i]));
        if (paired && judgement->pair_count) {
            const struct judged_pair *pair = judgement->pairs;
            const struct judged_group *own = &judgement->groups[leader];
            struct grid_cell speedup = ratio_cell(report, pair, pair_estimate_of(pair, own), false);
            speedup.sign = NULL;
            table_cell(table, "%s", verdict_word(pair, own));
            put_cell(table, speedup);
        }
        table_end_row(table);
    }
}
