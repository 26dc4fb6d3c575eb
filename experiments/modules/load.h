/* Modules from the user's own files: a C file that includes varisim_module.h, or a folder of
 * ChampSim's. Only making a machine's configuration loads one; reading results never does. */
#pragma once
#include "sim/common/config.h"

#include <jansson.h>

/* Whether KEY=VALUE names a module by its path. */
bool is_module_path(const char *key, const char *value);
/* Only that it is there, as seen from `folder`, which may be NULL. */
bool module_path_exists(const char *key, const char *value, const char *folder,
                        struct error *error);
/* Compiles it if need be, and puts it in the configuration. */
bool module_load(struct config *config, const char *key, const char *value, const char *folder,
                 struct error *error);

/* {"l2.prefetcher": FINGERPRINT} for each that was loaded, or NULL if none was. */
json_t *module_fingerprints(const struct config *config);
