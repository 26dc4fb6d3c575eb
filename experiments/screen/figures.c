/* A screen's figures. Factors that do not stand out are grey, and follow in no order of size. */
#include "base/allocate.h"
#include "experiments/screen/result.h"
#include "report/rows.h"

enum { WORKLOAD_FIGURES = 8 };

static bool is_noise(const struct screened_factor *factor) {
    return factor->dummy || factor_stands_out(factor) == ANSWER_NO;
}

static void draw_rank_sums(struct report *report, const struct screen_stage *stage) {
    struct row_chart chart =
        rows_for(report, "factor", "sum of ranks over the workloads", stage->factor_count);
    for (size_t i = 0; i < stage->factor_count; i++)
        if (!is_noise(&stage->factors[i]))
            add_bar_row(report, &chart, stage->factors[i].name, stage->factors[i].rank_sum);
    if (!chart.count) return;
    report_chart(
        report,
        (struct caption){"rank-sums", "Factors by rank",
                         "The shortest bars matter most. Dummies, and factors that were not "
                         "told from noise, are left out."},
        &bar_chart, &chart);
}

/* A column for each workload. */
static struct row_chart workload_matrix(struct report *report, const struct screen_stage *stage,
                                        const char *row_title, const char *axis_title,
                                        size_t rows) {
    struct row_chart chart = rows_for(report, row_title, axis_title, rows);
    chart.low_is_deep = true;
    chart.parts = stage->workloads.at;
    chart.part_count = stage->workloads.count;
    return chart;
}

static double *add_matrix_row(struct report *report, struct row_chart *chart, const char *label) {
    double *values = report_allocate(report, chart->part_count, sizeof *values);
    chart->rows[chart->count++] = (struct row){label, .values = values, .count = chart->part_count};
    return values;
}

static void draw_ranks(struct report *report, const struct screen_stage *stage) {
    struct row_chart chart =
        workload_matrix(report, stage, "factor", "rank in each workload", stage->factor_count);
    for (size_t i = 0; i < stage->factor_count; i++) {
        if (is_noise(&stage->factors[i])) continue;
        double *ranks = add_matrix_row(report, &chart, stage->factors[i].name);
        for (size_t w = 0; w < chart.part_count; w++) {
            const struct factor_effect *effect = effect_in(&stage->factors[i], w);
            ranks[w] = effect->stands_out == ANSWER_NO ? NAN : effect->rank;
        }
    }
    if (!chart.count) return;
    report_chart(
        report,
        (struct caption){"ranks", "Ranks by workload",
                         "Rank 1, the darkest, is the workload's greatest effect. A gap is "
                         "an effect that was not told from noise."},
        &matrix_chart, &chart);
}

struct listed_effect {
    const struct screened_factor *factor;
    const struct factor_effect *effect;
};

static int by_standing(const void *first, const void *second) {
    const struct listed_effect *a = first, *b = second;
    bool a_stands = a->effect->stands_out == ANSWER_YES,
         b_stands = b->effect->stands_out == ANSWER_YES;
    if (a_stands != b_stands) return b_stands - a_stands;
    if (a_stands) return (a->effect->rank > b->effect->rank) - (a->effect->rank < b->effect->rank);
    return (a->factor->column > b->factor->column) - (a->factor->column < b->factor->column);
}

static void draw_effects(struct report *report, const struct screen_stage *stage, size_t workload) {
    struct listed_effect *list = report_allocate(report, stage->factor_count + 1, sizeof *list);
    for (size_t i = 0; i < stage->factor_count; i++)
        list[i] =
            (struct listed_effect){&stage->factors[i], effect_in(&stage->factors[i], workload)};
    qsort(list, stage->factor_count, sizeof *list, by_standing);
    struct row_chart chart =
        rows_for(report, "factor", "change from the low level to the high (% of the mean)",
                 stage->factor_count);
    chart.rule = (struct chart_rule){"no effect", 0};
    for (size_t i = 0; i < stage->factor_count; i++) {
        struct mark change = list[i].effect->change;
        if (!isfinite(change.value)) continue;
        add_estimate_row(report, &chart, list[i].factor->name, change)->colour =
            list[i].effect->stands_out == ANSWER_YES ? 0 : GREY;
        if (change.low < change.high)
            chart.mark_names[0] = report_text(report, "effect with its own %s interval",
                                              format_level(stage->confidence).text);
    }
    if (!chart.count) return;
    struct figure_scope whole = report->scope;
    report->scope.workload = stage->workloads.at[workload];
    report_chart(report,
                 (struct caption){
                     "effects", report_text(report, "Effects in %s", stage->workloads.at[workload]),
                     "Those that stand out come first; the grey ones are in the design's "
                     "order. An effect's size depends on the two levels that were tried."},
                 &forest_chart, &chart);
    report->scope = whole;
}

void draw_screen_factors(struct report *report, const struct screen_stage *stage) {
    size_t workloads = stage->workloads.count;
    if (workloads > 1 || (workloads && !stage->row_count)) draw_rank_sums(report, stage);
    if (workloads > 1) draw_ranks(report, stage);
    for (size_t w = 0; w < workloads && w < WORKLOAD_FIGURES; w++) draw_effects(report, stage, w);
    if (stage->row_count && workloads > WORKLOAD_FIGURES)
        report_note(report, SHOW_PAGE, "The effects in %zu more workloads are in --csv and --json.",
                    workloads - WORKLOAD_FIGURES);
}

void draw_screen_distances(struct report *report, const struct screen_stage *stage) {
    struct row_chart chart = workload_matrix(report, stage, "workload",
                                             "distance between the workloads' ranks", ROW_LIMIT);
    if (chart.part_count > ROW_LIMIT) chart.part_count = ROW_LIMIT;
    for (size_t a = 0; a < chart.part_count && a < stage->distance_count; a++) {
        double *row = add_matrix_row(report, &chart, chart.parts[a]);
        for (size_t b = 0; b < chart.part_count; b++)
            row[b] = a == b ? NAN : number_list_at(stage->distances[a], b);
    }
    const char *text =
        report_text(report,
                    "Workloads that are all closer to each other than %s form a group: "
                    "they stress the machine alike, so one can stand for the rest.",
                    format_figure(stage->threshold, 0).text);
    report_chart(report, (struct caption){"distances", "How alike the workloads are", text},
                 &matrix_chart, &chart);
}

void draw_screen_changes(struct report *report, const struct screen_stage *enhancement) {
    struct row_chart chart =
        rows_for(report, "factor", "sum of ranks over the workloads", enhancement->change_count);
    chart.mark_names[0] = "with the enhancement";
    chart.mark_names[1] = "without it";
    for (size_t i = 0; i < enhancement->change_count; i++) {
        const struct rank_change *change = &enhancement->changes[i];
        struct row *row =
            add_estimate_row(report, &chart, change->name, (struct mark){change->after, NAN, NAN});
        row->marks[1] = (struct mark){change->before, NAN, NAN};
        row->note = isfinite(change->change) ? report_text(report, "%+g", change->change) : NULL;
    }
    report_chart(
        report,
        (struct caption){"enhancement",
                         report_text(report, "What %s does to the ranks", enhancement->name),
                         "A factor whose sum rises has become less of a bottleneck. Among "
                         "factors that do not stand out, changes are noise."},
        &forest_chart, &chart);
}
