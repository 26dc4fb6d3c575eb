#include "experiments/profile/symbols/symbol_file.h"

#include "base/allocate.h"
#include "base/bytes.h"
#include "base/paths.h"

#include <elfutils/libdwelf.h>
#include <fcntl.h>
#include <gelf.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

static const char debug_root[] = "/usr/lib/debug";

struct opened_elf {
    int descriptor;
    Elf *elf; /* NULL if it could not be opened */
};

struct range_table {
    struct elf_range *at;
    size_t count, room;
};

struct symbol_file {
    struct opened_elf own, debug;
    struct range_table symbols, unwound;
    Dwarf *dwarf;
    bool has_symbol_table, broken;
};

int open_regular_file(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) return -1;
    return open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
}

static struct opened_elf open_elf(const char *path) {
    struct opened_elf opened = {open_regular_file(path), NULL};
    elf_version(EV_CURRENT);
    if (opened.descriptor >= 0) opened.elf = elf_begin(opened.descriptor, ELF_C_READ, NULL);
    if (opened.descriptor >= 0 && !opened.elf) close(opened.descriptor);
    return opened;
}

static void close_elf(struct opened_elf *opened) {
    if (!opened->elf) return;
    elf_end(opened->elf);
    close(opened->descriptor);
    opened->elf = NULL;
}

static const char *section_name(Elf *elf, const GElf_Shdr *header) {
    size_t names = 0;
    const char *name =
        elf_getshdrstrndx(elf, &names) ? NULL : elf_strptr(elf, names, header->sh_name);
    return name ? name : "";
}

static Elf_Scn *find_section(Elf *elf, const char *name, GElf_Shdr *header) {
    for (Elf_Scn *section = NULL; elf && (section = elf_nextscn(elf, section));)
        if (gelf_getshdr(section, header) && header->sh_type != SHT_NOBITS &&
            strcmp(section_name(elf, header), name) == 0)
            return section;
    return NULL;
}

static bool has_debug_info(Elf *elf) {
    GElf_Shdr header;
    return find_section(elf, ".debug_info", &header) || find_section(elf, ".zdebug_info", &header);
}

static void add_range(struct range_table *table, struct elf_range range) {
    RESERVE(table->at, table->room, table->count + 1);
    table->at[table->count++] = range;
}

static int by_address(const void *first, const void *second) {
    const struct elf_range *a = first, *b = second;
    if (a->address != b->address) return a->address < b->address ? -1 : 1;
    return a->rank != b->rank || !a->name ? a->rank - b->rank : strcmp(a->name, b->name);
}

/* Keeps one name an address. A function without a size, from assembly, reaches to the next. */
static void sort_ranges(struct range_table *table) {
    size_t kept = 0;
    if (table->count) qsort(table->at, table->count, sizeof *table->at, by_address);
    for (size_t i = 0; i < table->count; i++) {
        struct elf_range *last = kept ? &table->at[kept - 1] : NULL, range = table->at[i];
        if (last && last->address == range.address) {
            if (range.size > last->size) last->size = range.size;
            continue;
        }
        if (last && !last->size) last->size = range.address - last->address;
        table->at[kept++] = range;
    }
    table->count = kept;
}

/* malloc is preferred to __libc_malloc, and strchr to its weak alias index. */
static int rank_of(const char *name, const GElf_Sym *symbol) {
    int binding = GELF_ST_BIND(symbol->st_info);
    int obscurity = binding == STB_LOCAL ? 2 : binding == STB_WEAK;
    return 1000 * (int)strspn(name, "_") + 100 * obscurity + (int)strnlen(name, 99);
}

static void read_symbols(struct symbol_file *file, Elf *elf, Elf_Scn *section,
                         const GElf_Shdr *header) {
    Elf_Data *data = elf_getdata(section, NULL);
    GElf_Sym symbol;
    for (int i = 1; data && gelf_getsym(data, i, &symbol); i++) {
        int type = GELF_ST_TYPE(symbol.st_info);
        const char *name = elf_strptr(elf, header->sh_link, symbol.st_name);
        bool wanted =
            type == STT_FUNC || type == STT_GNU_IFUNC || (type == STT_OBJECT && symbol.st_size);
        /* Only a full table says where a function without a size ends. */
        wanted &= symbol.st_size || header->sh_type == SHT_SYMTAB;
        if (wanted && name && *name && symbol.st_shndx != SHN_UNDEF && symbol.st_shndx != SHN_ABS)
            add_range(&file->symbols, (struct elf_range){symbol.st_value, symbol.st_size, name,
                                                         rank_of(name, &symbol)});
    }
}

static void read_sections(struct symbol_file *file, Elf *elf) {
    GElf_Shdr header;
    for (Elf_Scn *section = NULL; elf && (section = elf_nextscn(elf, section));) {
        if (!gelf_getshdr(section, &header)) continue;
        if (header.sh_type == SHT_SYMTAB || header.sh_type == SHT_DYNSYM)
            read_symbols(file, elf, section, &header);
        else if (header.sh_flags & SHF_EXECINSTR && strstr(section_name(elf, &header), "plt"))
            add_range(&file->symbols,
                      (struct elf_range){header.sh_addr, header.sh_size, "[plt]", 0});
        file->has_symbol_table |= header.sh_type == SHT_SYMTAB;
    }
}

