/* The symbols of a program or a shared library, and where its debugging information is. */
#pragma once
#include <elfutils/libdw.h>
#include <stdbool.h>
#include <stdint.h>

struct elf_range {
    uint64_t address, size;
    const char *name; /* NULL for a function that only its unwinding tables tell of */
    int rank;         /* of the names for one address, the lowest is used */
};

struct symbol_file;

/* Never NULL: a file that cannot be read has no symbols. */
struct symbol_file *symbol_file_open(const char *path);
void symbol_file_close(struct symbol_file *file);

/* The function or variable that holds the address, or NULL. */
const struct elf_range *elf_range_at(const struct symbol_file *file, uint64_t address);
bool elf_has_symbols(const struct symbol_file *file);
/* Its own, or that of its separate debug file. NULL if there is none; `broken` is then set if there
 * should have been. */
Dwarf *elf_dwarf(const struct symbol_file *file, bool *broken);

/* A descriptor of a regular file, or -1. Debugging information may name any path, and a pipe or a
 * device could block for ever. */
int open_regular_file(const char *path);
