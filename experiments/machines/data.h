/* The files that ship with varisim, found from any directory: in the source and build trees, or in
 * share/varisim beside an installed bin/. The caller frees each result. */
#pragma once
#include "base/paths.h"

enum data_kind {
    DATA_MACHINES,
    DATA_DEVICES,
    DATA_STUDIES,
    DATA_SAMPLES,
    DATA_PROGRAMS,
    DATA_PROBE
};

/* The file called `name`, with or without its extension and in any case; NULL if there is none. */
char *data_find(enum data_kind kind, const char *name);
/* Sorted, without extensions, and ending with NULL. */
char **data_names(enum data_kind kind);
void data_names_free(char **names);
