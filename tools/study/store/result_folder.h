/* What makes a folder a folder of results: its format mark, and the lock of its one writer. */
#pragma once
#include "base/error.h"

#include <jansson.h>

bool result_folder_check(const char *folder, struct error *error);
/* Makes the folder if it is new or empty, and waits for its lock, which ends with `*descriptor`. */
bool result_folder_claim(const char *folder, int *descriptor, struct error *error);

/* The document of the last command that finished in the folder, as its --json would print it. */
json_t *result_folder_document(const char *folder, struct error *error);
/* Another of its JSON files, such as "study.json". */
json_t *result_folder_load(const char *folder, const char *name, struct error *error);
bool result_folder_save(const char *folder, const char *name, const json_t *document,
                        struct error *error);
