/* How often too few runs put two groups in the wrong order. */
#include "base/random.h"
#include "stats/summary.h"
#include "tools/pages/comparison.h"

enum { RESAMPLES = 4000, LEAST_RUNS = 10, MOST_RUNS = 60, CURVES = 6 };

/* The pair with the highest wrong conclusion ratio after `previous`, which may be NULL. */
static const json_t *next_most_misleading(const struct shown_comparison *shown,
                                          const json_t *previous) {
    double ceiling = previous ? json_get_figure(previous, "wcr_percent") : INFINITY, highest = -1;
    const json_t *best = NULL, *pair;
    bool passed = false;
    size_t i;
    json_array_foreach(shown->pairs, i, pair) {
        double ratio = json_get_figure(pair, "wcr_percent");
        if (ratio > highest && (ratio < ceiling || (ratio == ceiling && passed))) {
            best = pair;
            highest = ratio;
        }
        passed |= pair == previous;
    }
    return best;
}

const json_t *most_misleading_pair(const struct shown_comparison *shown) {
    return shown->varies ? next_most_misleading(shown, NULL) : NULL;
}

void show_game(const struct shown_comparison *shown, const char *dots) {
    const json_t *pair = most_misleading_pair(shown);
    if (!pair) return;
    (void)dots;
    report_game(shown->page->report,
                (struct game){json_get_text(pair, "a"), json_get_text(pair, "b"),
                              has_text(shown->document, "better", "higher")});
}

static void show_matrix(const struct shown_comparison *shown) {
    size_t count = shown->count, i;
    if (count > ROW_LIMIT) return;
    struct row_chart chart = group_rows(shown);
    double *cells = page_allocate(shown->page, count * count, sizeof *cells);
    chart.axis_title = "wrong conclusion ratio (%)";
    chart.parts = page_allocate(shown->page, chart.part_count = count, sizeof *chart.parts);
    for (i = 0; i < count * count; i++) cells[i] = NAN;
    for (i = 0; i < count; i++) {
        chart.parts[i] = shown->groups[i].name;
        chart.rows[i].values = cells + i * count;
        chart.rows[i].count = count;
    }
    const json_t *pair;
    json_array_foreach(shown->pairs, i, pair) {
        const struct shown_group *a = group_of(shown, pair, "a"), *b = group_of(shown, pair, "b");
        if (!a || !b) continue;
        size_t row = (size_t)(a - shown->groups), column = (size_t)(b - shown->groups);
        cells[row * count + column] = cells[column * count + row] =
            json_get_figure(pair, "wcr_percent");
    }
    page_figure(shown->page,
                (struct caption){"wcr", "Wrong conclusions from one run",
                                 "Of all ways to pair one run of each, the share that orders the "
                                 "two against their means. 50% is a coin toss."},
                &matrix_chart, &chart);
}

/* For 1 to curve->count runs of each, drawn with replacement: how often do their means stand in the
 * opposite order to those of all runs? Paired groups draw the same runs. */
static void resample(struct curve *curve, const struct shown_group *a, const struct shown_group *b,
                     bool paired) {
    struct random random = random_seeded(0, 0);
    double order =
        summarize(a->values, a->count).mean < summarize(b->values, b->count).mean ? -1 : 1;
    for (int trial = 0; trial < RESAMPLES; trial++) {
        double lead = 0;
        for (size_t i = 0; i < curve->count; i++) {
            size_t run = random_below(&random, a->count);
            lead += a->values[run] - b->values[paired ? run : random_below(&random, b->count)];
            curve->points[i].y += order * lead < 0;
        }
    }
    for (size_t i = 0; i < curve->count; i++)
        curve->points[i] =
            (struct point){.x = (double)i + 1, .y = curve->points[i].y * 100 / RESAMPLES};
}

static void show_curves(const struct shown_comparison *shown) {
    struct page *page = shown->page;
    struct curve curves[CURVES];
    struct curve_chart chart = {"runs of each",
                                "chance of a wrong conclusion (%)",
                                curves,
                                .style = CURVE_MARKED,
                                .from_zero = true,
                                .whole_x = true};
    size_t runs = (size_t)fmax(LEAST_RUNS, fmin((double)shown->most_runs, MOST_RUNS));
    for (const json_t *pair = NULL;
         chart.count < CURVES && (pair = next_most_misleading(shown, pair));) {
        const struct shown_group *a = group_of(shown, pair, "a"), *b = group_of(shown, pair, "b");
        double ratio = json_get_figure(pair, "wcr_percent");
        if (!a || !b || !a->count || !b->count || (chart.count && ratio == 0)) break;
        bool paired = json_is_true(json_object_get(shown->document, "paired")) &&
                      a->count == b->count && !shown->thinned;
        struct curve *curve = &curves[chart.count];
        *curve = (struct curve){page_text(page, "%s and %s", a->name, b->name), chart.count++,
                                page_allocate(page, runs, sizeof *curve->points), runs};
        resample(curve, a, b, paired);
        if (!paired) curve->points[0].y = ratio;
    }
    const char *text = page_text(
        page,
        "How often the means of so many runs contradict the means of all, in %d resamplings%s. "
        "This takes the runs here for the truth, so it is too hopeful where a pair has no verdict.",
        RESAMPLES, json_array_size(shown->pairs) > chart.count ? ", for the closest pairs" : "");
    page_figure(
        page,
        (struct caption){"wrong-by-runs", "Wrong conclusions against the number of runs", text},
        &line_chart, &chart);
}

void show_wrong_conclusions(const struct shown_comparison *shown) {
    if (!most_misleading_pair(shown)) return;
    show_matrix(shown);
    show_curves(shown);
}
