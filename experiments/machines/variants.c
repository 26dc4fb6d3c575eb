#include "experiments/machines/machines.h"

#include "base/allocate.h"
#include "base/bytes.h"
#include "base/json.h"
#include "base/text.h"
#include "base/warning.h"
#include "sim/module/registry.h"

#include <string.h>

/* "KEY=VALUE" in place. */
static bool split_setting(char *text, char **key, char **value, struct error *error) {
    *value = strchr(text, '=');
    if (!*value) return fail(error, "'%s' is not KEY=VALUE", text);
    *(*value)++ = '\0';
    *key = trim(text);
    *value = trim(*value);
    return true;
}

bool recipe_add_setting(struct recipe *recipe, const char *text, const char *place,
                        struct error *error) {
    char *copy = copy_text(text), *key = NULL, *value = NULL;
    bool added = (split_setting(copy, &key, &value, error) || fail_at(error, "%s", place)) &&
                 recipe_add(recipe, key, value, place, NULL, error);
    free(copy);
    return added;
}

static bool add_base(struct recipe *recipe, const char *file, const struct words *settings,
                     struct error *error) {
    if (file && !recipe_add_file(recipe, file, NULL, error)) return false;
    for (size_t i = 0; i < settings->count; i++)
        if (!recipe_add_setting(recipe, settings->at[i], "--set", error)) return false;
    return true;
}

bool machine_resolve(const struct machine_options *options, struct config *config,
                     struct error *error) {
    if (options->configs.count > 1)
        return fail(error, "this command takes one -c; `varisim compare` takes several");
    struct recipe recipe = {0};
    const char *file = options->configs.count ? options->configs.at[0] : NULL;
    bool resolved = add_base(&recipe, file, &options->settings, error) &&
                    recipe_resolve(&recipe, config, error);
    recipe_free(&recipe);
    return resolved;
}

/* "1,25" is two values, but whoever typed it for a fraction may have meant 1.25. */
static void warn_of_decimal_comma(const struct recipe *axis, const char *values,
                                  const char *place) {
    struct error unused;
    const struct parameter *parameter = parameter_find(axis->settings->key, &unused);
    if (axis->count != 2 || !parameter || parameter->kind != PARAMETER_REAL) return;
    if (module_site_of(parameter->name, &(const char *){NULL})) return; /* mostly whole numbers */
    const char *whole = axis->settings[0].value, *fraction = axis->settings[1].value;
    if (strspn(values, "0123456789,") == strlen(values))
        warn_user_once("%s: %s = %s is read as two values; for one write %s.%s, and for two "
                       "'%s, %s'",
                       place, parameter->name, values, whole, fraction, whole, fraction);
}

bool sweep_add(struct sweep *sweep, const char *key, const char *values, const char *place,
               const char *folder, struct error *error) {
    RESERVE(sweep->axes, sweep->room, sweep->count + 1);
    struct recipe *axis = &sweep->axes[sweep->count++];
    *axis = (struct recipe){.foreign = sweep->foreign};
    char *copy = copy_text(values), *rest = copy;
    bool added = true;
    for (char *value = NULL; added && (value = strsep(&rest, ","));) {
        added = recipe_add(axis, key, value = trim(value), place, folder, error);
        for (size_t i = 0; added && i + 1 < axis->count; i++)
            if (strcmp(axis->settings[i].value, value) == 0)
                added = sweep->repeats || fail(error, "%s: %s is listed twice", place, value);
        if (added && sweep_size(sweep) > VARIANT_LIMIT)
            added = fail(error, "%s: more than the limit of %d machines", place, VARIANT_LIMIT);
    }
    free(copy);
    if (added) warn_of_decimal_comma(axis, values, place);
    for (size_t i = 0; added && i + 1 < sweep->count; i++)
        if (strcmp(sweep->axes[i].settings->key, axis->settings->key) == 0)
            added = fail(error, "%s: %s is varied twice", place, axis->settings->key);
    return added;
}

size_t sweep_size(const struct sweep *sweep) {
    size_t size = 1;
    for (size_t i = 0; i < sweep->count; i++) size *= sweep->axes[i].count;
    return size;
}

