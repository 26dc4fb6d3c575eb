#include "experiments/machines/machines.h"

#include "base/allocate.h"
#include "base/ini_file.h"
#include "base/json.h"
#include "base/quote.h"
#include "base/text.h"
#include "base/warning.h"
#include "experiments/machines/champsim/configuration.h"
#include "experiments/machines/data.h"
#include "experiments/machines/device_file.h"
#include "experiments/machines/peer_parameters.h"
#include "experiments/modules/load.h"
#include "sim/dram/energy.h"
#include "sim/module/registry.h"

#include <string.h>
#include <strings.h>

enum { MACHINE_FILE_FORMAT = 1 };

static bool is_device(const char *key) {
    return strcasecmp(key, "dram.device") == 0;
}

static bool set_from(struct config *config, const char *key, const char *value, const char *place,
                     struct error *error) {
    if (!parameter_find(key, error)) return lead_to_our_parameter(key, error);
    if (!place) return config_set(config, key, value, error);
    const char *before = warnings_at(place);
    bool set = config_set(config, key, value, error);
    warnings_at(before);
    return set;
}

static bool apply_from(struct config *config, const char *key, const char *value,
                       const char *folder, struct error *error) {
    if (is_module_path(key, value)) return module_load(config, key, value, folder, error);
    if (!is_device(key)) return set_from(config, key, value, NULL, error);
    char *path = path_from(folder, value);
    bool loaded = device_load(is_file(path) ? path : value, &config->dram, error);
    free(path);
    /* The name as typed, so that the configuration does not depend on the working directory. */
    return loaded && config_set(config, key, value, error);
}

bool config_apply(struct config *config, const char *key, const char *value, struct error *error) {
    return apply_from(config, key, value, NULL, error);
}

static void append(struct recipe *recipe, const char *key, const char *value, const char *place,
                   const char *folder) {
    RESERVE(recipe->settings, recipe->room, recipe->count + 1);
    recipe->settings[recipe->count++] =
        (struct setting){copy_text(key), copy_text(value), copy_text(place), copy_text(folder)};
}

static const char *foreign_key(const struct recipe *recipe, const char *key) {
    for (size_t i = 0; recipe->foreign && i < recipe->foreign->count; i++)
        if (strcasecmp(recipe->foreign->at[i], key) == 0) return recipe->foreign->at[i];
    return NULL;
}

bool recipe_add(struct recipe *recipe, const char *key, const char *value, const char *place,
                const char *folder, struct error *error) {
    const char *foreign = foreign_key(recipe, key);
    if (foreign) {
        append(recipe, foreign, value, place, folder);
        return true;
    }
    struct config trial = config_default();
    bool sound = is_module_path(key, value) ? module_path_exists(key, value, folder, error)
                                            : set_from(&trial, key, value, place, error);
    if (!sound) return place && fail_at(error, "%s", place);
    append(recipe, parameter_find(key, error)->name, value, place, folder);
    return true;
}

void recipe_extend(struct recipe *recipe, const struct recipe *more) {
    for (const struct setting *s = more->settings; s && s < more->settings + more->count; s++)
        append(recipe, s->key, s->value, s->place, s->folder);
}

bool check_format(const char *value, unsigned newest, struct error *error) {
    uint64_t format = 0;
    if (!parse_count(value, &format, error) || !format)
        return fail(error, "the format is a number such as %u, not '%s'", newest, value);
    return format <= newest ||
           fail(error, "format %s needs a newer varisim; this one reads format %u", value, newest);
}

/* `first` is where the settings of this file start in the recipe. */
static bool add_entry(struct recipe *recipe, size_t first, const struct ini_entry *entry,
                      const char *place, const char *folder, struct error *error) {
    if (!strcasecmp(entry->key, "format"))
        return check_format(entry->value, MACHINE_FILE_FORMAT, error) ||
               fail_at(error, "%s", place);
    /* Under [l2], both `size` and `l2.size` are l2.size; a full name is good in any section. */
    char *key = format_text("%s%s%s", entry->section, *entry->section ? "." : "", entry->key);
    bool full = !parameter_find(key, error) && parameter_find(entry->key, error);
    bool added = recipe_add(recipe, full ? entry->key : key, entry->value, place, folder, error);
    free(key);
    if (!added) return false;
    const struct setting *last = &recipe->settings[recipe->count - 1];
    for (const struct setting *s = &recipe->settings[first]; s < last; s++)
        if (strcmp(s->key, last->key) == 0)
            return fail(error, "%s: %s was already set at %s", place, s->key, s->place);
    return true;
}

static bool add_machine_file(struct recipe *recipe, const char *path, struct error *error) {
    struct ini_file file;
    if (!ini_file_read(path, &file, error)) return false;
    char *folder = folder_of(path);
    bool added = file.count || fail(error, "%s: the machine file is empty", file.name);
    for (size_t i = 0, first = recipe->count; added && i < file.count; i++) {
        if (!file.entries[i].key) continue;
        without_quotes(file.entries[i].value);
        char *place = format_text("%s:%zu", file.name, file.entries[i].line);
        added = add_entry(recipe, first, &file.entries[i], place, folder, error);
        free(place);
    }
    free(folder);
    ini_file_free(&file);
    return added;
}

