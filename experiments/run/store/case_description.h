/* A case as it is written down in a folder of results. */
#pragma once
#include "experiments/run/run.h"
#include "experiments/run/store/store.h"

/* All that decides its runs but the seed. Its fingerprint is the case's key. */
json_t *case_describe(const struct run_case *of);
/* {"folder", "command": [...]}: a command that does one of its runs alone, with "{seed}" for the
 * seed. NULL if there is none. */
json_t *case_repeat(const struct run_case *of, const json_t *description);
/* Makes such an object, and takes `command` over. */
json_t *repeat_in(const char *folder, json_t *command);
/* Has the store pass over those of its runs whose programs would now read other files, and warns.
 */
void case_forget_changed(const struct run_case *of, uint64_t key, struct run_store *store);
