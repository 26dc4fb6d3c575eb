/* From presets, machine files and KEY=VALUE settings to checked configurations. */
#pragma once
#include "base/options.h"
#include "sim/common/config.h"

#include <jansson.h>

enum { VARIANT_LIMIT = 10000 };

/* Settings in order, the later winning; but `dram.device` is loaded before all others, so that
 * explicit `dram.` keys win over it wherever they stand. A zeroed struct is the default machine. */
struct recipe {
    struct setting {
        char *key, *value;
        char *place, *folder; /* for messages, and for relative paths; either may be NULL */
    } * settings;
    size_t count, room;
    /* May be NULL. These keys belong to another simulator: they are kept, but never checked. */
    const struct words *foreign;
};

/* The key and the value are checked at once; how they go with the others, by recipe_resolve. */
bool recipe_add(struct recipe *recipe, const char *key, const char *value, const char *place,
                const char *folder, struct error *error);
bool recipe_add_setting(struct recipe *recipe, const char *key_equals_value, const char *place,
                        struct error *error);
/* A preset's name, or the path of a machine file or a ChampSim configuration as seen from `folder`
 * (NULL: the working directory). */
bool recipe_add_file(struct recipe *recipe, const char *name, const char *folder,
                     struct error *error);
void recipe_extend(struct recipe *recipe, const struct recipe *more);
bool recipe_resolve(const struct recipe *recipe, struct config *config, struct error *error);
void recipe_free(struct recipe *recipe);

/* The value of a file's `format` key. */
bool check_format(const char *value, unsigned newest, struct error *error);

/* config_set, but `dram.device` loads the device. The caller still calls config_validate. */
bool config_apply(struct config *config, const char *key, const char *value, struct error *error);

/* Every parameter by name: numbers as numbers (bytes, hertz), choices and text as strings. */
json_t *config_to_json(const struct config *config);

struct machine_options {
    struct words configs, settings, varied; /* -c, --set, --vary */
};

/* The one machine of a command that does not compare: at most one -c, then every --set. */
bool machine_resolve(const struct machine_options *options, struct config *config,
                     struct error *error);

struct variant {
    char *name; /* "l2.size=512KiB", "champsim", "champsim l2.ways=4 cores=2", or "default" */
    struct config config;
    json_t *varied;   /* {"l2.size": "512KiB"} */
    json_t *settings; /* the same for all that was set, varied or not */
};

/* Every combination of some parameters' values. A zeroed struct has one point and sets nothing. */
struct sweep {
    struct recipe *axes; /* each holds the values of one parameter */
    size_t count, room;
    bool repeats;                /* a value may be listed twice */
    const struct words *foreign; /* as in a recipe */
};

/* `values` has commas between them. */
bool sweep_add(struct sweep *sweep, const char *key, const char *values, const char *place,
               const char *folder, struct error *error);
size_t sweep_size(const struct sweep *sweep);
/* One point on top of `base`, whose name may be NULL. The variant is to be freed in any case. */
bool sweep_resolve(const struct sweep *sweep, size_t index, const char *base_name,
                   const struct recipe *base, struct variant *variant, struct error *error);
void sweep_free(struct sweep *sweep);

/* Each -c, with every --set, by every combination of the --vary values; the last varies fastest.
 * No two have the same name. */
struct variant *variants_resolve(const struct machine_options *options, size_t *count,
                                 struct error *error);
void variants_free(struct variant *variants, size_t count);