struct champsim_reading {
    struct recipe *recipe;
    const char *path, *folder;
};

static bool take_champsim_setting(void *context, const char *key, const char *value,
                                  struct error *error) {
    const struct champsim_reading *reading = context;
    if (!recipe_add(reading->recipe, key, value, NULL, reading->folder, error)) return false;
    reading->recipe->settings[reading->recipe->count - 1].place = copy_text(reading->path);
    return true;
}

static bool add_champsim_file(struct recipe *recipe, const char *path, struct error *error) {
    char *preset_path = data_find(DATA_MACHINES, CHAMPSIM_PRESET), *folder = folder_of(path);
    struct recipe preset = {0};
    struct config config;
    struct champsim_reading reading = {recipe, path, folder};
    bool added = (preset_path || fail(error, "the preset " CHAMPSIM_PRESET " is not installed")) &&
                 add_machine_file(&preset, preset_path, error) &&
                 recipe_resolve(&preset, &config, error);
    recipe_extend(recipe, &preset);
    added = added &&
            champsim_configuration_read(
                path, &config, (struct setting_receiver){take_champsim_setting, &reading}, error);
    recipe_free(&preset);
    free(folder);
    free(preset_path);
    return added;
}

bool recipe_add_file(struct recipe *recipe, const char *name, const char *folder,
                     struct error *error) {
    char *path = path_from(folder, name), *preset = data_find(DATA_MACHINES, name);
    bool added = false;
    if (is_file(path) && is_champsim_configuration(path)) {
        added = add_champsim_file(recipe, path, error);
    } else if (is_file(path) || preset) {
        added = add_machine_file(recipe, is_file(path) ? path : preset, error);
    } else if (strcasecmp(name, "default") == 0) {
        added = true;
    } else {
        char **presets = data_names(DATA_MACHINES);
        struct suggestion nearest = {.typed = name};
        suggestion_offer(&nearest, "default");
        for (char **known = presets; *known; known++) suggestion_offer(&nearest, *known);
        fail(error, "there is no machine file %s, and no such preset; the nearest is '%s'", path,
             nearest.best);
        data_names_free(presets);
    }
    free(preset);
    free(path);
    return added;
}

/* Names where the parameters that the message speaks of were set. */
static bool blame(const struct recipe *recipe, struct error *error) {
    for (size_t i = recipe->count; i--;) {
        const struct setting *setting = &recipe->settings[i];
        if (setting->place && strstr(error->text, setting->key))
            return fail_at(error, "%s", setting->place);
    }
    return false;
}

bool recipe_resolve(const struct recipe *recipe, struct config *config, struct error *error) {
    *config = config_default();
    const struct setting *device = NULL;
    for (size_t i = 0; i < recipe->count; i++)
        if (is_device(recipe->settings[i].key) && !foreign_key(recipe, "dram.device"))
            device = &recipe->settings[i];
    /* An error in a device names its own file, so an option need not be named too. */
    if (device && !apply_from(config, device->key, device->value, device->folder, error))
        return device->place && *device->place != '-' && fail_at(error, "%s", device->place);
    for (size_t i = 0; i < recipe->count; i++) {
        const struct setting *setting = &recipe->settings[i];
        if (is_device(setting->key) || foreign_key(recipe, setting->key)) continue;
        bool set = is_module_path(setting->key, setting->value)
                       ? module_load(config, setting->key, setting->value, setting->folder, error)
                       : set_from(config, setting->key, setting->value, setting->place, error);
        if (!set) return false;
    }
    if (!config_validate(config, error)) return blame(recipe, error);
    const char *flaw = dram_energy_flaw(&config->dram);
    if (flaw && config->memory.model == MEMORY_DRAM) warn_user_once("%s", flaw);
    return true;
}

void recipe_free(struct recipe *recipe) {
    for (size_t i = 0; i < recipe->count; i++) {
        free(recipe->settings[i].key);
        free(recipe->settings[i].value);
        free(recipe->settings[i].place);
        free(recipe->settings[i].folder);
    }
    free(recipe->settings);
    *recipe = (struct recipe){0};
}

json_t *config_to_json(const struct config *config) {
    json_t *object = json_object();
    const struct parameter *parameter = NULL;
    for (size_t i = 0; (parameter = config_parameter_at(config, i)); i++) {
        bool named = parameter->kind == PARAMETER_CHOICE || parameter->kind == PARAMETER_TEXT;
        json_object_set_new(object, parameter->name,
                            named ? json_text(config_text(config, parameter).text)
                                  : json_figure(config_number(config, parameter)));
    }
    return object;
}
