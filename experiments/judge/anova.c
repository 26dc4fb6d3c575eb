/* Analysis of variance: one-way, and two-way where the groups are all the combinations of two
 * factors. */
#include "base/json.h"
#include "experiments/judge/parts.h"

/* Numbers the levels of a factor in order of first appearance. */
static size_t level_of(json_t *levels, const struct judged_group *group, const char *factor) {
    const char *level = json_get_text(group->varied, factor);
    if (!json_object_get(levels, level))
        json_object_set_new(levels, level, json_integer((json_int_t)json_object_size(levels)));
    return (size_t)json_integer_value(json_object_get(levels, level));
}

static void add_terms(struct judgement *judgement, const char *const factors[2],
                      json_t *levels[2]) {
    size_t rows = json_object_size(levels[0]), columns = json_object_size(levels[1]);
    struct summary *cells = allocate(rows * columns, sizeof *cells);
    for (size_t i = 0; i < judgement->group_count; i++) {
        const struct judged_group *group = &judgement->groups[i];
        size_t row = level_of(levels[0], group, factors[0]);
        cells[row * columns + level_of(levels[1], group, factors[1])] = group->summary;
    }
    struct anova_two_way anova = anova_two_way(cells, rows, columns);
    free(cells);
    struct named_term *terms = judgement->two_way;
    terms[0] =
        (struct named_term){allocations_text(&judgement->memory, "%s", factors[0]), anova.rows};
    terms[1] =
        (struct named_term){allocations_text(&judgement->memory, "%s", factors[1]), anova.columns};
    terms[2] = (struct named_term){"interaction", anova.interaction};
    terms[3] = (struct named_term){"residual", anova.residual};
}

static void add_two_way(struct judgement *judgement) {
    json_t *varied = judgement->groups->varied;
    if (json_object_size(varied) != 2) return;
    void *first = json_object_iter(varied);
    const char *factors[] = {json_object_iter_key(first),
                             json_object_iter_key(json_object_iter_next(varied, first))};
    json_t *levels[] = {json_object(), json_object()};
    for (size_t i = 0; i < judgement->group_count; i++)
        for (size_t k = 0; k < 2; k++) level_of(levels[k], &judgement->groups[i], factors[k]);
    size_t rows = json_object_size(levels[0]), columns = json_object_size(levels[1]);
    if (rows > 1 && columns > 1 && rows * columns == judgement->group_count)
        add_terms(judgement, factors, levels);
    else if (rows * columns > judgement->group_count)
        judgement_warn(judgement,
                       "A two-way ANOVA needs every combination of %s and %s, so there is none.",
                       factors[0], factors[1]);
    json_decref(levels[0]);
    json_decref(levels[1]);
}

void add_anova(struct judgement *judgement) {
    size_t count = judgement->group_count;
    judgement->has_anova = count > 1 && !judgement->question.paired;
    if (!judgement->has_anova) return;
    struct summary *summaries = allocate(count, sizeof *summaries);
    for (size_t i = 0; i < count; i++) summaries[i] = judgement->groups[i].summary;
    judgement->anova = anova_one_way(summaries, count);
    free(summaries);
    add_two_way(judgement);
}
