/* Each group's runs and their distribution. */
#include "stats/model_checking.h"
#include "stats/summary.h"
#include "tools/pages/comparison.h"

#include <string.h>

enum { CURVE_POINTS_LIMIT = 120 };

struct shown_comparison comparison_read(struct page *page, const json_t *document) {
    const json_t *groups = json_object_get(document, "groups");
    struct shown_comparison shown = {.page = page,
                                     .document = document,
                                     .pairs = json_object_get(document, "pairs"),
                                     .count = json_array_size(groups),
                                     .metric = json_get_text(document, "metric"),
                                     .noun = "group"};
    shown.axis_title = metric_title(page, shown.metric, json_get_text(document, "unit"));
    shown.groups = page_allocate(page, shown.count, sizeof *shown.groups);
    for (size_t i = 0; i < shown.count; i++) {
        struct shown_group *group = &shown.groups[i];
        group->json = json_array_get(groups, i);
        group->runs = json_object_get(shown.count > 1 ? group->json : document, "runs");
        group->name = json_get_text(group->json, "name");
        const json_t *thinned = json_object_get(group->json, "thinned_values");
        shown.thinned |= thinned != NULL;
        group->values = figures_of(page, thinned ? thinned : json_object_get(group->json, "values"),
                                   &group->count);
        group->sorted = page_keep(page, sorted_copy(group->values, group->count));
        if (group->count > shown.most_runs) shown.most_runs = group->count;
        shown.varies |= group->count && group->sorted[0] < group->sorted[group->count - 1];
        if (json_object_get(group->json, "config")) shown.noun = "machine";
    }
    return shown;
}

const struct shown_group *group_of(const struct shown_comparison *shown, const json_t *pair,
                                   const char *side) {
    const char *name = json_get_text(pair, side);
    for (size_t i = 0; i < shown->count; i++)
        if (strcmp(shown->groups[i].name, name) == 0) return &shown->groups[i];
    return NULL;
}

struct row_chart group_rows(const struct shown_comparison *shown) {
    struct row *rows = page_allocate(shown->page, shown->count, sizeof *rows);
    for (size_t i = 0; i < shown->count; i++) {
        const struct shown_group *group = &shown->groups[i];
        rows[i] = (struct row){
            .label = group->name, .colour = i, .values = group->values, .count = group->count};
    }
    return (struct row_chart){shown->noun, shown->axis_title, rows, .count = shown->count};
}

struct curve_chart group_curves(const struct shown_comparison *shown) {
    struct curve *curves = page_allocate(shown->page, shown->count, sizeof *curves);
    for (size_t i = 0; i < shown->count; i++)
        curves[i] = (struct curve){.name = shown->groups[i].name, .colour = i};
    return (struct curve_chart){
        .x_title = shown->axis_title, .curves = curves, .count = shown->count};
}

/* That of the first group in which it has a width, since its label tells the most. */
static const json_t *typical_interval(const struct shown_comparison *shown, const char *key) {
    for (size_t i = 0; i < shown->count; i++) {
        const json_t *interval = json_object_get(shown->groups[i].json, key);
        if (mark_of(interval).low < mark_of(interval).high) return interval;
    }
    return shown->count ? json_object_get(shown->groups->json, key) : NULL;
}

const char *show_dots(const struct shown_comparison *shown) {
    static const char *const intervals[] = {"spa", "mean_interval"};
    struct page *page = shown->page;
    struct row_chart chart = group_rows(shown);
    for (size_t k = 0; k < COUNT_OF(intervals) && shown->varies; k++) {
        chart.mark_names[k] = interval_name(page, typical_interval(shown, intervals[k]));
        for (size_t i = 0; i < shown->count; i++)
            chart.rows[i].marks[k] = mark_of(json_object_get(shown->groups[i].json, intervals[k]));
    }
    for (size_t i = 0; i < shown->count; i++) {
        chart.rows[i].seeds = json_object_get(shown->groups[i].json, "seeds");
        chart.rows[i].note = counted(page, json_get_figure(shown->groups[i].json, "n"), "run");
    }
    const char *text =
        page_text(page, "%s is better. %s",
                  has_text(shown->document, "better", "higher") ? "Higher" : "Lower",
                  shown->varies ? "The intervals say how well the centre is known, not where the "
                                  "next run will fall."
                  : shown->most_runs > 1 ? "Runs that were repeated gave the same value."
                                         : "One run cannot show how much runs vary.");
    return page_figure(page, (struct caption){"runs", "Every run", text}, &dot_chart, &chart);
}

