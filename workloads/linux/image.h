/* What all runs of a program share and never change: its input, the host's files, their symbols. */
#pragma once
#include "workloads/linux/host_files.h"

#include <stdatomic.h>

struct image {
    atomic_uint users;
    char *name;      /* the file's, without its folder */
    char *directory; /* the host's path of the working folder; "" for the root */
    char *path;      /* the host's path of the file that the user named */
    char *region;    /* the function to measure, or NULL */
    struct host_files *host;
    struct symbol_tables *symbols;
    /* A static program is loaded from here and not through the overlay, so that its runs and
     * checkpoints do not depend on where it lies. */
    struct host_bytes static_program;
    uint8_t *input; /* padded as contents are */
    uint64_t input_size;
    bool has_input;
    uint64_t identity; /* a checksum of all that decides how a run starts */
};
