/* The only way from a program to the host's file system. It changes nothing, opens only regular
 * files and folders, and hides whatever describes the host itself. */
#pragma once
#include "base/bytes.h"

/* A program is a file that may be executed. */
enum host_kind { HOST_ABSENT, HOST_FILE, HOST_PROGRAM, HOST_FOLDER, HOST_LINK, HOST_REFUSED };

/* Zeros follow the bytes up to the end of a page. */
struct contents {
    const uint8_t *bytes;
    uint64_t size;
};

/* Does not follow a link at the path's end. */
enum host_kind host_examine(const char *path, uint64_t *size);
/* Appends each name in the folder with its NUL, in no useful order. */
void host_list(const char *path, struct buffer *names);
char *host_link_target(const char *path); /* "" if it cannot be read */

/* A copy stays as it is whatever happens to the file; a mapping costs only what is read. */
struct host_bytes {
    struct contents contents;
    bool mapped;
    int64_t modified; /* in nanoseconds; for the fingerprint, never for the program */
};

/* Copies a regular file of up to `copy_limit` bytes, and maps a larger one. On failure errno says
 * why. */
bool host_read(const char *path, uint64_t copy_limit, struct host_bytes *file);
/* A CRC-64 of the bytes. False if they are mapped from a file that has changed since. */
bool host_checksum(const char *path, const struct host_bytes *file, uint64_t *sum);
/* Frees the memory of a mapped file's pages, which come back when they are next read. */
void host_page_out(const struct host_bytes *file);
void host_release(struct host_bytes *file);
