/* Paths as the program names them, and as the overlay does. In both, the root is "". */
#pragma once
#include "base/bytes.h"

enum { PATH_BYTES = 4096, NAME_BYTES = 255 };

/* The program sees its working folder under this name, wherever that is on the host. Each "~"
 * stands for one of the folders above it, so that ".." works. */
#define WORKING_FOLDER "/~/~/~/~/~/~/~/~"

/* The caller frees each text that is returned. */

/* Follows `relative` from `start`, resolving "." and ".." by the text alone. */
char *path_join(const char *start, const char *relative);
/* From the program's name for a path to the host's, given the host's for the working folder. */
char *path_on_host(const char *directory, const char *path);
char *path_as_seen(const char *directory, const char *path); /* the other way */
/* Whether the path is the folder or lies below it. */
bool path_is_within(const char *path, const char *folder);
/* Whether it lies in /proc or /sys, which describe the simulated machine. */
bool path_is_invented(const char *path);
uint64_t path_hash(const char *path);
/* Sorts names that each end in a NUL, and drops those that repeat. */
void sort_names(struct buffer *names);
