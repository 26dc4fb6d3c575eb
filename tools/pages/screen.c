/* The page of `screen`. */
#include "tools/pages/pages.h"

enum { WORKLOAD_FIGURES = 8, NAMED_FACTORS = 3 };

static const json_t *effect_in(const json_t *factor, size_t workload) {
    return json_array_get(json_object_get(factor, "effects"), workload);
}

static size_t factor_colour(const json_t *factor) {
    return json_is_true(json_object_get(factor, "dummy")) ? GREY : 0;
}

static const char *real_factors(struct page *page, const json_t *factors) {
    double count = 0;
    for (size_t i = 0; i < json_array_size(factors); i++)
        count += !json_is_true(json_object_get(json_array_get(factors, i), "dummy"));
    return counted(page, count, "factor");
}

static const char *conclusion(struct page *page, const json_t *document) {
    const json_t *factors = json_object_get(document, "factors");
    const char *metric = json_get_text(document, "metric"), *names = "";
    size_t named = json_array_size(factors) > NAMED_FACTORS ? NAMED_FACTORS : 1;
    if (isnan(json_get_figure(json_array_get(factors, 0), "rank_sum")))
        return page_text(page,
                         "This design tries %s in %zu configurations, and has no results yet.",
                         real_factors(page, factors),
                         json_array_size(json_object_get(document, "configurations")));
    for (size_t i = 0; i < named; i++)
        names = page_text(page, "%s%s%s", names,
                          !i              ? ""
                          : i + 1 < named ? ", "
                                          : " and ",
                          json_get_text(json_array_get(factors, i), "name"));
    return page_text(page, "Of %s, %s %s the greatest effect%s%s.", real_factors(page, factors),
                     names, named > 1 ? "have" : "has", *metric ? " on " : "", metric);
}

static void show_rank_sums(struct page *page, const json_t *factors) {
    struct row_chart chart =
        bars_of(page, "factor", "sum of ranks over the workloads", json_array_size(factors));
    const json_t *factor;
    size_t i;
    json_array_foreach(factors, i, factor) {
        add_bar(page, &chart, json_get_text(factor, "name"), json_get_figure(factor, "rank_sum"))
            ->colour = factor_colour(factor);
    }
    page_figure(
        page,
        (struct caption){"rank-sums", "Factors by rank",
                         "The shortest bars matter most. A dummy, in grey, changes nothing, "
                         "so factors near one are lost in noise and interactions."},
        &bar_chart, &chart);
}

static int by_size_of_effect(const void *a, const void *b) {
    double x = fabs(((const struct row *)a)->marks[0].value),
           y = fabs(((const struct row *)b)->marks[0].value);
    return (x < y) - (x > y);
}

static void show_effects(struct page *page, const json_t *document, size_t workload) {
    const json_t *factors = json_object_get(document, "factors"), *factor;
    struct row_chart chart =
        forest_of(page, "factor", "change from the low level to the high (% of the mean)",
                  json_array_size(factors));
    chart.rule = (struct chart_rule){"no effect", 0};
    size_t i;
    json_array_foreach(factors, i, factor) {
        const json_t *effect = effect_in(factor, workload);
        double percent = json_get_figure(effect, "percent"),
               scale = percent / json_get_figure(effect, "effect");
        struct mark mark = {percent, scale * json_get_figure(effect, "low"),
                            scale * json_get_figure(effect, "high")};
        if (isnan(percent)) continue;
        struct row *row = add_estimate(page, &chart, json_get_text(factor, "name"), mark);
        row->note = page_text(page, "%+.2f%%", percent);
        row->colour = factor_colour(factor);
        if (mark.low < mark.high)
            chart.mark_names[0] =
                page_text(page, "effect with %s interval, from repeated runs",
                          format_level(json_get_figure(document, "confidence")).text);
    }
    if (!chart.count) return;
    qsort(chart.rows, chart.count, sizeof *chart.rows, by_size_of_effect);
    const char *name =
        value_text(page, json_array_get(json_object_get(document, "workloads"), workload));
    page_figure(
        page,
        (struct caption){
            "effects", page_text(page, "Effects in %s", name),
            "The greatest come first. Their size depends on the two levels that were tried."},
        &forest_chart, &chart);
}

