/* The verdict on each pair of groups. */
#include "tools/pages/comparison.h"

/* With more pairs than this, the forest plot keeps those with the first group. */
enum { FOREST_PAIRS = 21 };

static const char *verdict_words(const json_t *pair) {
    return has_text(pair, "verdict", "b")   ? "better"
           : has_text(pair, "verdict", "a") ? "worse"
                                            : json_get_text(pair, "verdict");
}

static size_t verdict_colour(const json_t *pair) {
    enum { BLUE = 0, GREEN = 2, VERMILION = 4 };
    return has_text(pair, "verdict", "b")            ? BLUE
           : has_text(pair, "verdict", "a")          ? VERMILION
           : has_text(pair, "verdict", "equivalent") ? GREEN
                                                     : GREY;
}

/* Where values are not all positive, a pair has a gain in place of a speedup. */
static const char *measure_of(const json_t *pair) {
    return json_is_object(json_object_get(pair, "gain")) ? "gain" : "speedup";
}

static void show_forest(const struct shown_comparison *shown, bool gains) {
    struct page *page = shown->page;
    const char *measure = gains ? "gain" : "speedup", *first = shown->groups->name;
    size_t count = json_array_size(shown->pairs), i;
    bool against_first = count > FOREST_PAIRS || count < shown->count;
    struct row_chart chart = {.row_title = "pair",
                              .rows = page_allocate(page, count, sizeof *chart.rows),
                              .rule = {"no difference", !gains},
                              .ratios = !gains};
    const json_t *pair, *estimate = NULL;
    json_array_foreach(shown->pairs, i, pair) {
        if (gains != (*measure_of(pair) == 'g')) continue;
        if (against_first && !has_text(pair, "a", first)) continue;
        estimate = json_object_get(pair, measure);
        const char *b = json_get_text(pair, "b");
        chart.rows[chart.count++] = (struct row){
            .label = against_first ? b : page_text(page, "%s over %s", b, json_get_text(pair, "a")),
            .note = page_text(page, "%s, %s", format_figure(mark_of(estimate).value, 0).text,
                              verdict_words(pair)),
            .colour = verdict_colour(pair),
            .marks = {mark_of(estimate)}};
    }
    if (!chart.count) return;
    chart.axis_title =
        page_text(page, "%s%s%s (%s)", measure, against_first ? " over " : "",
                  against_first ? first : "", gains ? shown->metric : "times better");
    chart.mark_names[0] =
        page_text(page, "%s with interval (%s)", measure, json_get_text(estimate, "method"));
    const char *text = page_text(
        page, "An interval that crosses the dashed line leaves the order open. The level is %s%s.",
        format_level(json_get_figure(shown->document, "confidence")).text,
        count > 1 ? page_text(page, " for all %zu pairs together, by Holm's method", count) : "");
    page_figure(page,
                (struct caption){gains ? "gains" : "speedups", gains ? "Gains" : "Speedups", text},
                &forest_chart, &chart);
}

static json_t *pair_table(const struct shown_comparison *shown) {
    json_t *grid = json_array(), *pair;
    size_t i;
    grid_add(grid, "ttttttttt", "a", "b", "b is", "by", "value and interval", "level", "p",
             "ratio of means", "WCR");
    json_array_foreach(shown->pairs, i, pair) {
        const json_t *estimate = json_object_get(pair, measure_of(pair));
        grid_add(grid, "ttttttttt", json_get_text(pair, "a"), json_get_text(pair, "b"),
                 verdict_words(pair), measure_of(pair), mark_text(shown->page, mark_of(estimate)),
                 format_level(json_get_figure(estimate, "confidence")).text,
                 format_p(json_get_figure(pair, "p_value")).text,
                 format_figure(json_get_figure(pair, "ratio_of_means"), 0).text,
                 format_percent(json_get_figure(pair, "wcr_percent")).text);
    }
    return grid;
}

void show_speedups(const struct shown_comparison *shown) {
    if (!shown->count || !json_array_size(shown->pairs)) return;
    show_forest(shown, false);
    show_forest(shown, true);
    page_folded_table(shown->page, "Every pair, with its test", pair_table(shown));
}
