/* A screen's document for a terminal. */
#include "base/bytes.h"
#include "experiments/screen/screening.h"
#include "report/figure.h"
#include "report/prose.h"
#include "report/table.h"

#include <string.h>

enum { WIDEST_MATRIX = 16 };

#define LEAST_SHOWN_PERCENT 0.1
#define ALL_RIGHT "rrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrr"

static size_t length_of(const json_t *object, const char *key) {
    return json_array_size(json_object_get(object, key));
}

static const json_t *item_of(const json_t *object, const char *key, size_t index) {
    return json_array_get(json_object_get(object, key), index);
}

static const char *workload_at(const json_t *analysis, size_t index) {
    return json_string_value(item_of(analysis, "workloads", index));
}

static const json_t *first_effect(const json_t *analysis, const char *key) {
    return json_object_get(item_of(item_of(analysis, "factors", 0), "effects", 0), key);
}

static void print_heading(FILE *stream, const json_t *document) {
    const json_t *design = json_object_get(document, "design");
    size_t rows = length_of(document, "configurations");
    double runs = json_get_figure(document, "runs_per_configuration");
    if (design)
        print_line(stream, "Effects on %s: %s design%s, %zu configurations, %g run%s of each\n",
                   json_get_text(document, "metric"),
                   strcmp(json_get_text(design, "kind"), "plackett-burman") ? "full factorial"
                                                                            : "Plackett-Burman",
                   json_is_true(json_object_get(design, "foldover")) ? " with foldover" : "", rows,
                   runs, runs == 1 ? "" : "s");
    else if (rows)
        print_line(stream, "Effects from an orthogonal design of %zu configurations\n", rows);
}

static const char *mark_of(const json_t *entry) {
    const json_t *above = json_object_get(entry, "above_noise");
    if (!json_is_true(above)) return json_is_false(above) ? " " : "";
    return json_is_false(json_object_get(entry, "above_dummies")) ? "~" : "*";
}

static void add_factor_row(struct table *table, const json_t *factor, bool levels, bool effects) {
    table_cell(table, "%s", json_get_text(factor, "name"));
    if (levels) table_cell(table, "%s", json_get_text(factor, "low"));
    if (levels) table_cell(table, "%s", json_get_text(factor, "high"));
    size_t count = length_of(factor, "effects");
    double change = 0;
    for (size_t w = 0; w < count; w++) {
        const json_t *entry = item_of(factor, "effects", w);
        table_cell(table, "%g%s", json_get_figure(entry, "rank"), mark_of(entry));
        change += json_get_figure(entry, "percent") / (double)count;
    }
    double effect = json_get_figure(item_of(factor, "effects", 0), "effect");
    if (count > 1 || !effects)
        table_cell(table, "%g", json_get_figure(factor, "rank_sum"));
    else
        table_cell(table, "%s", format_figure(effect, NAN).text);
    if (effects) table_cell(table, isfinite(change) ? "%+.2f%%" : "n/a", change);
    table_end_row(table);
}

static void print_ranks(FILE *stream, const json_t *analysis) {
    bool levels = json_object_get(analysis, "design"), effects = first_effect(analysis, "effect");
    size_t count = length_of(analysis, "workloads");
    struct table table = {.alignment = "l" ALL_RIGHT};
    table_cell(&table, "factor");
    if (levels) table_cell(&table, "low"), table_cell(&table, "high");
    for (size_t w = 0; w < count; w++)
        table_cell(&table, "%s", count > 1 ? workload_at(analysis, w) : "rank");
    table_cell(&table, count > 1 || !effects ? "sum" : "effect");
    if (effects) table_cell(&table, "change");
    table_end_row(&table);
    for (size_t i = 0; i < length_of(analysis, "factors"); i++)
        add_factor_row(&table, item_of(analysis, "factors", i), levels, effects);
    table_print(&table, stream);
}

static void print_legend(FILE *stream, const json_t *analysis) {
    fputs("\nRank 1 is the greatest effect.", stream);
    if (first_effect(analysis, "effect"))
        fprintf(stream, " The change is from low to high, as a share of the mean response%s.",
                length_of(analysis, "workloads") > 1 ? ",\naveraged over the workloads" : "");
    fputc('\n', stream);
    size_t ahead = 0, count = length_of(analysis, "factors");
    while (ahead < count &&
           !json_is_true(json_object_get(item_of(analysis, "factors", ahead), "dummy")))
        ahead++;
    if (ahead < count)
        print_line(stream,
                   "Factors ahead of every dummy: %zu. A dummy changes nothing, so it shows "
                   "what noise and interactions alone give.",
                   ahead);
    if (json_is_boolean(first_effect(analysis, "above_noise")))
        print_line(stream,
                   "* above the noise between runs (Welch's t at %s, Holm-corrected within "
                   "a workload).%s",
                   format_level(json_get_figure(analysis, "confidence")).text,
                   ahead < count ? "\n~ the same, but no greater than a dummy's effect: "
                                   "interactions could explain it."
                                 : "");
    else if (json_object_get(analysis, "design"))
        print_line(stream,
                   "With --runs 2 or more, effects are tested against the noise between runs.");
}