/* A column for each workload, and room for `rows`. */
static struct row_chart workload_matrix(struct page *page, const json_t *document,
                                        const char *row_title, const char *axis_title,
                                        size_t rows) {
    const json_t *workloads = json_object_get(document, "workloads");
    struct row_chart chart = forest_of(page, row_title, axis_title, rows);
    chart.low_is_deep = true;
    chart.part_count = json_array_size(workloads);
    chart.parts = page_allocate(page, chart.part_count, sizeof *chart.parts);
    for (size_t i = 0; i < chart.part_count; i++)
        chart.parts[i] = value_text(page, json_array_get(workloads, i));
    return chart;
}

static double *add_matrix_row(struct page *page, struct row_chart *chart, const char *label) {
    double *values = page_allocate(page, chart->part_count, sizeof *values);
    chart->rows[chart->count++] = (struct row){label, .values = values, .count = chart->part_count};
    return values;
}

static void show_ranks(struct page *page, const json_t *document) {
    const json_t *factors = json_object_get(document, "factors"), *factor;
    struct row_chart chart = workload_matrix(page, document, "factor", "rank in each workload",
                                             json_array_size(factors));
    size_t i;
    json_array_foreach(factors, i, factor) {
        double *ranks = add_matrix_row(page, &chart, json_get_text(factor, "name"));
        for (size_t k = 0; k < chart.part_count; k++)
            ranks[k] = json_get_figure(effect_in(factor, k), "rank");
    }
    page_figure(page,
                (struct caption){"ranks", "Ranks by workload",
                                 "Rank 1, the darkest, is the workload's greatest effect."},
                &matrix_chart, &chart);
}

static void show_groups(struct page *page, const json_t *document) {
    const json_t *distances = json_object_get(document, "distances"), *group, *member;
    struct row_chart chart = workload_matrix(page, document, "workload",
                                             "distance between the workloads' ranks", ROW_LIMIT);
    size_t i, k;
    if (chart.part_count > ROW_LIMIT) chart.part_count = ROW_LIMIT;
    for (i = 0; i < chart.part_count; i++) {
        double *row = add_matrix_row(page, &chart, chart.parts[i]);
        for (k = 0; k < chart.part_count; k++)
            row[k] = i == k ? NAN : figure_of(json_array_get(json_array_get(distances, i), k));
    }
    page_section(page, "Workload groups");
    const char *text = page_text(
        page,
        "Workloads closer than %s, or joined by such steps, form a group: they stress the "
        "machine alike, so one can stand for the rest.",
        format_figure(json_get_figure(document, "threshold"), 0).text);
    page_figure(page, (struct caption){"distances", "How alike the workloads are", text},
                &matrix_chart, &chart);
    json_t *grid = json_array();
    grid_add(grid, "tt", "group", "workloads");
    json_array_foreach(json_object_get(document, "groups"), i, group) {
        struct buffer names = {0};
        json_array_foreach(group, k, member)
            buffer_print(&names, "%s%s", k ? ", " : "", value_text(page, member));
        grid_add(grid, "nt", (double)i + 1, names.data);
        buffer_free(&names);
    }
    page_table(page, (struct caption){"groups", "Groups", ""}, grid);
}

