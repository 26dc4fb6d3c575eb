/* Puts a dataset's groups, and the values within them, in order. */
#include "base/allocate.h"
#include "experiments/import/dataset/dataset.h"

#include <string.h>

/* Whether the keys tell which rows belong together: no group repeats one, and groups share some.
 * Row numbers and seeds that run on from group to group do not. */
static bool keys_can_pair(const struct dataset *dataset) {
    size_t *last_seen = allocate(dataset->keys.names.count, sizeof *last_seen);
    bool shared = false, repeated = false;
    for (size_t k = 0; k < dataset->names.names.count; k++) {
        for (size_t i = 0; i < dataset->bins[k].count; i++) {
            size_t *seen = &last_seen[dataset->bins[k].origins[i].key];
            repeated |= *seen == k + 1;
            shared |= *seen != 0;
            *seen = k + 1;
        }
    }
    free(last_seen);
    return shared && !repeated;
}

static bool fail_for_lack(const struct dataset *dataset, size_t lacking, size_t key,
                          struct error *error) {
    for (size_t k = 0; k < dataset->names.names.count; k++) {
        for (size_t i = 0; i < dataset->bins[k].count; i++) {
            if (dataset->bins[k].origins[i].key != key) continue;
            char *place = dataset_place(dataset, dataset->bins[k].origins[i]);
            fail(error, "%s: %.80s '%.80s' has no partner in %.80s", place, dataset->key_name,
                 dataset->keys.names.at[key], dataset->names.names.at[lacking]);
            free(place);
            return false;
        }
    }
    return false;
}

/* Rows that share a key become their mean. */
static bool order_by_key(struct dataset *dataset, size_t index, bool *averaged,
                         struct error *error) {
    struct bin *bin = &dataset->bins[index];
    size_t count = dataset->keys.names.count, terms = dataset->terms.count;
    struct bin ordered = {.levels = json_incref(bin->levels),
                          .values = allocate(count, sizeof *bin->values),
                          .terms = allocate(count * terms, sizeof *bin->terms),
                          .origins = allocate(count, sizeof *bin->origins),
                          .count = count};
    double *rows = allocate(count, sizeof *rows);
    for (size_t i = 0; i < bin->count; i++) rows[bin->origins[i].key]++;
    for (size_t i = 0; i < bin->count; i++) {
        size_t key = bin->origins[i].key;
        if (!ordered.origins[key].failed) ordered.origins[key] = bin->origins[i];
        ordered.values[key] += bin->values[i] / rows[key];
        for (size_t k = 0; k < terms; k++)
            ordered.terms[key * terms + k] += bin->terms[i * terms + k] / rows[key];
    }
    size_t key = 0;
    while (key < count && rows[key] > 0) key++;
    free(rows);
    *averaged |= bin->count > count;
    bin_free(key < count ? &ordered : bin);
    if (key < count) return fail_for_lack(dataset, index, key, error);
    *bin = ordered;
    return true;
}

bool dataset_pair(struct dataset *dataset, const struct input_options *options,
                  struct error *error) {
    const struct words *names = &dataset->names.names;
    bool by_key = options->pair_by || keys_can_pair(dataset), averaged = false;
    for (size_t k = 0; k < names->count; k++) {
        if (by_key && !order_by_key(dataset, k, &averaged, error)) return false;
        if (dataset->bins[k].count != dataset->bins[0].count)
            return fail(
                error,
                "%.80s has %zu values and %.80s has %zu, so they cannot be paired in order; "
                "--pair-by names a column that matches them",
                names->at[0], dataset->bins[0].count, names->at[k], dataset->bins[k].count);
    }
    if (averaged)
        dataset_warn(dataset, "Rows of one group with the same %s count as their mean.",
                     dataset->key_name);
    if (!by_key) {
        free(dataset->key_name);
        dataset->key_name = copy_text("order");
    }
    return true;
}

bool dataset_lead_with(struct dataset *dataset, const char *name, struct error *error) {
    struct words *names = &dataset->names.names;
    size_t at = 0;
    while (at < names->count && strcmp(names->at[at], name) != 0) at++;
    for (size_t i = 0; i < names->count && at == names->count; i++)
        if (same_name(names->at[i], name)) at = i;
    if (at == names->count) {
        struct listing all = {.most = 12};
        for (size_t i = 0; i < names->count; i++) listing_add(&all, names->at[i]);
        char *text = listing_finish(&all);
        fail(error, "there is no group '%.80s'; the groups are %s", name, text);
        free(text);
        return false;
    }
    struct bin bin = dataset->bins[at];
    name = names->at[at];
    memmove(dataset->bins + 1, dataset->bins, at * sizeof bin);
    memmove(names->at + 1, names->at, at * sizeof name);
    dataset->bins[0] = bin;
    names->at[0] = name;
    return true;
}