static void print_distances(FILE *stream, const json_t *analysis) {
    size_t count = length_of(analysis, "workloads");
    struct table table = {.alignment = "l" ALL_RIGHT};
    table_cell(&table, "distance");
    for (size_t w = 0; w < count; w++) table_cell(&table, "%s", workload_at(analysis, w));
    table_end_row(&table);
    for (size_t a = 0; a < count; a++) {
        table_cell(&table, "%s", workload_at(analysis, a));
        for (size_t b = 0; b < count; b++)
            table_cell(&table, "%.1f",
                       json_number_value(json_array_get(item_of(analysis, "distances", a), b)));
        table_end_row(&table);
    }
    fputc('\n', stream);
    table_print(&table, stream);
}

static void print_list(FILE *stream, const char *prefix, const json_t *names) {
    struct buffer line = {0};
    for (size_t i = 0; i < json_array_size(names); i++)
        buffer_print(&line, "%s%s", i ? ", " : "", json_string_value(json_array_get(names, i)));
    print_line(stream, "%s%s", prefix, line.data);
    buffer_free(&line);
}

static void print_groups(FILE *stream, const json_t *analysis) {
    size_t count = length_of(analysis, "workloads");
    if (count < 2) return;
    if (count <= WIDEST_MATRIX) print_distances(stream, analysis);
    print_line(stream, "\nGroups of workloads whose ranks are all closer than %.1f:",
               json_get_figure(analysis, "threshold"));
    for (size_t i = 0; i < length_of(analysis, "groups"); i++)
        print_list(stream, "  ", item_of(analysis, "groups", i));
}

static void print_anova(FILE *stream, const json_t *anova, size_t factors) {
    const char *residual = json_get_text(anova, "residual");
    print_line(stream, "\nAnalysis of variance of %s (%s%s)", json_get_text(anova, "workload"),
               *residual ? "residual: " : "no residual, so no test", residual);
    struct table table = {.alignment = "lrrrr"};
    table_heading(&table, "term\tdf\tvariation\tF\tp");
    size_t hidden = 0;
    for (size_t i = 0; i < length_of(anova, "terms"); i++) {
        const json_t *term = item_of(anova, "terms", i);
        double percent = json_get_figure(term, "percent");
        bool is_pair = i >= factors && i < factors * (factors + 1) / 2;
        if (is_pair && factors > 3 && percent < LEAST_SHOWN_PERCENT) {
            hidden++;
            continue;
        }
        table_cell(&table, "%s", json_get_text(term, "name"));
        table_cell(&table, "%g", json_get_figure(term, "degrees"));
        table_cell(&table, isfinite(percent) ? "%.2f%%" : "n/a", percent);
        table_cell(&table, "%s", format_figure(json_get_figure(term, "f"), NAN).text);
        table_cell(&table, "%s", format_p(json_get_figure(term, "p_value")).text);
        table_end_row(&table);
    }
    table_print(&table, stream);
    if (hidden)
        print_line(stream, "Interactions below %g%% that are not shown: %zu.", LEAST_SHOWN_PERCENT,
                   hidden);
}

static void print_anovas(FILE *stream, const json_t *analysis) {
    for (size_t w = 0; w < length_of(analysis, "anova"); w++)
        print_anova(stream, item_of(analysis, "anova", w), length_of(analysis, "factors"));
}

static void print_enhancement(FILE *stream, const json_t *enhancement) {
    print_line(stream, "\nRank sums before and after %s; a factor whose sum rises matters less\n",
               json_get_text(enhancement, "name"));
    struct table table = {.alignment = "lrrr"};
    table_heading(&table, "factor\tbefore\tafter\tchange");
    for (size_t i = 0; i < length_of(enhancement, "changes"); i++) {
        const json_t *row = item_of(enhancement, "changes", i);
        double change = json_get_figure(row, "change");
        table_cell(&table, "%s", json_get_text(row, "name"));
        table_cell(&table, "%g", json_get_figure(row, "before"));
        table_cell(&table, "%g", json_get_figure(row, "after"));
        table_cell(&table, change == 0 ? "%g" : "%+g", change);
        table_end_row(&table);
    }
    table_print(&table, stream);
}

void print_screen(FILE *stream, const json_t *document, const void *context) {
    (void)context;
    print_heading(stream, document);
    print_ranks(stream, document);
    print_legend(stream, document);
    print_groups(stream, document);
    print_anovas(stream, document);
    const json_t *enhancement = json_object_get(document, "enhancement");
    if (enhancement) print_enhancement(stream, enhancement);
    const json_t *follow_up = json_object_get(document, "follow_up");
    if (follow_up) {
        print_line(stream,
                   "\nFollow-up: all %zu combinations of the top factors, with the others as "
                   "in the base machine",
                   length_of(follow_up, "configurations"));
        print_anovas(stream, follow_up);
    }
    print_warnings(stream, document);
}
