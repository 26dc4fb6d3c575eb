/* Hashes that tell whether an input has changed. They guard against mistakes, not forgery. */
#pragma once
#include <jansson.h>
#include <stdint.h>

uint64_t json_fingerprint(const json_t *value);
/* The size and CRC-64 of a regular file's bytes, as a string; null for anything else. */
json_t *file_fingerprint(const char *path);
