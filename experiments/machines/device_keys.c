#include "experiments/machines/device_keys.h"

#include "base/allocate.h"
#include "base/text.h"
#include "base/warning.h"
#include "experiments/machines/machines.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

void device_warn(struct device_reading *reading, const struct ini_entry *entry, const char *format,
                 ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text_list(format, arguments);
    va_end(arguments);
    if (entry)
        buffer_print(reading->warnings, "%s:%zu: %s\n", reading->file.name, entry->line, text);
    else
        buffer_print(reading->warnings, "%s: %s\n", reading->file.name, text);
    free(text);
}

bool device_fail_at(const struct device_reading *reading, const struct ini_entry *entry,
                    struct error *error) {
    if (!entry) return fail_at(error, "%s", reading->file.name);
    return fail_at(error, "%s:%zu", reading->file.name, entry->line);
}

static const struct ini_entry *entry_called(const struct device_reading *reading,
                                            const char *name) {
    const struct ini_entry *found = NULL;
    for (size_t i = 0; i < reading->file.count; i++) {
        const struct ini_entry *entry = &reading->file.entries[i];
        if (!entry->key || strcasecmp(entry->key, name) != 0) continue;
        found = entry;
        if (reading->dialect->first_wins) break;
    }
    return found;
}

const struct ini_entry *device_entry(const struct device_reading *reading, const char *name) {
    const struct ini_entry *entry = entry_called(reading, name);
    for (const struct device_key *key = reading->dialect->keys; !entry && key->name; key++)
        if (key->use == KEY_MISSPELT && strcmp(key->parameter, name) == 0)
            entry = entry_called(reading, key->name);
    return entry;
}

bool device_choice(const struct device_reading *reading, const char *name, const char *choices,
                   size_t *index, struct error *error) {
    const struct ini_entry *entry = device_entry(reading, name);
    if (!entry) return true;
    const char *choice = choices;
    for (*index = 0; *choice; ++*index) {
        size_t length = strcspn(choice, "|");
        if (strlen(entry->value) == length && strncasecmp(entry->value, choice, length) == 0)
            return true;
        choice += length + (choice[length] == '|');
    }
    fail(error, "%s '%.80s' is not supported; varisim models %s", name, entry->value, choices);
    return device_fail_at(reading, entry, error);
}

bool device_number(const struct device_reading *reading, const char *name, double least,
                   double *number, struct error *error) {
    const struct ini_entry *entry = device_entry(reading, name);
    if (!entry || (parse_real(entry->value, number, error) &&
                   (*number >= least || fail(error, "must be at least %g", least))))
        return true;
    fail_at(error, "%s", name);
    return device_fail_at(reading, entry, error);
}

bool device_set(struct device_reading *reading, const struct ini_entry *entry,
                const char *parameter, const char *value, struct error *error) {
    char *name = format_text("dram.%s", parameter);
    char *place = entry ? format_text("%s:%zu", reading->file.name, entry->line) : NULL;
    const char *before = warnings_at(place);
    bool set = config_apply(&reading->config, name, value, error);
    warnings_at(before);
    free(place);
    free(name);
    return set;
}

static bool set_parameter(struct device_reading *reading, const struct ini_entry *entry,
                          const char *parameter, const char *value, struct error *error) {
    if (device_set(reading, entry, parameter, value, error)) return true;
    if (entry && strcasecmp(entry->key, parameter) != 0) fail_at(error, "%s", entry->key);
    return device_fail_at(reading, entry, error);
}

bool device_derive(struct device_reading *reading, const char *name, const char *parameter,
                   double value, struct error *error) {
    char text[32];
    snprintf(text, sizeof text, "%.15g", value);
    return set_parameter(reading, device_entry(reading, name), parameter, text, error);
}

double device_ranks_in(const struct dram_config *config, double mebibytes) {
    double rank_bits = (double)(config->bank_groups * config->banks * config->rows) *
                       (double)(config->columns * config->bus_width);
    return fmax(floor(mebibytes * 8 * 1024 * 1024 / rank_bits), 1);
}

bool device_split_rank_queue(struct device_reading *reading, const char *name,
                             struct error *error) {
    const struct dram_config *dram = &reading->config.dram;
    double share = ceil((double)dram->bank_queue / (double)(dram->bank_groups * dram->banks));
    device_warn(reading, device_entry(reading, name),
                "varisim queues by bank, so the rank's queue becomes dram.bank_queue = %g", share);
    return device_derive(reading, name, "bank_queue", share, error);
}

