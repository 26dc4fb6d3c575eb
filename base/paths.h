/* Paths and folders. The caller frees each text that is returned. */
#pragma once
#include "base/bytes.h"
#include "base/options.h"

/* `path` as seen from `folder`, which may be NULL for the working directory. */
char *path_from(const char *folder, const char *path);
char *folder_of(const char *path);
char *own_executable(void);

bool is_file(const char *path); /* it exists and is no folder, so it may be a pipe */
bool is_regular_file(const char *path);
bool is_folder(const char *path);
bool check_files_exist(const char *folder, const struct words *paths, struct error *error);

bool make_folders(const char *path, struct error *error);
/* Appends the bytes as they are, up to 1 GiB. "-" is standard input. */
bool read_whole_file(const char *path, struct buffer *bytes, struct error *error);
