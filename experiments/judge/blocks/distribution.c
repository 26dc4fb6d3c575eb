/* The figures of each group's runs and their distribution. */
#include "experiments/judge/blocks/showing.h"
#include "stats/model_checking.h"

#include <string.h>

enum { CURVE_POINTS_LIMIT = 120, TEXT_BINS = 50 };

struct row_chart rows_of_groups(const struct showing *showing) {
    size_t count = showing->judgement->group_count;
    struct row *rows = report_allocate(showing->report, count, sizeof *rows);
    for (size_t i = 0; i < count; i++) {
        const struct judged_group *group = &showing->judgement->groups[i];
        rows[i] = (struct row){.label = group->name,
                               .colour = i,
                               .values = group->values,
                               .count = group->value_count};
    }
    return (struct row_chart){showing->noun, showing->axis_title, rows, .count = count};
}

static const char *interval_name(struct report *report, struct estimate estimate) {
    if (!(estimate.interval.low < estimate.interval.high)) return estimate.of;
    return report_text(report, "%s with %s interval (%s)", estimate.of,
                       format_level(estimate.confidence).text, estimate.method);
}

static const char *how_to_read_dots(const struct showing *showing) {
    if (showing->thinned)
        return "So large a study keeps its single runs only in runs.csv. These are some of them, "
               "at evenly spaced ranks; intervals and verdicts come from all.";
    if (showing->varies)
        return "The intervals say how well the centre is known, not where the next value will "
               "fall.";
    return showing->most_values > 1 ? "Runs that were repeated gave the same value."
                                    : "One run cannot show how much runs vary.";
}

void show_dot_chart(const struct showing *showing) {
    const struct judgement *judgement = showing->judgement;
    struct report *report = showing->report;
    if (!report->for_page) return;
    struct row_chart chart = rows_of_groups(showing);
    if (showing->varies) {
        chart.mark_names[0] = interval_name(report, typical_group(judgement)->spa.estimate);
        chart.mark_names[1] = interval_name(report, typical_group(judgement)->mean);
    }
    for (size_t i = 0; i < chart.count; i++) {
        const struct judged_group *group = &judgement->groups[i];
        chart.rows[i].marks[0] = estimate_mark(group->spa.estimate);
        chart.rows[i].marks[1] = estimate_mark(group->mean);
        chart.rows[i].run_seeds = group->seeds;
        chart.rows[i].note =
            report_counted(report, (double)group->summary.count, judgement->question.sampled);
    }
    const char *text = report_text(report, "%s is better. %s",
                                   judgement->question.higher_is_better ? "Higher" : "Lower",
                                   how_to_read_dots(showing));
    report_chart(report,
                 (struct caption){
                     "runs", report_text(report, "Every %s", judgement->question.sampled), text},
                 &dot_chart, &chart);
}

