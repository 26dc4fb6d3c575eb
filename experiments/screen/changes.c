/* What an enhancement does to the rank sums (Yi et al., section 4.3). */
#include "experiments/import/names.h"
#include "experiments/screen/screening.h"

/* The count of names if it is not there. */
static size_t place_of(struct text_list names, const char *name) {
    size_t place = 0;
    while (place < names.count && !same_name(names.at[place], name)) place++;
    return place;
}

/* Counts the names that `other` lacks, and gives the place of the last. */
static size_t unmatched(struct text_list names, struct text_list other, size_t *last) {
    size_t count = 0;
    for (size_t i = 0; i < names.count; i++) {
        if (place_of(other, names.at[i]) < other.count) continue;
        *last = i;
        count++;
    }
    return count;
}

/* One name may differ, since there is only one thing that it can be; `renamed` is then set. */
static bool match(struct screen_result *result, struct text_list before, struct text_list after,
                  const char *what, size_t *renamed, struct error *error) {
    if (before.count != after.count)
        return fail(error, "there are %zu %s before and %zu after", before.count, what,
                    after.count);
    size_t gone = 0, lost = unmatched(before, after, &gone),
           gained = unmatched(after, before, renamed);
    if (lost > 1 || lost != gained)
        return fail(error, "the %s before and after differ, such as '%.200s'", what,
                    lost ? before.at[gone] : after.at[*renamed]);
    if (lost)
        text_list_add(&result->warnings, &result->memory, "'%s' is taken to be '%s'.",
                      after.at[*renamed], before.at[gone]);
    return true;
}

static struct text_list factor_names(const struct screen_stage *stage, struct allocations *memory) {
    struct text_list names = {0};
    for (size_t i = 0; i < stage->factor_count; i++)
        text_list_add(&names, memory, "%s", stage->factors[i].name);
    return names;
}

bool add_enhancement(struct screen_result *result, struct screen_stage after, const char *name,
                     struct error *error) {
    const struct screen_stage *before = &result->main;
    struct allocations *memory = &result->memory;
    struct text_list later_names = factor_names(&after, memory);
    size_t renamed = 0;
    if (!match(result, before->workloads, after.workloads, "workloads", &renamed, error) ||
        !match(result, factor_names(before, memory), later_names, "factors", &renamed, error))
        return false;
    after.name = allocations_text(memory, "%s", name);
    after.changes = allocations_add(memory, before->factor_count, sizeof *after.changes);
    for (size_t i = 0; i < before->factor_count; i++) {
        const struct screened_factor *factor = &before->factors[i];
        size_t place = place_of(later_names, factor->name);
        double sum = after.factors[place < later_names.count ? place : renamed].rank_sum;
        after.changes[after.change_count++] =
            (struct rank_change){factor->name, factor->rank_sum, sum, sum - factor->rank_sum};
    }
    result->enhancement = allocations_add(memory, 1, sizeof after);
    *result->enhancement = after;
    return true;
}
