/* The machine file as it is being worked out: each value, and where it came from. */
#pragma once
#include "sim/common/config.h"

#include <stdio.h>

enum value_origin { ORIGIN_PRESET, ORIGIN_READ, ORIGIN_MEASURED, VALUE_ORIGINS };

/* "preset", "read", "measured" */
const char *origin_name(enum value_origin origin);

struct probed_value {
    char *key, *value, *note;
    enum value_origin origin;
    bool unsteady;
};

struct machine_draft {
    const char *preset;
    struct probed_value *values;
    size_t count, room;
};

/* Starts with the preset's settings. */
bool draft_start(struct machine_draft *draft, const char *preset, struct error *error);
void draft_free(struct machine_draft *draft);

/* Each replaces any earlier value, and takes `note` over. A number is kept within its range. */
struct probed_value *draft_set_text(struct machine_draft *draft, const char *key, const char *value,
                                    enum value_origin origin, char *note);
struct probed_value *draft_set(struct machine_draft *draft, const char *key, double value,
                               enum value_origin origin, char *note);
/* Of a parameter that is a number; its default if it is not set. */
double draft_number(const struct machine_draft *draft, const char *key);

bool draft_resolve(const struct machine_draft *draft, struct config *config, struct error *error);
void draft_write(const struct machine_draft *draft, const char *title, FILE *stream);
