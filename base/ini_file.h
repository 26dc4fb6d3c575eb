/* An INI file as a list of entries with their line numbers. `;` or `#` starts a comment at the
 * start of a line or after white space, but not within quotes. `:` may stand for `=`. */
#pragma once
#include "base/error.h"

#include <stddef.h>

struct ini_entry {
    char *section;     /* "" before the first header */
    char *key, *value; /* both NULL in the entry for the header itself */
    size_t line;
};

struct ini_file {
    char *name;
    struct ini_entry *entries;
    size_t count, room;
};

/* On failure there is nothing to free. */
bool ini_file_read(const char *path, struct ini_file *file, struct error *error);
void ini_file_free(struct ini_file *file);
