/* Which figures of a comparison a page has, and in what order. */
#include "tools/pages/comparison.h"

static void show_facts(const struct shown_comparison *shown) {
    struct page *page = shown->page;
    const json_t *misleading = most_misleading_pair(shown);
    double runs = 0, cov = NAN, range = NAN;
    for (size_t i = 0; i < shown->count; i++) {
        runs += json_get_figure(shown->groups[i].json, "n");
        cov = fmax(cov, json_get_figure(shown->groups[i].json, "cov_percent"));
        range = fmax(range, json_get_figure(shown->groups[i].json, "range_percent"));
    }
    if (!shown->varies) return;
    const char *at_most = shown->count > 1 ? ", at most" : "";
    json_t *facts = json_array();
    grid_add(facts, "tt", format_figure(runs, 0).text,
             page_text(page, "runs of %s", counted(page, (double)shown->count, shown->noun)));
    grid_add(facts, "tt", format_percent(cov).text,
             page_text(page, "coefficient of variation%s", at_most));
    grid_add(facts, "tt", format_percent(range).text,
             page_text(page, "from best run to worst%s", at_most));
    if (misleading)
        grid_add(facts, "tt", format_percent(json_get_figure(misleading, "wcr_percent")).text,
                 shown->count > 2 ? "of single runs misorder the closest pair"
                                  : "of single runs give the wrong order");
    page_facts(page, facts);
}

static void show_properties(struct page *page, const json_t *properties) {
    if (json_array_size(properties)) page_section(page, "Properties");
    const json_t *property;
    size_t i;
    json_array_foreach(properties, i, property) {
        page_verdict(page, json_get_text(property, "verdict"), json_get_text(property, "group"),
                     json_get_text(property, "sentence"));
    }
}

void show_overview(const struct shown_comparison *shown) {
    show_facts(shown);
    page_warnings(shown->page, json_object_get(shown->document, "warnings"));
    show_properties(shown->page, json_object_get(shown->document, "properties"));
}

static void begin_part(const struct shown_comparison *shown, const char *title, bool has_content) {
    if (has_content && !shown->within_section) page_section(shown->page, title);
}

void show_evidence(const struct shown_comparison *shown) {
    if (!shown->count) return;
    begin_part(shown, "Runs", true);
    if (shown->thinned)
        page_paragraph(
            shown->page,
            "So large a study keeps its single runs only in runs.csv. The figures here draw some "
            "of them, at evenly spaced ranks; intervals and verdicts come from all.");
    show_game(shown, show_dots(shown));
    show_summary(shown);
    show_starts(shown);
    begin_part(shown, "Comparison", json_array_size(shown->pairs));
    show_speedups(shown);
    show_sweep(shown);
    if (shown->brief) return;
    show_variance_shares(shown->page, "Two-way analysis of variance",
                         json_object_get(shown->document, "anova_two_way"), "term", "ss");
    show_wrong_conclusions(shown);
    begin_part(shown, "Distribution", shown->varies);
    show_distributions(shown);
    begin_part(shown, "Inside the machine",
               shown->groups->runs ||
                   json_object_size(json_object_get(shown->groups->json, "cpi_stack")));
    show_cpi_stacks(shown);
    show_time_series(shown);
    show_all_metrics(shown);
}
