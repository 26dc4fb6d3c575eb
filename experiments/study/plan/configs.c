/* [config] and [sweep] sections, and the machine keys of [study]. */
#include "experiments/study/plan/reading.h"

#include "base/allocate.h"
#include "base/json.h"
#include "base/text.h"

#include <string.h>
#include <strings.h>

static const struct variation_source {
    const char *name, *parameter, *on, *off;
} sources[] = {
    {"latency", "perturb.max", "4", "0"},
    {"pages", "os.pages", "random", "first-touch"},
    {"scheduler", "perturb.scheduler", "on", "off"},
    {"refresh", "perturb.refresh", "on", "off"},
    {"start-skew", "perturb.start_skew", "1000", "0"},
};

/* Switches on the sources that are named, and off the others. */
static bool add_variation(struct recipe *recipe, const char *names, const char *place,
                          struct error *error) {
    bool on[COUNT_OF(sources)] = {0}, added = true;
    char *copy = copy_text(names), *rest = copy;
    for (const char *name = NULL; added && (name = strsep(&rest, ", +\t"));) {
        added = !*name || strcasecmp(name, "none") == 0;
        for (size_t i = 0; i < COUNT_OF(sources); i++)
            if (!strcasecmp(name, sources[i].name) || !strcasecmp(name, "all"))
                added = on[i] = true;
        if (!added)
            fail(error,
                 "%s: '%.80s' is not one of latency, pages, scheduler, refresh, start-skew, all, "
                 "none",
                 place, name);
    }
    free(copy);
    for (size_t i = 0; added && i < COUNT_OF(sources); i++)
        added = recipe_add(recipe, sources[i].parameter, on[i] ? sources[i].on : sources[i].off,
                           place, NULL, error);
    return added;
}

/* What a configuration is made of. */
struct config_parts {
    const struct ini_entry *machine;
    struct recipe settings;
    struct sweep sweep;
};

static bool add_entry(struct study_reading *reading, const struct ini_entry *entry, bool is_axis,
                      struct config_parts *parts) {
    const struct study *study = reading->study;
    struct error *error = &reading->error;
    char *place = format_text("%s:%zu", study->file.name, entry->line);
    bool added = true;
    if (!is_axis && !strcasecmp(entry->key, "machine"))
        parts->machine = entry;
    else if (!is_axis && !strcasecmp(entry->key, "variation"))
        added = add_variation(&parts->settings, entry->value, place, error);
    else if (is_axis || strchr(entry->value, ','))
        added = sweep_add(&parts->sweep, entry->key, entry->value, place, study->folder, error);
    else
        added = recipe_add(&parts->settings, entry->key, entry->value, place, study->folder, error);
    free(place);
    return added || note_mistake(reading, 0);
}

/* `variation` goes first, so that a parameter beside it can say how much. */
static bool add_section(struct study_reading *reading, const struct study_section *section,
                        struct config_parts *parts) {
    bool added = true;
    for (int pass = 0; pass < 2; pass++) {
        FOR_EACH_ENTRY(entry, section) {
            if ((strcasecmp(entry->key, "variation") != 0) != pass) continue;
            if (section->kind == SECTION_STUDY && !is_machine_key(reading, entry->key)) continue;
            added &= add_entry(reading, entry, section->kind == SECTION_SWEEP, parts);
            if (sweep_size(&parts->sweep) > VARIANT_LIMIT) return false;
        }
    }
    return added;
}

static bool add_command_line(struct study_reading *reading, struct recipe *settings) {
    const struct machine_options *typed = &reading->typed->machine;
    if (typed->configs.count > 1) return complain(reading, 0, "a study takes one -c");
    for (size_t i = 0; i < typed->settings.count; i++)
        if (!recipe_add_setting(settings, typed->settings.at[i], "--set", &reading->error))
            return note_mistake(reading, 0);
    return true;
}

