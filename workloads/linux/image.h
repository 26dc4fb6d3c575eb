/* What all runs of a program share and never change: its symbols, its input, the host's files. */
#pragma once
#include "base/error.h"
#include "workloads/linux/host_files.h"

#include <stdatomic.h>

struct symbol {
    uint64_t address, size;
    const char *name;
};

struct image {
    atomic_uint users;
    char *name;      /* the file's, without its folder */
    char *directory; /* the host's path of the working folder; "" for the root */
    struct host_files *host;
    struct contents file; /* belongs to `host` */
    uint8_t *input;       /* padded as contents are */
    uint64_t input_size;
    uint64_t identity;      /* a checksum of all that decides how a run starts */
    struct symbol *symbols; /* in order of address; the plainest of equals comes last */
    size_t symbol_count;
};

/* Where the file was put. */
struct layout {
    uint64_t entry, headers, header_count, end;
    bool executable_stack, has_region;
};

struct isa;
struct space;

/* Checks image->file, maps it and reads its symbols. The error does not name the file. */
bool load_elf(const struct isa *isa, struct image *image, struct space *memory,
              struct layout *layout, struct error *error);
const struct symbol *symbol_at(const struct image *image, uint64_t address); /* or NULL */
