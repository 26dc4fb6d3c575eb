/* The figures of each pair's speedup, and of the metric against a varied parameter. */
#include "base/json.h"
#include "base/text.h"
#include "experiments/judge/blocks/showing.h"
#include "report/rows.h"

#include <string.h>

/* With more pairs than FOREST_PAIRS, the forest plot keeps those with the first group. */
enum { FOREST_PAIRS = 21, SWEEP_LIMIT = 3 };

static size_t verdict_colour(const struct judged_pair *pair) {
    enum { BLUE = 0, GREEN = 2 };
    if (pair->verdict == VERDICT_INCONCLUSIVE) return GREY;
    return pair->verdict == VERDICT_EQUIVALENT ? GREEN : BLUE;
}

static void show_forest(const struct showing *showing, bool ratios) {
    const struct judgement *judgement = showing->judgement;
    struct report *report = showing->report;
    const char *measure = ratios ? "speedup" : "gain";
    size_t count = judgement->pair_count;
    struct row_chart chart =
        rows_for(report, "pair",
                 report_text(report, "%s (%s)", measure,
                             ratios ? "times better" : judgement->question.metric),
                 count);
    chart.rule = (struct chart_rule){"no difference", ratios};
    chart.ratios = ratios;
    for (const struct judged_pair *pair = judgement->pairs; pair < judgement->pairs + count;
         pair++) {
        if (pair->ratio != ratios || isnan(pair->estimate.value)) continue;
        if (count > FOREST_PAIRS && pair->a != judgement->groups) continue;
        struct lead lead = pair_lead(pair);
        struct row *row = add_estimate_row(
            report, &chart, report_text(report, "%s over %s", lead.ahead->name, lead.behind->name),
            estimate_mark(lead.estimate));
        row->note = report_text(report, "%s, %s", row->note, verdict_word(pair, lead.ahead));
        row->colour = verdict_colour(pair);
        chart.mark_names[0] =
            report_text(report, "%s with interval (%s)", measure, pair->estimate.method);
    }
    if (!chart.count) return;
    const char *text = report_text(
        report,
        "An interval that crosses the dashed line leaves the order open. The level is %s%s.",
        format_level(judgement->question.statistics.confidence).text,
        count > 1 ? report_text(report, " for all %zu pairs together", count) : "");
    report_chart(
        report,
        (struct caption){ratios ? "speedups" : "gains", ratios ? "Speedups" : "Gains", text},
        &forest_chart, &chart);
}

void show_speedup_charts(const struct showing *showing) {
    if (!showing->report->for_page) return;
    show_forest(showing, true);
    show_forest(showing, false);
}

/* NAN for a name such as "lru". */
static double position_of(const struct judged_group *group, const char *key) {
    const char *typed = json_get_text(group->varied, key);
    struct error unused;
    double position = NAN;
    uint64_t count = 0;
    if (strcmp(key, "clock") == 0 && group->conditions.clock > 0) return group->conditions.clock;
    if (parse_real(typed, &position, &unused)) return position;
    return parse_count(typed, &count, &unused) ? (double)count : NAN;
}

/* The group's name without "KEY=VALUE". */
static const char *curve_name(struct report *report, const struct judged_group *group,
                              const char *key) {
    const char *part = report_text(report, " %s=%s ", key, json_get_text(group->varied, key));
    const char *name = report_text(report, " %s ", group->name), *found = strstr(name, part);
    if (!found) return group->name;
    return trim(report_keep(
        report, format_text("%.*s %s", (int)(found - name), name, found + strlen(part))));
}

static int by_position(const void *a, const void *b) {
    double x = ((const struct point *)a)->x, y = ((const struct point *)b)->x;
    return (x > y) - (x < y);
}

static struct point point_of(const struct judged_group *group, const char *key) {
    struct estimate centre = group->spa.estimate;
    return (struct point){
        position_of(group, key),
        centre.value,
        {{centre.interval.low, centre.interval.high}, {group->summary.least, group->summary.most}},
        json_get_text(group->varied, key)};
}

/* A curve for each setting of the other parameters. False if some group's value is no number. */
static bool sort_into_curves(const struct showing *showing, const char *key,
                             struct curve_chart *chart) {
    const struct judged_group *groups = showing->judgement->groups;
    size_t count = showing->judgement->group_count;
    size_t *curve_of = report_allocate(showing->report, count, sizeof *curve_of);
    for (size_t i = 0; i < count; i++) {
        if (isnan(position_of(&groups[i], key))) return false;
        const char *name = curve_name(showing->report, &groups[i], key);
        size_t k = 0;
        while (k < chart->count && strcmp(chart->curves[k].name, name) != 0) k++;
        if (k == chart->count) chart->curves[chart->count++] = (struct curve){name, .colour = k};
        chart->curves[curve_of[i] = k].count++;
    }
    for (struct curve *curve = chart->curves; curve < chart->curves + chart->count; curve++) {
        curve->points = report_allocate(showing->report, curve->count, sizeof *curve->points);
        for (size_t i = 0, at = 0; at < curve->count; i++)
            if (curve_of[i] == curve->colour) curve->points[at++] = point_of(&groups[i], key);
        qsort(curve->points, curve->count, sizeof *curve->points, by_position);
    }
    return true;
}

static bool show_sweep(const struct showing *showing, const char *key) {
    struct report *report = showing->report;
    size_t count = showing->judgement->group_count;
    struct estimate spa = showing->judgement->groups->spa.estimate;
    struct curve_chart chart = {key, showing->axis_title,
                                report_allocate(report, count, sizeof *chart.curves),
                                .style = CURVE_MARKED, .logarithmic_x = true};
    if (!sort_into_curves(showing, key, &chart) || chart.count == count) return false;
    if (showing->varies) {
        chart.band_names[0] =
            report_text(report, "%s SPA interval", format_level(spa.confidence).text);
        if (chart.count <= 2) chart.band_names[1] = "least to greatest run";
    }
    report_chart(
        report,
        (struct caption){
            report_text(report, "sweep-%s", key), report_text(report, "Sweep of %s", key),
            report_text(report, "Each point is the %s. Lines only join the points.", spa.of)},
        &line_chart, &chart);
    return true;
}

void show_sweeps(const struct showing *showing) {
    if (showing->judgement->group_count < 3 || !showing->report->for_page) return;
    const char *key;
    json_t *value;
    int figures = 0;
    json_object_foreach(showing->judgement->groups->varied, key, value) {
        if (figures < SWEEP_LIMIT) figures += show_sweep(showing, key);
    }
}
