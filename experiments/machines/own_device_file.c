/* Our own device files: `dram.` parameters under [dram]. */
#include "base/allocate.h"
#include "experiments/machines/device_keys.h"
#include "experiments/machines/machines.h"

#include <string.h>
#include <strings.h>

enum { DEVICE_FORMAT = 1 };

/* A default would be a timing of another device, and the results would look sound. */
static const char *const required[] = {"tCK",    "CL",    "CWL",    "tRCD",   "tRP",   "tRAS",
                                       "tRRD_S", "tFAW",  "tCCD_S", "tWTR_S", "tWR",   "tRTP",
                                       "tRFC",   "tREFI", "tCKE",   "tXP",    "tRTRS", NULL};
static const char *const required_with_groups[] = {"tRRD_L", "tCCD_L", "tWTR_L", NULL};
static const char *const expected[] = {
    "bank_groups", "banks", "rows",  "columns", "device_width", "bus_width", "BL",   "VDD", "IDD0",
    "IDD2P",       "IDD2N", "IDD3P", "IDD3N",   "IDD4R",        "IDD4W",     "IDD5", NULL};

static const struct parameter *parameter_called(const char *key) {
    struct error unused;
    char *name = format_text("dram.%s", key);
    const struct parameter *parameter = parameter_find(name, &unused);
    free(name);
    return parameter;
}

/* The last, whichever of the parameter's names it uses. */
static const struct ini_entry *entry_for(const struct device_reading *reading, const char *key) {
    const struct parameter *wanted = parameter_called(key);
    for (size_t i = reading->file.count; wanted && i--;) {
        const struct ini_entry *entry = &reading->file.entries[i];
        const struct parameter *set = entry->key ? parameter_called(entry->key) : NULL;
        if (set && set->offset == wanted->offset) return entry;
    }
    return NULL;
}

static bool read_entry(struct device_reading *reading, const struct ini_entry *entry,
                       struct error *error) {
    if (strcasecmp(entry->key, "format") == 0)
        return check_format(entry->value, DEVICE_FORMAT, error);
    if (strcasecmp(entry->section, "dram") != 0)
        return fail(error, "%.80s stands outside [dram]", entry->key);
    if (strcasecmp(entry->key, "device") == 0)
        return fail(error, "a device file cannot name another device");
    if (!device_set(reading, entry, entry->key, entry->value, error)) return false;
    const struct ini_entry *used = entry_for(reading, entry->key);
    if (used != entry)
        device_warn(reading, entry, "%s is ignored, because line %zu gives it too", entry->key,
                    used->line);
    return true;
}

static void list_lines_to_add(const struct device_reading *reading, const char *const *keys,
                              struct buffer *lines) {
    for (; *keys; keys++) {
        const struct parameter *parameter = parameter_called(*keys);
        if (!entry_for(reading, *keys))
            buffer_print(lines, "\n  %s = %s ; %s (%s in %s)", *keys,
                         parameter->kind == PARAMETER_REAL ? "NS" : "CYCLES", parameter->help,
                         parameter->initial, parameter_called("device")->initial);
    }
}

static bool check_timings(struct device_reading *reading, struct error *error) {
    struct dram_config *dram = &reading->config.dram;
    struct buffer lines = {0};
    list_lines_to_add(reading, required, &lines);
    if (dram->bank_groups > 1) list_lines_to_add(reading, required_with_groups, &lines);
    bool whole = !lines.size || fail(error, "%s: timings are missing; add them under [dram]:%s",
                                     reading->file.name, lines.data);
    buffer_free(&lines);
    if (!entry_for(reading, "tRRD_L")) dram->tRRD_L = dram->tRRD_S;
    if (!entry_for(reading, "tCCD_L")) dram->tCCD_L = dram->tCCD_S;
    if (!entry_for(reading, "tWTR_L")) dram->tWTR_L = dram->tWTR_S;
    return whole;
}

static void warn_of_defaults(struct device_reading *reading) {
    struct buffer list = {0};
    for (const char *const *key = expected; *key; key++)
        if (!entry_for(reading, *key))
            buffer_print(&list, "%s%s = %s", list.size ? ", " : "", *key,
                         parameter_called(*key)->initial);
    if (list.size)
        device_warn(reading, NULL, "missing, and so taken from %s: %s",
                    parameter_called("device")->initial, list.data);
    buffer_free(&list);
}

bool own_device_read(struct device_reading *reading, struct error *error) {
    for (size_t i = 0; i < reading->file.count; i++) {
        const struct ini_entry *entry = &reading->file.entries[i];
        if (entry->key && !read_entry(reading, entry, error))
            return device_fail_at(reading, entry, error);
    }
    if (!check_timings(reading, error)) return false;
    warn_of_defaults(reading);
    return true;
}