static void show_enhancement(struct page *page, const json_t *enhancement) {
    const json_t *changes = json_object_get(enhancement, "changes"), *change;
    if (!json_array_size(changes)) return;
    struct row_chart chart =
        forest_of(page, "factor", "sum of ranks over the workloads", json_array_size(changes));
    chart.mark_names[0] = "with the enhancement";
    chart.mark_names[1] = "without it";
    size_t i;
    json_array_foreach(changes, i, change) {
        struct row *row = add_estimate(page, &chart, json_get_text(change, "name"),
                                       (struct mark){json_get_figure(change, "after"), NAN, NAN});
        row->marks[1] = (struct mark){json_get_figure(change, "before"), NAN, NAN};
        row->note = page_text(page, "%+g", json_get_figure(change, "change"));
    }
    page_section(page, "Enhancement");
    page_figure(page,
                (struct caption){"enhancement",
                                 page_text(page, "What %s does to the ranks",
                                           json_get_text(enhancement, "name")),
                                 "A factor whose sum rises has become less of a bottleneck."},
                &forest_chart, &chart);
}

static void show_anova(struct page *page, const json_t *tables) {
    if (json_array_size(tables)) page_section(page, "Interactions");
    for (size_t i = 0; i < json_array_size(tables) && i < WORKLOAD_FIGURES; i++) {
        const json_t *table = json_array_get(tables, i);
        show_variance_shares(
            page, page_text(page, "Analysis of variance in %s", json_get_text(table, "workload")),
            json_object_get(table, "terms"), "name", "sum_of_squares");
    }
}

static void show_levels(struct page *page, const json_t *factors) {
    json_t *grid = json_array(), *factor;
    size_t i;
    grid_add(grid, "ttt", "factor", "low level", "high level");
    json_array_foreach(factors, i, factor) {
        grid_add(grid, "ttt", json_get_text(factor, "name"), json_get_text(factor, "low"),
                 json_get_text(factor, "high"));
    }
    page_folded_table(page, "The levels of each factor", grid);
}

static void describe_design(struct page *page, struct buffer *text, const json_t *document) {
    const json_t *design = json_object_get(document, "design");
    double runs = json_get_figure(document, "runs_per_configuration");
    if (isnan(runs)) {
        buffer_print(text, "We screened the factors with varisim %s. ",
                     json_get_text(document, "version"));
    } else {
        describe_simulation(page, text, document);
        describe_perturbation(page, text, json_object_get(document, "config"));
    }
    if (design)
        buffer_print(
            text,
            "The factors were set to two levels each in a %s design%s of %.0f configurations%s. ",
            has_text(design, "kind", "plackett-burman") ? "Plackett-Burman" : "full factorial",
            json_is_true(json_object_get(design, "foldover")) ? " with foldover" : "",
            json_get_figure(design, "configurations"),
            isnan(runs) ? ""
                        : page_text(page, ", with %s of each, every run with a seed of its own",
                                    counted(page, runs, "run")));
    buffer_print(text, "Factors are ranked by the size of their effect in each workload, and the "
                       "ranks are summed (Yi et al., HPCA 2003).");
}

void compose_screen(struct page *page, const json_t *document) {
    const json_t *factors = json_object_get(document, "factors");
    const json_t *follow_up = json_object_get(document, "follow_up");
    size_t workloads = json_array_size(json_object_get(document, "workloads"));
    page_begin(
        page,
        workloads ? page_text(page, "Screening on %s", counted(page, (double)workloads, "workload"))
                  : "A screening design",
        conclusion(page, document));
    page_warnings(page, json_object_get(document, "warnings"));
    page_section(page, "Factors");
    if (workloads > 1 || (workloads && !json_object_get(document, "configurations")))
        show_rank_sums(page, factors);
    if (workloads > 1) show_ranks(page, document);
    for (size_t i = 0; i < workloads && i < WORKLOAD_FIGURES; i++) show_effects(page, document, i);
    if (json_object_get(document, "configurations"))
        show_left_out(page, workloads, WORKLOAD_FIGURES, "figure");
    if (json_object_get(document, "design")) show_levels(page, factors);
    if (workloads > 1) show_groups(page, document);
    show_enhancement(page, json_object_get(document, "enhancement"));
    show_anova(page, json_object_get(follow_up ? follow_up : document, "anova"));
    struct buffer methods = {0};
    describe_design(page, &methods, document);
    show_methods(page, &methods, document);
}