void show_summary(const struct shown_comparison *shown) {
    struct page *page = shown->page;
    json_t *grid = json_array();
    grid_add(grid, "tttttt", shown->noun, "runs",
             json_get_text(typical_interval(shown, "spa"), "of"), "mean", "CoV", "range");
    for (size_t i = 0; i < shown->count; i++) {
        const json_t *group = shown->groups[i].json;
        grid_add(grid, "tntttt", shown->groups[i].name, json_get_figure(group, "n"),
                 mark_text(page, mark_of(json_object_get(group, "spa"))),
                 mark_text(page, mark_of(json_object_get(group, "mean_interval"))),
                 format_percent(json_get_figure(group, "cov_percent")).text,
                 format_percent(json_get_figure(group, "range_percent")).text);
    }
    page_table(page,
               (struct caption){"summary", "Summary",
                                "The intervals of the figure above are in brackets. CoV is the "
                                "standard deviation over the mean; range is the greatest value "
                                "less the least, over the mean."},
               grid);
}

/* Steps through the sorted values from rank `first` to rank `last`. `height` is given how many of
 * the values lie at or below each. */
static void trace_ranks(struct page *page, struct curve *curve, const struct shown_group *group,
                        size_t first, size_t last, double proportion,
                        double (*height)(struct trials trials)) {
    if (!group->count) return;
    size_t stride = (last - first) / CURVE_POINTS_LIMIT + 1;
    curve->points = page_allocate(page, CURVE_POINTS_LIMIT + 3, sizeof *curve->points);
    curve->points[curve->count++] =
        (struct point){.x = group->sorted[first - 1],
                       .y = height((struct trials){first - 1, group->count, proportion})};
    for (size_t rank = first; rank <= last;) {
        while (rank < group->count && group->sorted[rank] == group->sorted[rank - 1]) rank++;
        curve->points[curve->count++] =
            (struct point){.x = group->sorted[rank - 1],
                           .y = height((struct trials){rank, group->count, proportion})};
        rank = rank < last && rank + stride > last ? last : rank + stride;
    }
}

static double percent_of_runs(struct trials trials) {
    return 100 * (double)trials.successes / (double)trials.count;
}

static double percent_confidence(struct trials trials) {
    return 100 * clopper_pearson_confidence(trials);
}

static void show_cumulative(const struct shown_comparison *shown) {
    struct curve_chart chart = group_curves(shown);
    chart.y_title = "runs at or below the value (%)";
    chart.style = CURVE_STEPS;
    for (size_t i = 0; i < shown->count && i < ROW_LIMIT; i++)
        trace_ranks(shown->page, &chart.curves[i], &shown->groups[i], 1, shown->groups[i].count, 0,
                    percent_of_runs);
    page_figure(shown->page,
                (struct caption){"cumulative", "Cumulative distribution",
                                 "A steep curve means little variability, and a flat stretch a gap "
                                 "between two kinds of run."},
                &line_chart, &chart);
}

/* The confidence that each end of the interval asks for. That of a sequential test is no level. */
static struct chart_rule confidence_needed(struct page *page, const json_t *spa) {
    double confidence = json_get_figure(spa, "confidence");
    bool exact = has_text(spa, "method", "SPA, exact");
    if (!exact && !has_text(spa, "method", "SPA, as published")) return (struct chart_rule){0};
    double level = exact ? (1 + confidence) / 2 : confidence;
    return (struct chart_rule){page_text(page,
                                         "%s: thresholds below this line form the %s interval",
                                         format_level(level).text, format_level(confidence).text),
                               100 * level};
}

static void show_confidence(const struct shown_comparison *shown) {
    struct page *page = shown->page;
    double proportion = json_get_figure(shown->document, "proportion");
    if (!(proportion > 0 && proportion < 1)) return;
    struct curve_chart chart = group_curves(shown);
    chart.x_title = page_text(page, "threshold on %s", shown->axis_title);
    chart.y_title = "confidence (%)";
    chart.style = CURVE_STEPS;
    chart.y_rule = confidence_needed(page, typical_interval(shown, "spa"));
    for (size_t i = 0; i < shown->count && i < ROW_LIMIT; i++) {
        /* Further from the quantile than this, the confidence is all but 100%. */
        double count = (double)shown->groups[i].count;
        double reach = 2 + 4.5 * sqrt(count * proportion * (1 - proportion));
        trace_ranks(
            page, &chart.curves[i], &shown->groups[i], (size_t)fmax(1, count * proportion - reach),
            (size_t)fmin(count, count * proportion + reach), proportion, percent_confidence);
    }
    const char *text = page_text(
        page,
        "For each threshold, statistical model checking asks whether %g%% of all runs lie at or "
        "below it. Left of a dip the answer is no and right of it yes, with the confidence shown.",
        100 * proportion);
    page_figure(page, (struct caption){"confidence", "SPA confidence against threshold", text},
                &line_chart, &chart);
}

void show_distributions(const struct shown_comparison *shown) {
    if (!shown->varies) return;
    struct row_chart chart = group_rows(shown);
    page_figure(shown->page,
                (struct caption){"histogram", "Histogram",
                                 "Runs in bins of equal width. Two humps or a long tail make the "
                                 "mean a poor summary."},
                &histogram_chart, &chart);
    show_cumulative(shown);
    if (!shown->thinned) show_confidence(shown);
}
