/* What the readers of device files share. */
#pragma once
#include "base/bytes.h"
#include "base/ini_file.h"
#include "sim/common/config.h"

enum key_use {
    KEY_REQUIRED,
    KEY_EXPECTED, /* if it is missing, the fallback is used with a warning */
    KEY_OPTIONAL, /* with no parameter, it is for the reader's own code or has no bearing */
    KEY_IGNORED,  /* the other simulator ignores it in silence, and it has no bearing here */
    KEY_MISSPELT, /* the other simulator ignores it in silence; here it stands for `parameter` */
};

struct device_key {
    const char *section, *name;
    enum key_use use;
    const char *parameter; /* without "dram."; for KEY_MISSPELT, the right key */
    const char *fallback;  /* for KEY_EXPECTED, what the other simulator would use */
};

struct device_dialect {
    const char *simulator;
    const struct device_key *keys; /* ends with {0} */
    bool first_wins;               /* of a key that is given twice */
};

struct device_reading {
    const struct device_dialect *dialect;
    struct ini_file file;
    struct config config;
    struct buffer *warnings; /* one a line */
};

/* Sets every parameter that has a key of its own, and warns of keys that are unknown or repeated.
 */
bool device_read_keys(struct device_reading *reading, struct error *error);

/* NULL if the file does not have the key. */
const struct ini_entry *device_entry(const struct device_reading *reading, const char *name);
/* The index of the key's value among `choices`, which have '|' between them. These two leave the
 * result alone if the key is missing. */
bool device_choice(const struct device_reading *reading, const char *name, const char *choices,
                   size_t *index, struct error *error);
bool device_number(const struct device_reading *reading, const char *name, double least,
                   double *number, struct error *error);
/* `parameter` is without "dram.". Warnings get the entry's place, but the error does not. */
bool device_set(struct device_reading *reading, const struct ini_entry *entry,
                const char *parameter, const char *value, struct error *error);
/* Sets a parameter to a value that was worked out from the key `name`. */
bool device_derive(struct device_reading *reading, const char *name, const char *parameter,
                   double value, struct error *error);

/* `entry` gives the line, and may be NULL. */
__attribute__((format(printf, 3, 4))) void
device_warn(struct device_reading *reading, const struct ini_entry *entry, const char *format, ...);
/* Puts the entry's place before the error. Returns false. */
bool device_fail_at(const struct device_reading *reading, const struct ini_entry *entry,
                    struct error *error);

/* As many ranks as fit in a channel of this size, and at least one. */
double device_ranks_in(const struct dram_config *config, double mebibytes);
/* The model queues by bank, so a queue for a whole rank is split evenly, with a warning. */
bool device_split_rank_queue(struct device_reading *reading, const char *name, struct error *error);

bool own_device_read(struct device_reading *reading, struct error *error);
bool dramsim2_read_device(struct device_reading *reading, struct error *error);
bool dramsim2_read_system(struct device_reading *reading, struct error *error);
bool dramsim3_read(struct device_reading *reading, struct error *error);
