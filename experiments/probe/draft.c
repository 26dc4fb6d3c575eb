#include "experiments/probe/draft.h"

#include "base/allocate.h"
#include "experiments/machines/data.h"
#include "experiments/machines/machines.h"
#include "sim/module/registry.h"

#include <assert.h>
#include <math.h>
#include <string.h>

const char *origin_name(enum value_origin origin) {
    static const char *const names[VALUE_ORIGINS] = {"preset", "read", "measured"};
    return names[origin];
}

static const struct parameter *parameter_called(const char *key) {
    struct error never;
    const struct parameter *parameter = parameter_find(key, &never);
    assert(parameter);
    return parameter;
}

/* A module's parameter comes just after the one that chooses the module. */
static size_t rank_of(const char *key) {
    const char *rest = NULL;
    const struct module_site *site = module_site_of(key, &rest);
    size_t rank = 0;
    while (strcmp(parameter_at(rank)->name, site ? site->name : key) != 0) rank++;
    return 2 * rank + (site != NULL);
}

/* In the order of the parameters' table, which has core.width before the widths that it sets. */
static struct probed_value *entry_for(struct machine_draft *draft, const char *key) {
    size_t at = 0, rank = rank_of(key);
    for (; at < draft->count && rank_of(draft->values[at].key) <= rank; at++)
        if (strcmp(draft->values[at].key, key) == 0) return &draft->values[at];
    RESERVE(draft->values, draft->room, draft->count + 1);
    memmove(draft->values + at + 1, draft->values + at,
            (draft->count++ - at) * sizeof *draft->values);
    draft->values[at] = (struct probed_value){.key = copy_text(key)};
    return &draft->values[at];
}

struct probed_value *draft_set_text(struct machine_draft *draft, const char *key, const char *value,
                                    enum value_origin origin, char *note) {
    struct probed_value *entry = entry_for(draft, key);
    free(entry->value);
    free(entry->note);
    *entry = (struct probed_value){entry->key, copy_text(value), note, origin, false};
    return entry;
}

struct probed_value *draft_set(struct machine_draft *draft, const char *key, double value,
                               enum value_origin origin, char *note) {
    const struct parameter *parameter = parameter_called(key);
    struct config config = config_default();
    struct error never;
    char *digits = format_text("%.0f", fmin(fmax(value, parameter->least), parameter->most));
    config_set(&config, key, digits, &never);
    free(digits);
    return draft_set_text(draft, key, config_text(&config, parameter).text, origin, note);
}

double draft_number(const struct machine_draft *draft, const char *key) {
    struct config config = config_default();
    struct error never;
    for (size_t i = 0; i < draft->count; i++)
        if (strcmp(draft->values[i].key, key) == 0)
            config_set(&config, key, draft->values[i].value, &never);
    return config_number(&config, parameter_called(key));
}

bool draft_start(struct machine_draft *draft, const char *preset, struct error *error) {
    *draft = (struct machine_draft){.preset = preset};
    struct recipe recipe = {0};
    char *path = data_find(DATA_MACHINES, preset);
    bool read = path ? recipe_add_file(&recipe, path, NULL, error)
                     : fail(error, "the preset %s is not installed", preset);
    free(path);
    for (size_t i = 0; i < recipe.count; i++)
        draft_set_text(draft, recipe.settings[i].key, recipe.settings[i].value, ORIGIN_PRESET,
                       NULL);
    recipe_free(&recipe);
    return read;
}

void draft_free(struct machine_draft *draft) {
    for (size_t i = 0; i < draft->count; i++) {
        free(draft->values[i].key);
        free(draft->values[i].value);
        free(draft->values[i].note);
    }
    free(draft->values);
}

bool draft_resolve(const struct machine_draft *draft, struct config *config, struct error *error) {
    struct recipe recipe = {0};
    bool good = true;
    for (size_t i = 0; good && i < draft->count; i++)
        good = recipe_add(&recipe, draft->values[i].key, draft->values[i].value, NULL, NULL, error);
    good = good && recipe_resolve(&recipe, config, error);
    recipe_free(&recipe);
    return good;
}

void draft_write(const struct machine_draft *draft, const char *title, FILE *stream) {
    enum { COMMENT_COLUMN = 36 };
    fprintf(stream, "; %s\n; What is not listed has varisim's default.\nformat = 1\n", title);
    const char *previous = "";
    for (const struct probed_value *v = draft->values; v < draft->values + draft->count; v++) {
        size_t group = strcspn(v->key, ".");
        if (v->key[group] && strncmp(previous, v->key, group + 1) != 0) fputc('\n', stream);
        previous = v->key;
        int width = fprintf(stream, "%s = %s ", v->key, v->value);
        fprintf(stream, "%*s; %s%s%s%s%s%s\n", width < COMMENT_COLUMN ? COMMENT_COLUMN - width : 0,
                "", origin_name(v->origin), v->origin == ORIGIN_PRESET ? " " : "",
                v->origin == ORIGIN_PRESET ? draft->preset : "", v->unsteady ? ", unsteady" : "",
                v->note ? ": " : "", v->note ? v->note : "");
    }
}
