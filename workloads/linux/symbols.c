#include "workloads/linux/symbols.h"

#include "base/allocate.h"
#include "workloads/linux/elf_file.h"

#include <pthread.h>
#include <string.h>

struct symbol_table {
    const uint8_t *file;
    struct symbol *symbols;
    size_t count;
};

struct symbol_tables {
    pthread_mutex_t lock;
    struct symbol_table *tables;
    size_t count, room;
};

struct symbol_tables *symbol_tables_create(void) {
    struct symbol_tables *tables = allocate(1, sizeof *tables);
    pthread_mutex_init(&tables->lock, NULL);
    return tables;
}

void symbol_tables_destroy(struct symbol_tables *tables) {
    for (size_t i = 0; i < tables->count; i++) free(tables->tables[i].symbols);
    pthread_mutex_destroy(&tables->lock);
    free(tables->tables);
    free(tables);
}

/* A table of symbols, and the names that its entries point into. */
struct symbol_section {
    struct contents file;
    Elf64_Shdr table, names;
};

static bool find_section(struct contents file, uint32_t type, struct symbol_section *section) {
    Elf64_Ehdr header;
    *section = (struct symbol_section){.file = file};
    if (!elf_entry(file, 0, 0, &header, sizeof header)) return false;
    Elf64_Shdr *table = &section->table, *names = &section->names;
    for (size_t i = 0; i < header.e_shnum && table->sh_type != type; i++)
        if (!elf_entry(file, header.e_shoff, i, table, sizeof *table)) return false;
    return table->sh_type == type &&
           elf_entry(file, header.e_shoff, table->sh_link, names, sizeof *names) &&
           elf_holds(file, names->sh_offset, names->sh_size) && names->sh_size &&
           !file.bytes[names->sh_offset + names->sh_size - 1];
}

/* The entry's name, or NULL past the last. */
static const char *read_symbol(const struct symbol_section *section, size_t index,
                               Elf64_Sym *entry) {
    if (index >= section->table.sh_size / sizeof *entry ||
        !elf_entry(section->file, section->table.sh_offset, index, entry, sizeof *entry))
        return NULL;
    if (entry->st_name >= section->names.sh_size) return "";
    return (const char *)section->file.bytes + section->names.sh_offset + entry->st_name;
}

static int by_address(const void *first, const void *second) {
    const struct symbol *a = first, *b = second;
    if (a->address != b->address) return a->address < b->address ? -1 : 1;
    if (!a->size != !b->size) return a->size ? 1 : -1;
    size_t a_prefix = strspn(a->name, "_"), b_prefix = strspn(b->name, "_");
    return a_prefix != b_prefix ? (a_prefix > b_prefix ? -1 : 1) : strcmp(b->name, a->name);
}

/* A stripped file still has the symbols that it offers to others. */
static struct symbol_table read_table(struct contents file) {
    struct symbol_table table = {.file = file.bytes};
    struct symbol_section section;
    if (!find_section(file, SHT_SYMTAB, &section) && !find_section(file, SHT_DYNSYM, &section))
        return table;
    Elf64_Sym entry;
    const char *name = NULL;
    for (size_t i = 0, room = 0; (name = read_symbol(&section, i, &entry)); i++) {
        int type = ELF64_ST_TYPE(entry.st_info);
        if ((type != STT_FUNC && type != STT_OBJECT) || entry.st_shndx == SHN_UNDEF || !*name)
            continue;
        RESERVE(table.symbols, room, table.count + 1);
        table.symbols[table.count++] =
            (struct symbol){entry.st_value, entry.st_size, name, type == STT_FUNC};
    }
    if (table.symbols) qsort(table.symbols, table.count, sizeof *table.symbols, by_address);
    return table;
}

const struct symbol *module_symbols(const struct process *process, struct module module,
                                    size_t *count) {
    struct symbol_tables *known = process->image->symbols;
    pthread_mutex_lock(&known->lock);
    size_t index = 0;
    while (index < known->count && known->tables[index].file != module.file.bytes) index++;
    if (index == known->count) {
        RESERVE(known->tables, known->room, index + 1);
        known->tables[known->count++] = read_table(module.file);
    }
    struct symbol_table table = known->tables[index];
    pthread_mutex_unlock(&known->lock);
    *count = table.count;
    return table.symbols;
}

bool module_imports(struct module module, const char *name) {
    struct symbol_section section;
    if (!find_section(module.file, SHT_DYNSYM, &section)) return false;
    Elf64_Sym entry;
    const char *other = NULL;
    for (size_t i = 0; (other = read_symbol(&section, i, &entry)); i++)
        if (entry.st_shndx == SHN_UNDEF && strcmp(other, name) == 0) return true;
    return false;
}

/* The dynamic linker maps a library's code straight from its file, which tells where it all lies.
 */
static bool library_in(const struct process *process, const struct region *region,
                       struct module *module) {
    const struct file_node *node = &process->overlay.nodes[region->node];
    if (!(region->protection & MAY_EXECUTE) || !node->base || node->changed ||
        node->base == process->program.bytes)
        return false;
    struct contents file = {node->base, node->inherited};
    Elf64_Phdr segment;
    for (size_t i = 0; elf_segment(file, i, &segment); i++) {
        if (segment.p_type != PT_LOAD || !(segment.p_flags & PF_X) ||
            region->offset < page_floor(segment.p_offset) ||
            region->offset >= segment.p_offset + segment.p_filesz)
            continue;
        uint64_t bias = region->start - region->offset + segment.p_offset - segment.p_vaddr;
        *module = (struct module){file, bias, region->node};
        return true;
    }
    return false;
}

static struct module program_module(const struct process *process) {
    return (struct module){process->program, process->program_bias, NO_NODE};
}

bool next_module(const struct process *process, size_t *position, struct module *module) {
    if (!*position) {
        *module = program_module(process);
        return ++*position;
    }
    while (*position <= process->memory.region_count)
        if (library_in(process, &process->memory.regions[(*position)++ - 1], module)) return true;
    return false;
}

bool module_holds(struct module module, uint64_t address) {
    Elf64_Phdr segment;
    for (size_t i = 0; elf_segment(module.file, i, &segment); i++)
        if (segment.p_type == PT_LOAD && address - module.bias - segment.p_vaddr < segment.p_memsz)
            return true;
    return false;
}

/* A library's data lie in the few mappings that follow its code. */
struct module module_at(const struct process *process, uint64_t address) {
    enum { DATA_MAPPINGS = 6 };
    const struct region *region = space_region(&process->memory, address);
    struct module module;
    for (size_t back = 0;
         region && back <= DATA_MAPPINGS && back <= (size_t)(region - process->memory.regions);
         back++)
        if (library_in(process, region - back, &module) && (!back || module_holds(module, address)))
            return module;
    return program_module(process);
}

struct symbol symbol_at(const struct process *process, uint64_t address) {
    struct module module = module_at(process, address);
    size_t after = 0, end = 0;
    const struct symbol *symbols = module_symbols(process, module, &end);
    address -= module.bias;
    while (after < end) {
        size_t middle = (after + end) / 2;
        if (symbols[middle].address <= address)
            after = middle + 1;
        else
            end = middle;
    }
    struct symbol symbol = after ? symbols[after - 1] : (struct symbol){0};
    if (address - symbol.address >= symbol.size) return (struct symbol){0};
    symbol.address += module.bias;
    return symbol;
}
