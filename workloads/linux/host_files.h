/* A snapshot of the host's files, filled in as runs look at them. The host is asked about a path
 * once, so all runs see the same, and what they saw can be fingerprinted. Host threads may share
 * it.
 */
#pragma once
#include "base/error.h"
#include "workloads/linux/host.h"

#include <jansson.h>

struct host_files;

/* A path is looked for under `sysroot` first, unless that is NULL. `directory` is the working
 * folder, below which fingerprints name paths relatively; the root is "". */
struct host_files *host_files_create(const char *directory, const char *sysroot);
void host_files_destroy(struct host_files *files);

/* All that these give lasts as long as the snapshot. */
struct host_status {
    enum host_kind kind;
    uint64_t size;
    const char *path;   /* where it was found */
    const char *target; /* of a link */
};

struct host_status host_files_examine(struct host_files *files, const char *path);
/* Says that the program was told the size, which then belongs in the fingerprint. */
void host_files_note_size(struct host_files *files, const char *path);
/* Each name with its NUL. */
struct contents host_files_list(struct host_files *files, const char *path);
/* On failure errno says why. */
bool host_files_read(struct host_files *files, const char *path, struct contents *contents);
uint64_t host_files_checksum(struct host_files *files, const char *path); /* of a file read */
void host_files_page_out(struct host_files *files);

/* An object with a line of text for each path that was looked at. */
json_t *host_files_fingerprint(struct host_files *files);
/* Looks at the same paths. The error names one that differs. */
bool host_files_match(struct host_files *files, const json_t *fingerprint, struct error *error);
