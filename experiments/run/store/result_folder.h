/* What makes a folder a folder of results: its format mark, and the lock of its one writer. */
#pragma once
#include "base/error.h"

#include <jansson.h>

bool result_folder_check(const char *folder, struct error *error);
/* Makes the folder if it is new or empty, and waits for its lock, which ends with `*descriptor`. */
bool result_folder_claim(const char *folder, int *descriptor, struct error *error);

/* One of its JSON files: "study.json", or "result.json" from the last command that finished. */
json_t *result_folder_load(const char *folder, const char *name, struct error *error);
bool result_folder_save(const char *folder, const char *name, const json_t *document,
                        struct error *error);
