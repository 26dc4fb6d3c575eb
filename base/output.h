/* A result file that appears whole or not at all, whatever stops the process or fills the disk.
 * It keeps the mode of the file that it replaces, and is on the disk, with its name, once
 * committed.
 * "-" is standard output; devices and pipes are written directly. */
#pragma once
#include "base/error.h"

#include <stdio.h>

struct output {
    FILE *stream;
    char *path;
    size_t claim; /* see files_in_use.h */
    bool direct, linkable;
};

/* Open it before long work, so that a bad path is reported first. It refuses to replace a file
 * that this process reads, or that another open output names. */
bool output_open(struct output *output, const char *path, struct error *error);
/* The same without those refusals, for a file of our own that we read and then write anew. */
bool output_rewrite(struct output *output, const char *path, struct error *error);

/* Each closes the output. Discarding a zeroed or closed output does nothing. */
bool output_commit(struct output *output, struct error *error);
void output_discard(struct output *output);

/* Makes a new name in the folder of `path` outlast a crash, which syncing the file does not. */
bool sync_folder_of(const char *path);
