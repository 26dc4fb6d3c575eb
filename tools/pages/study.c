/* The page of `study` and `check`. */
#include "tools/pages/comparison.h"

enum {
    /* Workloads share the first size for their lesser figures, and get none past the second. */
    SHARED_BYTES = 3000000,
    LAST_BYTES = 4000000,
    CLAIM_FIGURES = 200,
    NAMED_CONFIGS = 6,
};

static const json_t *first_workload(const json_t *document) {
    return json_array_get(json_object_get(document, "workloads"), 0);
}

static const char *conclusion(struct page *page, const json_t *document) {
    const json_t *suite = json_object_get(document, "suite"),
                 *workloads = json_object_get(document, "workloads");
    if (*json_get_text(document, "sentence")) return json_get_text(document, "sentence");
    if (json_array_size(workloads) == 1) return json_get_text(first_workload(document), "sentence");
    const char *count = counted(page, (double)json_array_size(workloads), "workload");
    if (json_is_object(suite))
        return page_text(page, "Over %s: %s", count, json_get_text(suite, "sentence"));
    const json_t *widest = NULL, *workload, *group;
    double most = 0;
    size_t i, k;
    json_array_foreach(workloads, i, workload) {
        json_array_foreach(json_object_get(workload, "groups"), k, group) {
            if (!(json_get_figure(group, "cov_percent") > most)) continue;
            most = json_get_figure(group, "cov_percent");
            widest = workload;
        }
    }
    if (!widest) return page_text(page, "In none of the %s do these runs vary.", count);
    return page_text(page, "Of %s, %s varies most, with a coefficient of variation of %s.", count,
                     json_get_text(widest, "name"), format_percent(most).text);
}

static void show_failures(struct page *page, const json_t *failures) {
    const json_t *failure;
    size_t i;
    json_array_foreach(failures, i, failure) {
        page_verdict(page, "failed",
                     page_text(page, "%s on %s, seed %.0f:", json_get_text(failure, "workload"),
                               json_get_text(failure, "config"), json_get_figure(failure, "seed")),
                     json_get_text(failure, "failure"));
    }
}

static size_t verdict_colour(const json_t *test) {
    enum { GREEN = 2, VERMILION = 4 };
    return has_text(test, "verdict", "holds")     ? GREEN
           : has_text(test, "verdict", "refuted") ? VERMILION
                                                  : GREY;
}

static void add_tests(struct page *page, const json_t *claim, json_t *grid,
                      struct row_chart *chart) {
    const json_t *test;
    size_t i;
    json_array_foreach(json_object_get(claim, "tests"), i, test) {
        const char *workload = json_get_text(test, "workload"),
                   *statement = json_get_text(test, "statement");
        grid_add(grid, "ttttt", json_get_text(claim, "name"), workload, statement,
                 json_get_text(test, "verdict"), json_get_text(test, "evidence"));
        struct mark speedup = mark_of(json_object_get(test, "speedup"));
        if (isnan(speedup.value) || chart->count == CLAIM_FIGURES) continue;
        struct row *row =
            add_estimate(page, chart, page_text(page, "%s: %s", workload, statement), speedup);
        struct interval needs = interval_from_json(json_object_get(test, "needs"));
        row->marks[1] = interval_is_bounded(needs)
                            ? (struct mark){NAN, needs.low, needs.high}
                            : (struct mark){fmin(needs.low, needs.high), NAN, NAN};
        row->note = json_get_text(test, "verdict");
        row->colour = verdict_colour(test);
    }
}

static void show_claims(struct page *page, const json_t *document) {
    const json_t *claims = json_object_get(document, "claims"), *claim;
    if (!json_array_size(claims)) return;
    struct row_chart chart = forest_of(page, "test", "speedup (times better)", CLAIM_FIGURES);
    chart.mark_names[0] =
        page_text(page, "speedup with %s interval",
                  format_level(json_get_figure(document, "test_confidence")).text);
    chart.mark_names[1] = "what the claim needs";
    json_t *grid = json_array();
    size_t i;
    grid_add(grid, "ttttt", "claim", "workload", "statement", "verdict", "evidence");
    page_section(page, "Claims");
    json_array_foreach(claims, i, claim) {
        double more = json_get_figure(claim, "more_runs");
        page_verdict(page, json_get_text(claim, "verdict"), json_get_text(claim, "name"),
                     page_text(page, "%s%s", json_get_text(claim, "expect"),
                               more > 0 ? page_text(page, ". About %s of each may decide it.",
                                                    counted(page, more, "more run"))
                                        : ""));
        add_tests(page, claim, grid, &chart);
    }
    if (chart.count)
        page_figure(page,
                    (struct caption){"claims", "Evidence for the claims",
                                     "A claim holds if its whole interval lies beyond the open "
                                     "dot, or within the thin bar."},
                    &forest_chart, &chart);
    page_table(page, (struct caption){"tests", "Every test", ""}, grid);
}