void sweep_free(struct sweep *sweep) {
    for (size_t i = 0; i < sweep->count; i++) recipe_free(&sweep->axes[i]);
    free(sweep->axes);
    *sweep = (struct sweep){0};
}

bool sweep_resolve(const struct sweep *sweep, size_t index, const char *base_name,
                   const struct recipe *base, struct variant *variant, struct error *error) {
    struct recipe recipe = {.foreign = base->foreign};
    struct buffer name = {0};
    recipe_extend(&recipe, base);
    buffer_print(&name, "%s", base_name ? base_name : sweep->count ? "" : "default");
    variant->varied = json_object();
    for (size_t i = 0, stride = sweep_size(sweep); i < sweep->count; i++) {
        const struct recipe *axis = &sweep->axes[i];
        stride /= axis->count;
        struct setting *setting = &axis->settings[index / stride % axis->count];
        recipe_extend(&recipe, &(struct recipe){.settings = setting, .count = 1});
        buffer_print(&name, "%s%s=%s", name.size ? " " : "", setting->key, setting->value);
        json_object_set_new(variant->varied, setting->key, json_text(setting->value));
    }
    variant->name = name.data;
    variant->settings = json_object();
    for (const struct setting *s = recipe.settings; s && s < recipe.settings + recipe.count; s++)
        json_object_set_new(variant->settings, s->key, json_text(s->value));
    bool resolved = recipe_resolve(&recipe, &variant->config, error);
    recipe_free(&recipe);
    return resolved || fail(error, "%s (in machine '%s')", error->text, variant->name);
}

static bool read_sweep(const struct words *varied, struct sweep *sweep, struct error *error) {
    bool read = true;
    for (size_t i = 0; read && i < varied->count; i++) {
        char *copy = copy_text(varied->at[i]), *key = NULL, *values = NULL;
        read = (split_setting(copy, &key, &values, error) || fail_at(error, "--vary")) &&
               sweep_add(sweep, key, values, "--vary", NULL, error);
        free(copy);
    }
    return read;
}

/* A machine may be compared with itself: the second is "NAME (2)". */
static void make_names_distinct(struct variant *variants, size_t count) {
    for (size_t i = count; i--;) {
        size_t earlier = 0;
        for (size_t j = 0; j < i; j++) earlier += strcmp(variants[j].name, variants[i].name) == 0;
        if (!earlier) continue;
        char *name = format_text("%s (%zu)", variants[i].name, earlier + 1);
        free(variants[i].name);
        variants[i].name = name;
    }
}

struct variant *variants_resolve(const struct machine_options *options, size_t *count,
                                 struct error *error) {
    struct sweep sweep = {.repeats = true};
    size_t files = options->configs.count ? options->configs.count : 1;
    bool resolved = read_sweep(&options->varied, &sweep, error) &&
                    (files * sweep_size(&sweep) <= VARIANT_LIMIT ||
                     fail(error, "more than the limit of %d machines", VARIANT_LIMIT));
    struct variant *variants =
        allocate(resolved ? files * sweep_size(&sweep) : 1, sizeof *variants);
    *count = 0;
    for (size_t i = 0; resolved && i < files; i++) {
        const char *file = options->configs.count ? options->configs.at[i] : NULL;
        const char *name = files > 1 || !sweep.count ? file : NULL;
        struct recipe base = {0};
        resolved = add_base(&base, file, &options->settings, error);
        for (size_t j = 0; resolved && j < sweep_size(&sweep); j++)
            resolved = sweep_resolve(&sweep, j, name, &base, &variants[(*count)++], error);
        recipe_free(&base);
    }
    sweep_free(&sweep);
    if (resolved) {
        make_names_distinct(variants, *count);
        return variants;
    }
    variants_free(variants, *count);
    *count = 0;
    return NULL;
}

void variants_free(struct variant *variants, size_t count) {
    for (size_t i = 0; i < count; i++) {
        free(variants[i].name);
        json_decref(variants[i].varied);
        json_decref(variants[i].settings);
    }
    free(variants);
}