static int64_t word_at(const Elf_Data *data, size_t offset) {
    int32_t word;
    memcpy(&word, (const char *)data->d_buf + offset, sizeof word);
    return word;
}

/* A stripped file still has .eh_frame, with an entry for each function. Its start and length follow
 * the entry's length and the pointer to its CIE; compilers for Linux write all four in 32 bits. */
static void read_unwinding_entries(struct symbol_file *file) {
    GElf_Shdr header;
    Elf_Scn *section = find_section(file->own.elf, ".eh_frame", &header);
    const Elf_Data *data = section ? elf_getdata(section, NULL) : NULL;
    for (size_t at = 0; data && data->d_buf && at + 16 <= data->d_size;) {
        int64_t length = word_at(data, at), size = word_at(data, at + 12);
        if (length < 12) break;
        uint64_t start = header.sh_addr + at + 8 + (uint64_t)word_at(data, at + 8);
        if (word_at(data, at + 4) && size > 0)
            add_range(&file->unwound, (struct elf_range){.address = start, .size = (uint64_t)size});
        at += 4 + (size_t)length;
    }
}

static bool has_checksum(Elf *elf, GElf_Word wanted) {
    size_t size = 0;
    const char *bytes = elf_rawfile(elf, &size);
    return bytes && crc32_z(0, (const Bytef *)bytes, size) == wanted;
}

/* The same program built with -g, as PATH.debug is for each bundled program. */
static struct opened_elf find_twin(Elf *elf, const char *path) {
    char *name = format_text("%s.debug", path);
    struct opened_elf twin = open_elf(name);
    GElf_Shdr own, other;
    const Elf_Data *code = elf_rawdata(find_section(elf, ".text", &own), NULL);
    const Elf_Data *its = elf_rawdata(find_section(twin.elf, ".text", &other), NULL);
    if (!code || !its || own.sh_addr != other.sh_addr || code->d_size != its->d_size ||
        !code->d_size || memcmp(code->d_buf, its->d_buf, code->d_size) != 0)
        close_elf(&twin);
    free(name);
    return twin;
}

/* The places that GDB tries: by build ID, and then by the name in .gnu_debuglink. */
static struct opened_elf find_debug_file(Elf *elf, const char *path) {
    const void *id = NULL;
    ssize_t size = dwelf_elf_gnu_build_id(elf, &id);
    struct buffer by_id = {0};
    buffer_print(&by_id, "%s/.build-id/", debug_root);
    for (ssize_t i = 0; i < size; i++)
        buffer_print(&by_id, "%02x%s", ((const uint8_t *)id)[i], i ? "" : "/");
    buffer_print(&by_id, ".debug");
    struct opened_elf found = open_elf(by_id.data);
    buffer_free(&by_id);
    GElf_Word checksum = 0;
    const char *link = dwelf_elf_gnu_debuglink(elf, &checksum);
    char *real = realpath(path, NULL), *folder = folder_of(real ? real : path);
    for (int place = 0; link && place < 3 && !found.elf; place++) {
        char *candidate = format_text("%s%s/%s%s", place == 2 ? debug_root : "", folder,
                                      place == 1 ? ".debug/" : "", link);
        found = open_elf(candidate);
        if (found.elf && !has_checksum(found.elf, checksum)) close_elf(&found);
        free(candidate);
    }
    free(folder);
    free(real);
    return found.elf ? found : find_twin(elf, path);
}

struct symbol_file *symbol_file_open(const char *path) {
    struct symbol_file *file = allocate(1, sizeof *file);
    file->own = open_elf(path);
    if (file->own.elf && !has_debug_info(file->own.elf))
        file->debug = find_debug_file(file->own.elf, path);
    read_sections(file, file->own.elf);
    read_sections(file, file->debug.elf);
    read_unwinding_entries(file);
    sort_ranges(&file->symbols);
    sort_ranges(&file->unwound);
    Elf *described = file->debug.elf ? file->debug.elf : file->own.elf;
    if (has_debug_info(described)) {
        file->dwarf = dwarf_begin_elf(described, DWARF_C_READ, NULL);
        file->broken = !file->dwarf;
    }
    return file;
}

void symbol_file_close(struct symbol_file *file) {
    dwarf_end(file->dwarf);
    close_elf(&file->own);
    close_elf(&file->debug);
    free(file->symbols.at);
    free(file->unwound.at);
    free(file);
}

static const struct elf_range *search(const struct range_table *table, uint64_t address) {
    size_t low = 0, high = table->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (table->at[middle].address <= address)
            low = middle + 1;
        else
            high = middle;
    }
    const struct elf_range *before = low ? &table->at[low - 1] : NULL;
    return before && address - before->address < before->size ? before : NULL;
}

const struct elf_range *elf_range_at(const struct symbol_file *file, uint64_t address) {
    const struct elf_range *symbol = search(&file->symbols, address);
    return symbol ? symbol : search(&file->unwound, address);
}

bool elf_has_symbols(const struct symbol_file *file) {
    return file->has_symbol_table;
}

Dwarf *elf_dwarf(const struct symbol_file *file, bool *broken) {
    *broken = file->broken;
    return file->dwarf;
}
