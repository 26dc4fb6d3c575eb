/* The keys of a ChampSim configuration, from its config/parse.py and config/instantiation_file.py
 * at the tags 2022-01, 2023-08 and 2024-12. */
#pragma once
#include "base/options.h"

#include <jansson.h>

/* Refuses an unknown key or a value of the wrong kind, and turns sizes such as "32kB" into numbers.
 * Adds each key that has no effect here to `unused`, once; words_free_all frees them. */
bool champsim_check_keys(json_t *document, struct words *unused, struct error *error);

/* Whether the key says something of a core, and so may also stand at the top. */
bool champsim_is_core_key(const char *key);