static void put_histogram(struct buffer *text, const struct judged_group *group,
                          struct interval axis) {
    static const char *const bars[] = {" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    size_t counts[TEXT_BINS] = {0}, most = 1, steps = COUNT_OF(bars) - 1;
    for (size_t i = 0; i < group->value_count; i++) {
        double place = (group->values[i] - axis.low) / (axis.high - axis.low);
        size_t count = ++counts[(size_t)fmin(fmax(place, 0) * TEXT_BINS, TEXT_BINS - 1)];
        most = count > most ? count : most;
    }
    buffer_print(text, "\n|");
    for (size_t i = 0; i < TEXT_BINS; i++)
        buffer_print(text, "%s", bars[(counts[i] * steps + most - 1) / most]);
    buffer_print(text, "| %s", group->name);
}

/* A line for each group, all on one axis. A page has the chart instead. */
void show_text_histograms(const struct showing *showing) {
    const struct judgement *judgement = showing->judgement;
    struct interval axis = NO_INTERVAL;
    for (size_t i = 0; i < judgement->group_count; i++) {
        axis.low = fmin(axis.low, judgement->groups[i].summary.least);
        axis.high = fmax(axis.high, judgement->groups[i].summary.most);
    }
    if (!(axis.high > axis.low) || showing->report->for_page) return;
    struct figure_text low = format_figure(axis.low, axis.high - axis.low);
    struct buffer text = {0};
    buffer_print(&text, "%s%*s", low.text, TEXT_BINS + 2 - (int)strlen(low.text),
                 format_figure(axis.high, axis.high - axis.low).text);
    for (size_t i = 0; i < judgement->group_count; i++)
        put_histogram(&text, &judgement->groups[i], axis);
    report_code(showing->report, showing->level, text.data);
    buffer_free(&text);
}

/* What a curve shows at each value, given how many of the values lie at or below it. */
struct rank_curve {
    double (*height)(struct trials trials);
    double proportion;
    bool near_quantile; /* only where the confidence is not all but 100% */
};

static void trace_ranks(struct report *report, struct curve *curve,
                        const struct judged_group *group, struct rank_curve kind) {
    size_t count = group->value_count, first = 1, last = count;
    if (!count) return;
    if (kind.near_quantile) {
        double middle = (double)count * kind.proportion;
        double reach = 2 + 4.5 * sqrt(middle * (1 - kind.proportion));
        first = (size_t)fmax(1, middle - reach);
        last = (size_t)fmin((double)count, middle + reach);
    }
    double *sorted = sorted_copy(group->values, count);
    size_t stride = (last - first) / CURVE_POINTS_LIMIT + 1;
    curve->points = report_allocate(report, CURVE_POINTS_LIMIT + 3, sizeof *curve->points);
    curve->points[curve->count++] =
        (struct point){.x = sorted[first - 1],
                       .y = kind.height((struct trials){first - 1, count, kind.proportion})};
    for (size_t rank = first; rank <= last;) {
        while (rank < count && sorted[rank] == sorted[rank - 1]) rank++;
        curve->points[curve->count++] = (struct point){
            .x = sorted[rank - 1], .y = kind.height((struct trials){rank, count, kind.proportion})};
        rank = rank < last && rank + stride > last ? last : rank + stride;
    }
    free(sorted);
}

static struct curve_chart rank_chart(const struct showing *showing, const char *y_title,
                                     struct rank_curve kind) {
    size_t count = showing->judgement->group_count;
    struct curve *curves = report_allocate(showing->report, count, sizeof *curves);
    for (size_t i = 0; i < count; i++) {
        const struct judged_group *group = &showing->judgement->groups[i];
        curves[i] = (struct curve){.name = group->name, .colour = i};
        if (i < ROW_LIMIT) trace_ranks(showing->report, &curves[i], group, kind);
    }
    return (struct curve_chart){showing->axis_title, y_title, curves, count, .style = CURVE_STEPS};
}

static double percent_of_runs(struct trials trials) {
    return 100 * (double)trials.successes / (double)trials.count;
}

static double percent_confidence(struct trials trials) {
    return 100 * clopper_pearson_confidence(trials);
}

static void show_cumulative(const struct showing *showing) {
    struct curve_chart chart = rank_chart(showing, "runs at or below the value (%)",
                                          (struct rank_curve){.height = percent_of_runs});
    report_chart(showing->report,
                 (struct caption){"cumulative", "Cumulative distribution",
                                  "A steep curve means little variability, and a flat part a gap "
                                  "between two kinds of run."},
                 &line_chart, &chart);
}

/* The confidence that each end of the interval asks for. That of a sequential test is no level. */
static struct chart_rule confidence_needed(struct report *report, struct estimate spa) {
    bool exact = strcmp(spa.method, "SPA, exact") == 0;
    if (!exact && strcmp(spa.method, "SPA, as published") != 0) return (struct chart_rule){0};
    double level = exact ? (1 + spa.confidence) / 2 : spa.confidence;
    return (struct chart_rule){
        report_text(report, "%s: thresholds below this line form the %s interval",
                    format_level(level).text, format_level(spa.confidence).text),
        100 * level};
}

static void show_confidence(const struct showing *showing) {
    struct report *report = showing->report;
    double proportion = showing->judgement->question.statistics.proportion;
    if (!(proportion > 0 && proportion < 1)) return;
    struct curve_chart chart = rank_chart(
        showing, "confidence (%)", (struct rank_curve){percent_confidence, proportion, true});
    chart.x_title = report_text(report, "threshold on %s", showing->axis_title);
    chart.y_rule = confidence_needed(report, typical_group(showing->judgement)->spa.estimate);
    const char *text = report_text(
        report,
        "For each threshold, statistical model checking asks whether %g%% of all runs lie at or "
        "below it. Left of a dip the answer is no and right of it yes, with the confidence shown.",
        100 * proportion);
    report_chart(report, (struct caption){"confidence", "SPA confidence against threshold", text},
                 &line_chart, &chart);
}

void show_distribution_charts(const struct showing *showing) {
    if (!showing->varies || !showing->report->for_page || counts_workloads(showing->judgement))
        return;
    struct row_chart chart = rows_of_groups(showing);
    report_chart(showing->report,
                 (struct caption){"histogram", "Histogram",
                                  "Runs in bins of equal width. Two humps or a long tail make the "
                                  "mean a poor summary."},
                 &histogram_chart, &chart);
    show_cumulative(showing);
    if (!showing->thinned) show_confidence(showing);
}
