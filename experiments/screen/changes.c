/* What an enhancement does to the rank sums (Yi et al., section 4.3). */
#include "experiments/import/names.h"
#include "experiments/screen/screening.h"

static const char *name_of(const json_t *item) {
    return json_is_string(item) ? json_string_value(item) : json_get_text(item, "name");
}

static const json_t *find_named(const json_t *list, const char *name) {
    for (size_t i = 0; i < json_array_size(list); i++)
        if (same_name(name_of(json_array_get(list, i)), name)) return json_array_get(list, i);
    return NULL;
}

/* Counts the items that `other` lacks, and gives the last of them. */
static size_t unmatched(const json_t *list, const json_t *other, const json_t **last) {
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (find_named(other, name_of(json_array_get(list, i)))) continue;
        *last = json_array_get(list, i);
        count++;
    }
    return count;
}

/* One name may differ, since there is only one thing that it can be; `renamed` is then set. */
static bool match(const json_t *before, const json_t *after, const char *key,
                  const json_t **renamed, json_t *warnings, struct error *error) {
    const json_t *old = json_object_get(before, key), *new = json_object_get(after, key), *gone;
    if (json_array_size(old) != json_array_size(new))
        return fail(error, "there are %zu %s before and %zu after", json_array_size(old), key,
                    json_array_size(new));
    size_t lost = unmatched(old, new, &gone), gained = unmatched(new, old, renamed);
    if (lost > 1 || lost != gained)
        return fail(error, "the %s before and after differ, such as '%.200s'", key,
                    name_of(lost ? gone : *renamed));
    if (lost)
        json_append_text(warnings, "'%s' is taken to be '%s'.", name_of(*renamed), name_of(gone));
    return true;
}

bool add_rank_changes(const json_t *before, json_t *after, json_t *warnings, struct error *error) {
    const json_t *renamed = NULL, *factor = NULL;
    if (!match(before, after, "workloads", &renamed, warnings, error) ||
        !match(before, after, "factors", &renamed, warnings, error))
        return false;
    json_t *changes = json_array();
    size_t i = 0;
    json_array_foreach(json_object_get(before, "factors"), i, factor) {
        const json_t *later = find_named(json_object_get(after, "factors"), name_of(factor));
        double old = json_get_figure(factor, "rank_sum");
        double new = json_get_figure(later ? later : renamed, "rank_sum");
        json_array_append_new(changes, json_pack("{ss so so so}", "name", name_of(factor), "before",
                                                 json_figure(old), "after", json_figure(new),
                                                 "change", json_figure(new - old)));
    }
    json_object_set_new(after, "changes", changes);
    return true;
}
