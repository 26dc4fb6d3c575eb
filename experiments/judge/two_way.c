#include "experiments/judge/two_way.h"

#include "base/allocate.h"
#include "base/json.h"
#include "report/figure.h"
#include "report/prose.h"
#include "report/table.h"
#include "stats/anova.h"

/* Numbers the levels of a factor in order of first appearance. */
static size_t level_of(json_t *levels, const json_t *group, const char *factor) {
    const char *level = json_get_text(json_object_get(group, "varied"), factor);
    if (!json_object_get(levels, level))
        json_object_set_new(levels, level, json_integer((json_int_t)json_object_size(levels)));
    return (size_t)json_integer_value(json_object_get(levels, level));
}

static void add_term(json_t *terms, json_t *name, struct anova_term term) {
    json_array_append_new(terms, json_pack("{so so so so so}", "term", name, "ss",
                                           json_figure(term.sum_of_squares), "df",
                                           json_figure(term.degrees), "f", json_figure(term.f),
                                           "p_value", json_figure(term.p)));
}

static json_t *terms_of(const json_t *groups, const char *const factors[2], json_t *levels[2]) {
    size_t rows = json_object_size(levels[0]), columns = json_object_size(levels[1]), i;
    struct summary *cells = allocate(rows * columns, sizeof *cells);
    const json_t *group;
    json_array_foreach(groups, i, group) {
        size_t row = level_of(levels[0], group, factors[0]);
        cells[row * columns + level_of(levels[1], group, factors[1])] =
            (struct summary){.count = (size_t)json_get_figure(group, "n"),
                             .mean = json_get_figure(group, "mean"),
                             .sd = json_get_figure(group, "sd")};
    }
    struct anova_two_way anova = anova_two_way(cells, rows, columns);
    free(cells);
    json_t *terms = json_array();
    add_term(terms, json_text(factors[0]), anova.rows);
    add_term(terms, json_text(factors[1]), anova.columns);
    add_term(terms, json_string("interaction"), anova.interaction);
    add_term(terms, json_string("residual"), anova.residual);
    return terms;
}

void two_way_add(json_t *document) {
    const json_t *groups = json_object_get(document, "groups"), *group;
    json_t *varied = json_object_get(json_array_get(groups, 0), "varied");
    if (json_object_size(varied) != 2 || json_is_true(json_object_get(document, "paired"))) return;
    void *first = json_object_iter(varied);
    const char *factors[] = {json_object_iter_key(first),
                             json_object_iter_key(json_object_iter_next(varied, first))};
    json_t *levels[] = {json_object(), json_object()};
    size_t i;
    json_array_foreach(groups, i, group) {
        for (size_t k = 0; k < 2; k++) level_of(levels[k], group, factors[k]);
    }
    size_t rows = json_object_size(levels[0]), columns = json_object_size(levels[1]);
    if (rows > 1 && columns > 1 && rows * columns == json_array_size(groups))
        json_object_set_new(document, "anova_two_way", terms_of(groups, factors, levels));
    else if (rows * columns > json_array_size(groups))
        json_append_text(json_object_get(document, "warnings"),
                         "A two-way ANOVA needs every combination of %s and %s, so there is none.",
                         factors[0], factors[1]);
    json_decref(levels[0]);
    json_decref(levels[1]);
}

void two_way_print(FILE *stream, const json_t *document) {
    const json_t *terms = json_object_get(document, "anova_two_way"), *term;
    struct table table = {.alignment = "lrrrr"};
    double total = 0;
    size_t i;
    json_array_foreach(terms, i, term) total += fmax(0, json_get_figure(term, "ss"));
    if (total == 0) return;
    table_heading(&table, "two-way ANOVA\tshare\tdf\tF\tp");
    json_array_foreach(terms, i, term) {
        table_cell(&table, "%s", json_get_text(term, "term"));
        table_cell(&table, "%s", format_percent(100 * json_get_figure(term, "ss") / total).text);
        table_cell(&table, "%s", format_figure(json_get_figure(term, "df"), 0).text);
        table_cell(&table, "%s", format_figure(json_get_figure(term, "f"), 0).text);
        table_cell(&table, "%s", format_p(json_get_figure(term, "p_value")).text);
        table_end_row(&table);
    }
    fputc('\n', stream);
    table_print(&table, stream);
    print_line(stream, "  share: of the sum of squares; the residual is variation from run to run");
}