/* The later wins: the machine file, [study], --set, the section, and what is swept. */
static bool gather(struct study_reading *reading, const struct study_section *section,
                   struct config_parts *parts, struct recipe *base) {
    const struct words *typed = &reading->typed->machine.configs;
    bool good = true;
    FOR_EACH_SECTION(general, reading, SECTION_STUDY) good &= add_section(reading, general, parts);
    good &= add_command_line(reading, &parts->settings);
    if (typed->count) parts->machine = NULL;
    if (section) good &= add_section(reading, section, parts);
    FOR_EACH_SECTION(sweep, reading, SECTION_SWEEP) good &= add_section(reading, sweep, parts);
    const struct ini_entry *machine = parts->machine;
    if (machine && !recipe_add_file(base, machine->value, reading->study->folder, &reading->error))
        return note_mistake(reading, machine->line);
    if (!machine && typed->count && !recipe_add_file(base, typed->at[0], NULL, &reading->error))
        return note_mistake(reading, 0);
    recipe_extend(base, &parts->settings);
    return good;
}

static void note_axis(json_t *axes, const struct recipe *axis) {
    json_t *values = NULL, *known = NULL;
    size_t i = 0;
    json_array_foreach(axes, i, known) {
        if (strcmp(json_get_text(known, "parameter"), axis->settings->key) == 0)
            values = json_object_get(known, "values");
    }
    if (!values)
        json_array_append_new(axes,
                              json_pack("{so so}", "parameter", json_text(axis->settings->key),
                                        "values", values = json_array()));
    for (size_t k = 0; k < axis->count; k++) {
        bool listed = false;
        json_array_foreach(values, i, known) {
            listed |= strcmp(json_string_value(known), axis->settings[k].value) == 0;
        }
        if (!listed) json_array_append_new(values, json_text(axis->settings[k].value));
    }
}

static void add_points(struct study_reading *reading, const struct study_section *section,
                       const struct sweep *sweep, const struct recipe *base) {
    struct study *study = reading->study;
    size_t line = section ? section->line : 1, total = study->config_count + sweep_size(sweep);
    if (total > VARIANT_LIMIT) {
        complain(reading, line, "more than the limit of %d machines", VARIANT_LIMIT);
        return;
    }
    study->configs = reallocate(study->configs, total, sizeof *study->configs);
    study->config_sections = reallocate(study->config_sections, total, sizeof(char *));
    for (size_t i = 0; i < sweep_size(sweep); i++) {
        study->config_sections[study->config_count] = section ? section->name : NULL;
        struct variant *variant = &study->configs[study->config_count++];
        if (sweep_resolve(sweep, i, section ? section->name : NULL, base, variant, &reading->error))
            continue;
        note_mistake(reading, strstr(reading->error.text, study->file.name) ? 0 : line);
        return;
    }
    for (size_t i = 0; i < sweep->count; i++) note_axis(study->axes, &sweep->axes[i]);
}

static void read_config(struct study_reading *reading, const struct study_section *section) {
    const struct words *foreign = &reading->study->foreign;
    struct config_parts parts = {.settings.foreign = foreign, .sweep.foreign = foreign};
    struct recipe base = {.foreign = foreign};
    if (gather(reading, section, &parts, &base)) add_points(reading, section, &parts.sweep, &base);
    recipe_free(&base);
    recipe_free(&parts.settings);
    sweep_free(&parts.sweep);
}

/* The baseline goes first. Seeds come from names, so the order changes no run. */
static void choose_baseline(struct study_reading *reading) {
    struct study *study = reading->study;
    struct suggestion nearest = {.typed = study->options.baseline};
    for (size_t i = 0; i < study->config_count; i++) {
        struct variant chosen = study->configs[i];
        const char *section = study->config_sections[i];
        suggestion_offer(&nearest, chosen.name);
        if (strcmp(chosen.name, nearest.typed) != 0) continue;
        memmove(study->configs + 1, study->configs, i * sizeof chosen);
        memmove((void *)(study->config_sections + 1), (void *)study->config_sections,
                i * sizeof section);
        *study->configs = chosen;
        *study->config_sections = section;
        return;
    }
    complain(reading, line_of(reading, &(struct study_section){0}, "baseline"),
             "the baseline '%.200s' is no configuration; did you mean '%s'?", nearest.typed,
             nearest.best);
}

void read_configs(struct study_reading *reading) {
    bool any = false;
    FOR_EACH_SECTION(section, reading, SECTION_CONFIG) {
        read_config(reading, section);
        any = true;
    }
    if (!any) read_config(reading, NULL);
    if (reading->study->options.baseline && !reading->mistake_count) choose_baseline(reading);
}
