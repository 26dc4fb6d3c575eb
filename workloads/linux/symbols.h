/* The names of functions and objects, in the program and in the libraries that it has mapped. They
 * only serve messages and tools, so a program runs without them, as it does on Linux. */
#pragma once
#include "workloads/linux/process.h"

struct symbol {
    uint64_t address, size;
    const char *name; /* NULL if there is none */
    bool is_function;
};

/* An ELF file in the address space. */
struct module {
    struct contents file;
    uint64_t bias; /* what is added to the file's addresses */
    uint64_t node; /* NO_NODE for the program itself */
};

/* The symbols of the files read so far. Host threads may share it. */
struct symbol_tables *symbol_tables_create(void);
void symbol_tables_destroy(struct symbol_tables *tables);

/* The program and then its libraries, in order of address. Start with `*position` at 0. */
bool next_module(const struct process *process, size_t *position, struct module *module);
bool module_holds(struct module module, uint64_t address);
/* The library that holds the address, or else the program. */
struct module module_at(const struct process *process, uint64_t address);
/* In order of address, the plainest of equals last, and without the bias. */
const struct symbol *module_symbols(const struct process *process, struct module module,
                                    size_t *count);
/* Whether the module calls a function of that name in another. */
bool module_imports(struct module module, const char *name);
struct symbol symbol_at(const struct process *process, uint64_t address);
