/* The files that this process reads and those that it is about to replace, so that no result is
 * written over an input or over another result. Files are known by identity, whatever link or
 * spelling names them. Outputs open before long work, so the clash is found by whichever is second.
 */
#pragma once
#include "base/error.h"

#include <stddef.h>

/* Call it on every file that the user gave us to read; input_open and read_whole_file do. "-" is
 * standard input. It fails only if an open output would replace the file. */
bool claim_input(const char *path, struct error *error);

/* For base/output.c: `*claim` holds until it is released, and 0 is no claim. */
bool claim_output(const char *path, size_t *claim, struct error *error);
bool output_claim_holds(size_t claim, struct error *error); /* no input has turned up under it */
void release_output(size_t claim);
