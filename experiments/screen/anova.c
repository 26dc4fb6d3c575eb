/* The analysis of variance of a full factorial, as JSON. */
#include "base/allocate.h"
#include "experiments/screen/screening.h"
#include "report/figure.h"
#include "stats/screening/effects.h"

/* Takes the name over. */
static void add_term(json_t *terms, json_t *name, struct anova_term term, double total) {
    json_array_append_new(terms, json_pack("{so so so so so so}", "name", name, "sum_of_squares",
                                           json_figure(term.sum_of_squares), "degrees",
                                           json_figure(term.degrees), "percent",
                                           json_figure(100 * term.sum_of_squares / total), "f",
                                           json_figure(term.f), "p_value", json_figure(term.p)));
}

static json_t *terms_to_json(const struct words *factors, const struct factorial_anova *anova) {
    json_t *terms = json_array();
    for (size_t a = 0; a < factors->count; a++)
        add_term(terms, json_text(factors->at[a]), anova->terms[a][a], anova->total);
    for (size_t a = 0; a < factors->count; a++)
        for (size_t b = a + 1; b < factors->count; b++)
            add_term(terms, json_sentence("%s x %s", factors->at[a], factors->at[b]),
                     anova->terms[a][b], anova->total);
    if (anova->higher.degrees > 0)
        add_term(terms, json_string("higher interactions"), anova->higher, anova->total);
    if (anova->residual.degrees > 0)
        add_term(terms, json_string("residual"), anova->residual, anova->total);
    return terms;
}

json_t *anova_to_json(const struct screening *screening, const struct summary *cells) {
    json_t *tables = json_array();
    for (size_t w = 0; w < screening->workloads.count; w++, cells += screening->design.rows) {
        struct factorial_anova anova;
        factorial_anova(&screening->design, cells, &anova);
        bool repeated = anova_one_way(cells, screening->design.rows).within.degrees > 0;
        const char *residual = repeated                     ? "repeated runs"
                               : anova.residual.degrees > 0 ? "higher interactions"
                                                            : NULL;
        json_array_append_new(tables, json_pack("{so so so}", "workload",
                                                json_text(screening->workloads.at[w]), "residual",
                                                json_text(residual), "terms",
                                                terms_to_json(&screening->factors, &anova)));
    }
    return tables;
}
