/* Paths as the program names them, and as the overlay does. In both, the root is "". */
#pragma once
#include "workloads/linux/process.h"

enum { PATH_BYTES = 4096, NAME_BYTES = 255 };

/* Follows `relative` from `start`, resolving "." and ".." by the text alone. The caller frees the
 * result, as it does path_on_host's. */
char *path_join(const char *start, const char *relative);
char *path_on_host(const struct image *image, const char *path);
/* Whether the path is the folder or lies below it. */
bool path_is_within(const char *path, const char *folder);
