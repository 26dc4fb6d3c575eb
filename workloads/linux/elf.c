/* Loads a static RISC-V executable, trusting nothing in it. */
#include "base/allocate.h"
#include "workloads/linux/isa.h"

#include <elf.h>
#include <inttypes.h>
#include <string.h>

#define HOW_TO_BUILD "; build it with: riscv64-linux-gnu-gcc -O2 -static -pthread SOURCE.c -o %s"

enum { SEGMENT_LIMIT = 256, RELOCATABLE_BASE = 0x10000 };

static bool holds(struct contents file, uint64_t offset, uint64_t size) {
    return offset <= file.size && size <= file.size - offset;
}

/* Copies element `index` of the table at `offset`. */
static bool read_entry(struct contents file, uint64_t offset, uint64_t index, void *entry,
                       size_t size) {
    if (!holds(file, offset, (index + 1) * size)) return false;
    memcpy(entry, file.bytes + offset + index * size, size);
    return true;
}

static const char *processor_name(unsigned machine) {
    switch (machine) {
    case EM_386: return "x86";
    case EM_X86_64: return "x86-64";
    case EM_ARM:
    case EM_AARCH64: return "Arm";
    case EM_RISCV: return "32-bit or big-endian RISC-V";
    default: return "another processor";
    }
}

static bool read_header(const struct image *image, Elf64_Ehdr *header, struct error *error) {
    if (image->file.size < SELFMAG || memcmp(image->file.bytes, ELFMAG, SELFMAG) != 0)
        return fail(error, "is not an ELF executable" HOW_TO_BUILD, "PROGRAM");
    if (!read_entry(image->file, 0, 0, header, sizeof *header))
        return fail(error, "is corrupt: it ends inside the ELF header");
    if (header->e_machine != EM_RISCV || header->e_ident[EI_CLASS] != ELFCLASS64 ||
        header->e_ident[EI_DATA] != ELFDATA2LSB)
        return fail(error, "is a program for %s, not for 64-bit RISC-V" HOW_TO_BUILD,
                    processor_name(header->e_machine), image->name);
    if (header->e_type != ET_EXEC && header->e_type != ET_DYN)
        return fail(error, "is not a linked program" HOW_TO_BUILD, "PROGRAM");
    if (header->e_phentsize != sizeof(Elf64_Phdr) || header->e_phnum > SEGMENT_LIMIT ||
        !holds(image->file, header->e_phoff, header->e_phnum * sizeof(Elf64_Phdr)))
        return fail(error, "is corrupt: its table of segments is malformed or cut off");
    return true;
}

static bool load_segment(struct contents file, const Elf64_Phdr *segment, uint64_t base,
                         struct space *memory, struct layout *layout, struct error *error) {
    uint64_t start = segment->p_vaddr + base, end = start + segment->p_memsz;
    if (!holds(file, segment->p_offset, segment->p_filesz))
        return fail(error, "reaches past the end of the file, which may be truncated");
    if (segment->p_filesz > segment->p_memsz) return fail(error, "is smaller than its contents");
    if (start < LOWEST_ADDRESS || end < start || end > SIGNAL_RETURN_ADDRESS)
        return fail(error, "lies outside the address space");
    if (start < layout->end) return fail(error, "overlaps the one before it");
    uint64_t protection = (segment->p_flags & PF_R ? MAY_READ : 0) |
                          (segment->p_flags & PF_W ? MAY_WRITE : 0) |
                          (segment->p_flags & PF_X ? MAY_EXECUTE : 0);
    /* It may begin in the page where the one before it ends. */
    const struct region *before = space_region(memory, start);
    uint64_t first = page_floor(start), fresh = before ? first + PAGE_BYTES : first;
    uint64_t both = protection | (before ? before->protection : 0);
    if (fresh < end) space_map(memory, (struct region){.start = fresh, .end = page_ceiling(end)});
    space_protect(memory, first, page_ceiling(end), MAY_WRITE);
    space_write(memory, start, file.bytes + segment->p_offset, segment->p_filesz);
    space_protect(memory, first, page_ceiling(end), protection);
    space_protect(memory, first, first + PAGE_BYTES, both);
    layout->end = end;
    return true;
}