static void warn_of_unknown(struct device_reading *reading, const struct ini_entry *entry) {
    struct suggestion suggestion = {.typed = entry->key};
    for (const struct device_key *key = reading->dialect->keys; key->name; key++)
        if (key->use <= KEY_OPTIONAL) suggestion_offer(&suggestion, key->name);
    device_warn(reading, entry, "the unknown key %.80s is ignored%s%s%s", entry->key,
                suggestion.best ? "; did you mean " : "", suggestion.best ? suggestion.best : "",
                suggestion.best ? "?" : "");
}

static void review_entry(struct device_reading *reading, const struct ini_entry *entry,
                         struct buffer *ignored) {
    const char *simulator = reading->dialect->simulator;
    const struct device_key *key = reading->dialect->keys;
    while (key->name && strcasecmp(key->name, entry->key) != 0) key++;
    if (!key->name) {
        warn_of_unknown(reading, entry);
        return;
    }
    const char *name = key->use == KEY_MISSPELT ? key->parameter : key->name;
    const struct ini_entry *used = device_entry(reading, name);
    if (used != entry)
        device_warn(reading, entry, "%s is ignored, because line %zu gives %s too", entry->key,
                    used->line, name);
    else if (key->use == KEY_IGNORED)
        buffer_print(ignored, "%s%s", ignored->size ? ", " : "", key->name);
    else if (key->use == KEY_MISSPELT)
        device_warn(reading, entry,
                    "%s is read as %s; %s ignores it in silence, and uses its default", key->name,
                    name, simulator);
    else if (strcasecmp(entry->section, key->section) != 0)
        device_warn(reading, entry, "%s is read, though %s looks for it only in [%s]", name,
                    simulator, key->section);
}

static bool read_key(struct device_reading *reading, const struct device_key *key,
                     struct error *error) {
    const struct ini_entry *entry = device_entry(reading, key->name);
    if (!key->parameter) return true;
    if (entry && entry->value[0] == '0' && entry->value[1] >= '1' && entry->value[1] <= '9')
        device_warn(reading, entry, "%s is read as decimal, despite its leading 0", key->name);
    if (entry) return set_parameter(reading, entry, key->parameter, entry->value, error);
    if (key->use == KEY_OPTIONAL) return true;
    device_warn(reading, NULL, "%s is missing, and is taken as %s, as in %s", key->name,
                key->fallback, reading->dialect->simulator);
    return set_parameter(reading, NULL, key->parameter, key->fallback, error);
}

static bool check_required(const struct device_reading *reading, struct error *error) {
    struct buffer names = {0}, lines = {0};
    const char *section = "";
    for (const struct device_key *key = reading->dialect->keys; key->name; key++) {
        if (key->use != KEY_REQUIRED || device_entry(reading, key->name)) continue;
        buffer_print(&names, "%s%s", names.size ? ", " : "", key->name);
        if (strcmp(section, key->section) != 0)
            buffer_print(&lines, "\n  [%s]", section = key->section);
        buffer_print(&lines, "\n  %s = VALUE", key->name);
    }
    bool whole =
        !names.size || fail(error, "%s: %s %s missing, which a %s file must give; add:%s",
                            reading->file.name, names.data, strchr(names.data, ',') ? "are" : "is",
                            reading->dialect->simulator, lines.data);
    buffer_free(&names);
    buffer_free(&lines);
    return whole;
}

bool device_read_keys(struct device_reading *reading, struct error *error) {
    struct buffer ignored = {0};
    for (size_t i = 0; i < reading->file.count; i++) {
        const struct ini_entry *entry = &reading->file.entries[i];
        if (entry->key && strcasecmp(entry->section, "thermal") != 0)
            review_entry(reading, entry, &ignored);
    }
    if (ignored.size)
        device_warn(reading, NULL, "ignored here, and in silence by %s: %s",
                    reading->dialect->simulator, ignored.data);
    buffer_free(&ignored);
    if (!check_required(reading, error)) return false;
    for (const struct device_key *key = reading->dialect->keys; key->name; key++)
        if (key->use <= KEY_OPTIONAL && !read_key(reading, key, error)) return false;
    return true;
}
