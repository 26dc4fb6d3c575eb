#include "experiments/machines/device_file.h"

#include "base/allocate.h"
#include "base/paths.h"
#include "base/quote.h"
#include "base/text.h"
#include "base/warning.h"
#include "experiments/machines/data.h"
#include "experiments/machines/device_keys.h"

#include <string.h>
#include <strings.h>

enum { ENTRY_LIMIT = 2000, WARNING_LIMIT = 20 };

/* The format is told by the first header or key that belongs to only one. */
static bool read_device(struct device_reading *reading, struct error *error) {
    for (size_t i = 0; i < reading->file.count; i++) {
        const struct ini_entry *entry = &reading->file.entries[i];
        if (strcasecmp(entry->section, "dram") == 0) return own_device_read(reading, error);
        if (strcasecmp(entry->section, "dram_structure") == 0) return dramsim3_read(reading, error);
        if (entry->key && !*entry->section &&
            (!strcasecmp(entry->key, "tCK") || !strcasecmp(entry->key, "NUM_BANKS")))
            return dramsim2_read_device(reading, error);
    }
    return fail(error,
                "%s is no device file: it has neither [dram] (varisim), [dram_structure] "
                "(DRAMsim3), nor a tCK outside any section (DRAMSim2)",
                reading->file.name);
}

/* A check of the values together starts with a parameter's name; this finds where it was set. */
static const struct ini_entry *entry_blamed(const struct device_reading *reading,
                                            const char *message) {
    if (!reading->dialect || strncmp(message, "dram.", 5) != 0) return NULL;
    size_t length = strcspn(message += 5, " ");
    for (const struct device_key *key = reading->dialect->keys; key->name; key++)
        if (key->parameter && strlen(key->parameter) == length &&
            strncmp(key->parameter, message, length) == 0)
            return device_entry(reading, key->name);
    return NULL;
}

static bool read_file(struct device_reading *reading, const char *path,
                      bool (*read)(struct device_reading *, struct error *), struct error *error) {
    if (!ini_file_read(path, &reading->file, error)) return false;
    for (size_t i = 0; i < reading->file.count; i++) {
        /* Both DRAMSims allow a comment that touches the value. */
        char *value = reading->file.entries[i].value;
        if (!value) continue;
        value[strcspn(value, ";")] = '\0';
        const char *clean = without_quotes(trim(value));
        memmove(value, clean, strlen(clean) + 1);
    }
    bool good = (reading->file.count <= ENTRY_LIMIT ||
                 fail(error, "%s: more than the limit of %d keys", path, ENTRY_LIMIT)) &&
                read(reading, error) &&
                (dram_config_validate(&reading->config.dram, error) ||
                 device_fail_at(reading, entry_blamed(reading, error->text), error));
    ini_file_free(&reading->file);
    return good;
}

/* Once, since a study may load one device for each of many configurations. */
static void warn_of_lines(char *warnings) {
    size_t count = 0;
    for (char *rest, *line = strtok_r(warnings, "\n", &rest); line;
         line = strtok_r(NULL, "\n", &rest))
        if (++count <= WARNING_LIMIT) warn_user_once("%s", line);
    if (count > WARNING_LIMIT)
        warn_user_once("and %zu more about this device", count - WARNING_LIMIT);
}

static char *find_device(const char *name, struct error *error) {
    if (is_file(name)) return copy_text(name);
    char *path = data_find(DATA_DEVICES, name);
    if (path) return path;
    struct buffer list = {0};
    char **presets = data_names(DATA_DEVICES);
    for (char **preset = presets; *preset; preset++)
        buffer_print(&list, "%s%s", list.size ? ", " : "", *preset);
    fail(error, "the device '%s' is neither a file nor a preset (%s)", name,
         list.data ? list.data : "none is installed");
    buffer_free(&list);
    data_names_free(presets);
    return NULL;
}

bool device_load(const char *name, struct dram_config *config, struct error *error) {
    struct buffer warnings = {0};
    struct device_reading reading = {.config = config_default(), .warnings = &warnings};
    char *device = copy_text(name), *system = is_file(name) ? NULL : strrchr(device, '+');
    if (system) *system++ = '\0';
    char *path = find_device(device, error);
    bool loaded = path && read_file(&reading, path, read_device, error) &&
                  (!system || read_file(&reading, system, dramsim2_read_system, error));
    if (warnings.size) warn_of_lines(warnings.data);
    if (loaded) {
        *config = reading.config.dram;
        strncpy(config->device, name, sizeof config->device - 1);
    }
    buffer_free(&warnings);
    free(path);
    free(device);
    return loaded;
}
