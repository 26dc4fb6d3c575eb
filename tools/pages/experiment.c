/* The page of `run` and `compare`. */
#include "tools/pages/comparison.h"

enum { NAMED_GROUPS = 6 };

static void describe_seeds(const struct shown_comparison *shown, struct buffer *text) {
    for (size_t i = 0; i < shown->count && i < NAMED_GROUPS; i++) {
        const struct shown_group *group = &shown->groups[i];
        const json_t *seeds = json_object_get(group->json, "seeds");
        size_t count = json_array_size(seeds);
        buffer_print(text, "%s%s of %s", i ? "; " : "We took ",
                     counted(shown->page, json_get_figure(group->json, "n"), "run"), group->name);
        double first = figure_of(json_array_get(seeds, 0));
        if (count == 1) buffer_print(text, " (seed %.0f)", first);
        if (count > 1)
            buffer_print(text, " (seeds %.0f to %.0f)", first,
                         figure_of(json_array_get(seeds, count - 1)));
    }
    if (shown->count > NAMED_GROUPS)
        buffer_print(text, "; and likewise for %zu more", shown->count - NAMED_GROUPS);
    buffer_print(text, ". ");
}

static void describe_pairs(const struct shown_comparison *shown, struct buffer *text) {
    const json_t *pair = json_array_get(shown->pairs, 0), *gain = json_object_get(pair, "gain");
    const json_t *estimate = json_is_object(gain) ? gain : json_object_get(pair, "speedup");
    if (!*json_get_text(pair, "test")) return;
    buffer_print(text,
                 "%s have distribution-free intervals (%s) and are tested with the %s test%s; a "
                 "difference within %g%% counts as none. ",
                 json_is_object(gain) ? "Differences" : "Speedups",
                 json_get_text(estimate, "method"), json_get_text(pair, "test"),
                 json_array_size(shown->pairs) > 1 ? ", with Holm's correction over all pairs" : "",
                 json_get_figure(shown->document, "margin_percent"));
}

void describe_statistics(const struct shown_comparison *shown, struct buffer *text) {
    if (!shown->count) return;
    describe_seeds(shown, text);
    if (json_is_true(json_object_get(shown->document, "sequential")))
        buffer_print(text, "Runs were added until the result was settled, so all intervals and "
                           "tests are ones that stay valid at any stopping time. ");
    if (!shown->varies) return;
    const json_t *spa = json_object_get(shown->groups->json, "spa");
    const json_t *mean = json_object_get(shown->groups->json, "mean_interval");
    buffer_print(text,
                 "The confidence level is %s. We report the %s with an interval from order "
                 "statistics (%s; Mazurek et al., MICRO 2023), and the mean with its interval "
                 "(%s). ",
                 format_level(json_get_figure(shown->document, "confidence")).text,
                 json_get_text(spa, "of"), json_get_text(spa, "method"),
                 json_get_text(mean, "method"));
    describe_pairs(shown, text);
}

static void describe_others(const struct shown_comparison *shown, struct buffer *text) {
    if (shown->count < 2) return;
    const json_t *first = json_object_get(shown->groups->json, "config");
    buffer_print(text, "That is the machine called %s", shown->groups->name);
    if (shown->count > NAMED_GROUPS ||
        json_object_size(json_object_get(shown->groups->json, "varied")))
        buffer_print(text, "; the others differ as their names say");
    else
        for (size_t i = 1; i < shown->count; i++)
            describe_changes(shown->page, text, shown->groups[i].name,
                             json_object_get(shown->groups[i].json, "config"), first);
    buffer_print(text, ". ");
}

void compose_experiment(struct page *page, const json_t *document) {
    struct shown_comparison shown = comparison_read(page, document);
    const char *workload = workload_name_in(document);
    page_begin(page,
               page_text(page, "%s on %s", workload,
                         shown.count == 1 ? shown.groups->name
                                          : counted(page, (double)shown.count, shown.noun)),
               json_get_text(document, "sentence"));
    show_overview(&shown);
    show_evidence(&shown);

    struct buffer methods = {0};
    describe_simulation(page, &methods, document);
    describe_others(&shown, &methods);
    describe_perturbation(page, &methods, json_object_get(document, "config"));
    describe_statistics(&shown, &methods);
    show_methods(page, &methods, document);
}
