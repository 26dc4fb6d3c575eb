/* Checks and maps an ELF file, trusting nothing in it. No error here names the file. */
#pragma once
#include "workloads/linux/isa.h"

#include <elf.h>

struct elf_file {
    struct contents contents;
    uint64_t node; /* the file to map its pages from; with NO_NODE they are copied */
    Elf64_Ehdr header;
    const struct isa *isa;
    const char *interpreter; /* the dynamic linker's path, or NULL */
    bool executable_stack;
    uint64_t start, end; /* of its segments, in its own addresses */
};

/* `isas`, which ends in NULL, has those that it may be for. */
bool elf_check(struct contents contents, const struct isa *const *isas, struct elf_file *file,
               struct error *error);
/* Where the file's own addresses begin: 0, unless it is position-independent. */
uint64_t elf_usual_bias(const struct elf_file *file);
bool elf_map(const struct elf_file *file, uint64_t bias, struct space *memory, struct error *error);
/* The address of its table of segments, without the bias; 0 if that is not mapped. */
uint64_t elf_headers_address(const struct elf_file *file);
bool elf_has_region_mark(struct contents contents, const struct isa *isa);

/* These read any bytes at all. */
bool elf_holds(struct contents contents, uint64_t offset, uint64_t size);
/* Copies element `index` of the table at `offset`. */
bool elf_entry(struct contents contents, uint64_t offset, uint64_t index, void *entry, size_t size);
bool elf_segment(struct contents contents, size_t index, Elf64_Phdr *segment);
