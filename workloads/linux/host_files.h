/* The only way from a program to the host's files. It reads regular files and folders, and hides
 * whatever describes the host itself. Host threads may share it. */
#pragma once
#include "base/bytes.h"

enum host_kind { HOST_ABSENT, HOST_FILE, HOST_FOLDER, HOST_REFUSED };

/* Zeros follow the bytes up to the end of a page. */
struct contents {
    const uint8_t *bytes;
    uint64_t size;
};

struct host_files;

struct host_files *host_files_create(void);
void host_files_destroy(struct host_files *files);

enum host_kind host_examine(const char *path, uint64_t *size);
/* Appends each name in the folder with its NUL, in no useful order. */
void host_list(const char *path, struct buffer *names);
/* A regular file's bytes, read once and then kept for all runs. On failure errno says why. */
bool host_contents(struct host_files *files, const char *path, struct contents *contents);
