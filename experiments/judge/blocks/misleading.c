/* How often too few runs put two groups in the wrong order. */
#include "base/random.h"
#include "experiments/judge/blocks/showing.h"

enum { RESAMPLES = 4000, LEAST_RUNS = 10, MOST_RUNS = 60, CURVES = 6 };

/* The pair with the highest wrong conclusion ratio after `previous`, which may be NULL. */
static const struct judged_pair *next_most_misleading(const struct judgement *judgement,
                                                      const struct judged_pair *previous) {
    double ceiling = previous ? previous->wcr_percent : INFINITY, highest = -1;
    const struct judged_pair *best = NULL;
    for (size_t i = 0; i < judgement->pair_count; i++) {
        const struct judged_pair *pair = &judgement->pairs[i];
        double ratio = pair->wcr_percent;
        if (pair->withheld == WITHHELD_FAILED_RUNS || !(ratio > highest)) continue;
        if (ratio < ceiling || (ratio == ceiling && previous && pair > previous)) {
            best = pair;
            highest = ratio;
        }
    }
    return best;
}

const struct judged_pair *closest_pair(const struct showing *showing) {
    if (!showing->varies || counts_workloads(showing->judgement)) return NULL;
    return next_most_misleading(showing->judgement, NULL);
}

void show_drawing_game(const struct showing *showing) {
    const struct judged_pair *pair = closest_pair(showing);
    if (pair && showing->report->for_page)
        report_game(showing->report, (struct game){pair->a->name, pair->b->name,
                                                   showing->judgement->question.higher_is_better});
}

static void show_matrix(const struct showing *showing) {
    const struct judgement *judgement = showing->judgement;
    size_t count = judgement->group_count;
    if (count > ROW_LIMIT) return;
    struct row_chart chart = rows_of_groups(showing);
    double *cells = report_allocate(showing->report, count * count, sizeof *cells);
    chart.axis_title = "wrong conclusion ratio (%)";
    chart.parts = report_allocate(showing->report, chart.part_count = count, sizeof *chart.parts);
    for (size_t i = 0; i < count * count; i++) cells[i] = NAN;
    for (size_t i = 0; i < count; i++) {
        chart.parts[i] = judgement->groups[i].name;
        chart.rows[i].values = cells + i * count;
        chart.rows[i].count = count;
    }
    for (size_t i = 0; i < judgement->pair_count; i++) {
        const struct judged_pair *pair = &judgement->pairs[i];
        size_t row = (size_t)(pair->a - judgement->groups);
        size_t column = (size_t)(pair->b - judgement->groups);
        cells[row * count + column] = cells[column * count + row] = pair->wcr_percent;
    }
    report_chart(showing->report,
                 (struct caption){"wcr", "Wrong conclusions from one run",
                                  "Of all ways to pair one run of each, the share that orders the "
                                  "two against their means. 50% is a coin toss."},
                 &matrix_chart, &chart);
}

/* For 1 to curve->count runs of each, drawn with replacement: how often do their means stand in the
 * opposite order to those of all runs? Paired groups draw the same runs. */
static void resample(struct curve *curve, const struct judged_group *a,
                     const struct judged_group *b, bool paired) {
    struct random random = random_seeded(0, 0);
    double order = a->summary.mean < b->summary.mean ? -1 : 1;
    for (int trial = 0; trial < RESAMPLES; trial++) {
        double lead = 0;
        for (size_t i = 0; i < curve->count; i++) {
            size_t run = random_below(&random, a->value_count);
            lead +=
                a->values[run] - b->values[paired ? run : random_below(&random, b->value_count)];
            curve->points[i].y += order * lead < 0;
        }
    }
    for (size_t i = 0; i < curve->count; i++)
        curve->points[i] =
            (struct point){.x = (double)i + 1, .y = curve->points[i].y * 100 / RESAMPLES};
}

static void show_curves(const struct showing *showing) {
    const struct judgement *judgement = showing->judgement;
    struct report *report = showing->report;
    struct curve curves[CURVES];
    struct curve_chart chart = {"runs of each",
                                "chance of a wrong conclusion (%)",
                                curves,
                                .style = CURVE_MARKED,
                                .from_zero = true,
                                .whole_x = true};
    size_t runs = (size_t)fmax(LEAST_RUNS, fmin((double)showing->most_values, MOST_RUNS));
    for (const struct judged_pair *pair = NULL;
         chart.count < CURVES && (pair = next_most_misleading(judgement, pair));) {
        const struct judged_group *a = pair->a, *b = pair->b;
        if (!a->value_count || !b->value_count || (chart.count && pair->wcr_percent == 0)) break;
        bool paired =
            judgement->question.paired && a->value_count == b->value_count && !showing->thinned;
        struct curve *curve = &curves[chart.count];
        *curve = (struct curve){report_text(report, "%s and %s", a->name, b->name), chart.count++,
                                report_allocate(report, runs, sizeof *curve->points), runs};
        resample(curve, a, b, paired);
        if (!paired) curve->points[0].y = pair->wcr_percent;
    }
    const char *text = report_text(
        report,
        "How often the means of so many runs contradict the means of all, in %d resamplings%s. "
        "This takes the runs here for the truth, so it is too hopeful where a pair has no verdict.",
        RESAMPLES, judgement->pair_count > chart.count ? ", for the closest pairs" : "");
    report_chart(
        report,
        (struct caption){"wrong-by-runs", "Wrong conclusions against the number of runs", text},
        &line_chart, &chart);
}

void show_wrong_order_charts(const struct showing *showing) {
    if (!closest_pair(showing) || !showing->report->for_page) return;
    show_matrix(showing);
    show_curves(showing);
}
