/* Hashes that tell whether an input has changed. They guard against mistakes, not forgery. */
#pragma once
#include "base/options.h"

#include <jansson.h>

uint64_t bytes_fingerprint(const void *bytes, size_t size);
uint64_t json_fingerprint(const json_t *value);
/* The size and CRC-64 of a regular file's bytes, as a string; null for anything else. */
json_t *file_fingerprint(const char *path);
/* Of those words, or their parts after "=", that name files. */
json_t *named_files_fingerprint(const char *folder, const struct words *words);

/* Of the source code that decides a run's result; the build works it out. */
const char *model_fingerprint(void);