static void add_speedups(struct page *page, struct row_chart *chart, const json_t *comparison,
                         const char *name) {
    const char *first =
        json_get_text(json_array_get(json_object_get(comparison, "groups"), 0), "name");
    const json_t *pair;
    size_t i, colour = 0;
    json_array_foreach(json_object_get(comparison, "pairs"), i, pair) {
        if (!has_text(pair, "a", first)) continue;
        add_estimate(page, chart, page_text(page, "%s: %s", name, json_get_text(pair, "b")),
                     mark_of(json_object_get(pair, "speedup")))
            ->colour = ++colour;
        chart->axis_title = page_text(page, "speedup over %s (times better)", first);
    }
}

static void show_suite(struct page *page, const json_t *document) {
    const json_t *workloads = json_object_get(document, "workloads"), *workload;
    const json_t *suite = json_object_get(document, "suite");
    size_t room = json_array_size(json_object_get(suite, "pairs")), i;
    json_array_foreach(workloads, i, workload) room +=
        json_array_size(json_object_get(workload, "pairs"));
    struct row_chart chart = forest_of(page, "workload and machine", "speedup", room);
    chart.rule = (struct chart_rule){"no difference", 1};
    chart.mark_names[0] = "speedup with interval";
    chart.ratios = true;
    json_t *grid = json_array();
    grid_add(grid, "tt", "workload", "conclusion");
    add_speedups(page, &chart, suite, "all workloads");
    json_array_foreach(workloads, i, workload) {
        add_speedups(page, &chart, workload, json_get_text(workload, "name"));
        grid_add(grid, "tt", json_get_text(workload, "name"), json_get_text(workload, "sentence"));
    }
    page_section(page, "All workloads");
    if (chart.count)
        page_figure(page,
                    (struct caption){"suite", "Speedups by workload",
                                     "The speedup of all workloads is their geometric mean."},
                    &forest_chart, &chart);
    page_table(page, (struct caption){"conclusions", "Conclusions", ""}, grid);
}

static void show_workloads(struct page *page, const json_t *workloads) {
    size_t count = json_array_size(workloads), i = 0;
    for (; i < count && page->body.size < LAST_BYTES; i++) {
        const json_t *workload = json_array_get(workloads, i);
        struct shown_comparison shown = comparison_read(page, workload);
        shown.noun = "machine";
        if (count > 1) {
            shown.within_section = true;
            shown.brief = page->body.size > SHARED_BYTES / count * (i + 1);
            page_section(page, json_get_text(workload, "name"));
            page_paragraph(page, json_get_text(workload, "sentence"));
            page_warnings(page, json_object_get(workload, "warnings"));
        }
        show_evidence(&shown);
    }
    show_left_out(page, count, i, "workload");
}

static void describe_study(struct page *page, struct buffer *text, const json_t *document) {
    const json_t *configs = json_object_get(document, "configs"),
                 *workloads = json_object_get(document, "workloads");
    json_t *config = json_object_get(document, "config");
    buffer_print(text, "We ran the study %s with varisim %s. ",
                 json_get_text(json_object_get(document, "study"), "file"),
                 json_get_text(document, "version"));
    for (size_t i = 0; i < json_array_size(workloads) && i < NAMED_CONFIGS; i++) {
        const json_t *workload = json_array_get(workloads, i);
        describe_window(text, json_object_get(workload, "window"),
                        page_text(page, "A run of %s", json_get_text(workload, "name")));
    }
    if (json_is_object(json_object_get(first_workload(document), "workload"))) {
        describe_machine(page, text, config);
        buffer_print(text, "That is the machine called %s",
                     json_get_text(json_array_get(configs, 0), "name"));
        for (size_t i = 1; i < json_array_size(configs) && i < NAMED_CONFIGS; i++)
            describe_changes(page, text, json_get_text(json_array_get(configs, i), "name"),
                             json_object_get(json_array_get(configs, i), "changes"), config);
        buffer_print(text, json_array_size(configs) > NAMED_CONFIGS
                               ? "; the study file has the rest. "
                               : ". ");
        describe_perturbation(page, text, config);
    }
    struct shown_comparison shown = comparison_read(page, first_workload(document));
    if (json_array_size(workloads) > 1)
        buffer_print(text, "What follows is for %s, and the other workloads were treated alike. ",
                     json_get_text(shown.document, "name"));
    describe_statistics(&shown, text);
}

void compose_study(struct page *page, const json_t *document) {
    const json_t *study = json_object_get(document, "study"),
                 *workloads = json_object_get(document, "workloads");
    page_begin(
        page,
        page_text(
            page, "%s: %s, %s, %s", json_get_text(study, "name"),
            counted(page, (double)json_array_size(workloads), "workload"),
            counted(page, (double)json_array_size(json_object_get(document, "configs")), "machine"),
            counted(page, json_get_figure(study, "runs"), "run")),
        conclusion(page, document));
    if (json_array_size(workloads) == 1) {
        struct shown_comparison shown = comparison_read(page, first_workload(document));
        shown.noun = "machine";
        show_overview(&shown);
    }
    page_warnings(page, json_object_get(document, "warnings"));
    show_failures(page, json_object_get(document, "failures"));
    show_claims(page, document);
    if (json_array_size(workloads) > 1) show_suite(page, document);
    show_workloads(page, workloads);
    struct buffer methods = {0};
    describe_study(page, &methods, document);
    show_methods(page, &methods, document);
}
