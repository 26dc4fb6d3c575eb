/* A result file that appears whole or not at all, whatever stops the process or fills the disk.
 * "-" is standard output; devices and pipes are written directly. */
#pragma once
#include "base/error.h"

#include <stdio.h>

/* Open it before long work, so that a bad path is reported first. */
struct output {
    FILE *stream;
    char *path, *temporary;
    bool direct;
};

bool output_open(struct output *output, const char *path, struct error *error);
/* Each closes the output. Discarding a zeroed or closed output does nothing. */
bool output_commit(struct output *output, struct error *error);
void output_discard(struct output *output);