static int by_address(const void *first, const void *second) {
    const struct symbol *a = first, *b = second;
    size_t a_prefix = strspn(a->name, "_"), b_prefix = strspn(b->name, "_");
    if (a->address != b->address) return a->address < b->address ? -1 : 1;
    if (!a->size != !b->size) return a->size ? 1 : -1;
    return a_prefix != b_prefix ? (a_prefix > b_prefix ? -1 : 1) : strcmp(b->name, a->name);
}

/* Symbols only serve messages and tools, so a program runs without them, as it does on Linux. */
static void read_symbols(struct image *image, const Elf64_Ehdr *header, uint64_t base) {
    struct contents file = image->file;
    Elf64_Shdr table = {0}, names;
    for (size_t i = 0; i < header->e_shnum && table.sh_type != SHT_SYMTAB; i++)
        if (!read_entry(file, header->e_shoff, i, &table, sizeof table)) return;
    if (table.sh_type != SHT_SYMTAB ||
        !read_entry(file, header->e_shoff, table.sh_link, &names, sizeof names) ||
        !holds(file, names.sh_offset, names.sh_size) || !names.sh_size ||
        file.bytes[names.sh_offset + names.sh_size - 1])
        return;
    Elf64_Sym entry;
    for (size_t i = 0, room = 0; i < table.sh_size / sizeof entry &&
                                 read_entry(file, table.sh_offset, i, &entry, sizeof entry);
         i++) {
        int type = ELF64_ST_TYPE(entry.st_info);
        if ((type != STT_FUNC && type != STT_OBJECT) || entry.st_shndx == SHN_UNDEF ||
            entry.st_name >= names.sh_size)
            continue;
        RESERVE(image->symbols, room, image->symbol_count + 1);
        image->symbols[image->symbol_count++] =
            (struct symbol){entry.st_value + base, entry.st_size,
                            (const char *)file.bytes + names.sh_offset + entry.st_name};
    }
    if (image->symbols)
        qsort(image->symbols, image->symbol_count, sizeof *image->symbols, by_address);
}

const struct symbol *symbol_at(const struct image *image, uint64_t address) {
    size_t after = 0;
    for (size_t end = image->symbol_count; after < end;) {
        size_t middle = (after + end) / 2;
        if (image->symbols[middle].address <= address)
            after = middle + 1;
        else
            end = middle;
    }
    const struct symbol *symbol = after ? &image->symbols[after - 1] : NULL;
    return symbol && address - symbol->address < symbol->size ? symbol : NULL;
}

bool load_elf(const struct isa *isa, struct image *image, struct space *memory,
              struct layout *layout, struct error *error) {
    Elf64_Ehdr header = {0};
    if (!read_header(image, &header, error)) return false;
    uint64_t base = header.e_type == ET_DYN ? RELOCATABLE_BASE : 0;
    *layout = (struct layout){.entry = header.e_entry + base, .header_count = header.e_phnum};
    Elf64_Phdr segment;
    for (size_t i = 0;
         i < header.e_phnum && read_entry(image->file, header.e_phoff, i, &segment, sizeof segment);
         i++) {
        if (segment.p_type == PT_INTERP)
            return fail(error, "is dynamically linked" HOW_TO_BUILD, image->name);
        if (segment.p_type == PT_GNU_STACK) layout->executable_stack = segment.p_flags & PF_X;
        if (segment.p_type != PT_LOAD || !segment.p_memsz) continue;
        if (!load_segment(image->file, &segment, base, memory, layout, error))
            return fail_at(error, "is corrupt: segment %zu", i);
        if (segment.p_flags & PF_X)
            layout->has_region |=
                isa->has_region_mark(image->file.bytes + segment.p_offset, segment.p_filesz);
        if (header.e_phoff - segment.p_offset < segment.p_filesz)
            layout->headers = segment.p_vaddr + base + header.e_phoff - segment.p_offset;
    }
    const struct region *start = space_region(memory, layout->entry);
    if (!start || !(start->protection & MAY_EXECUTE) || layout->entry & 1)
        return fail(error, "is corrupt or a library: its entry point 0x%" PRIx64 " is not code",
                    layout->entry);
    read_symbols(image, &header, base);
    return true;
}
