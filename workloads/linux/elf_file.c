#include "workloads/linux/elf_file.h"

#include "workloads/linux/abi.h"

#include <inttypes.h>
#include <string.h>

enum { SEGMENT_LIMIT = 256 };

bool elf_holds(struct contents contents, uint64_t offset, uint64_t size) {
    return offset <= contents.size && size <= contents.size - offset;
}

bool elf_entry(struct contents contents, uint64_t offset, uint64_t index, void *entry,
               size_t size) {
    if (!elf_holds(contents, offset, (index + 1) * size)) return false;
    memcpy(entry, contents.bytes + offset + index * size, size);
    return true;
}

static bool is_elf(struct contents contents) {
    return contents.size >= SELFMAG && memcmp(contents.bytes, ELFMAG, SELFMAG) == 0;
}

bool elf_segment(struct contents contents, size_t index, Elf64_Phdr *segment) {
    Elf64_Ehdr header;
    return is_elf(contents) && elf_entry(contents, 0, 0, &header, sizeof header) &&
           index < header.e_phnum &&
           elf_entry(contents, header.e_phoff, index, segment, sizeof *segment);
}

static const char *processor_name(const Elf64_Ehdr *header) {
    if (header->e_ident[EI_DATA] == ELFDATA2MSB) return "a big-endian processor";
    bool wide = header->e_ident[EI_CLASS] == ELFCLASS64;
    switch (header->e_machine) {
    case EM_386: return "32-bit x86";
    case EM_X86_64: return wide ? "x86-64" : "x32, the 32-bit form of x86-64";
    case EM_ARM: return "32-bit Arm";
    case EM_AARCH64: return "64-bit Arm";
    case EM_RISCV: return wide ? "64-bit RISC-V" : "32-bit RISC-V";
    default: return "another processor";
    }
}

static bool choose_isa(const struct isa *const *isas, struct elf_file *file, struct error *error) {
    const Elf64_Ehdr *header = &file->header;
    bool usual = header->e_ident[EI_CLASS] == ELFCLASS64 && header->e_ident[EI_DATA] == ELFDATA2LSB;
    struct buffer known = {0};
    for (const struct isa *const *isa = isas; *isa; isa++) {
        if (usual && (*isa)->abi->elf_machine == header->e_machine) file->isa = *isa;
        buffer_print(&known, "%s%s", isa == isas ? "" : " or ", (*isa)->abi->name);
    }
    bool lacks_x86 = usual && header->e_machine == EM_X86_64;
    if (!file->isa)
        fail(error, "is a program for %s, not for %s%s", processor_name(header), known.data,
             lacks_x86 ? "; to run it, install Zydis 4 (libzydis-dev) and build varisim again"
                       : "");
    buffer_free(&known);
    return file->isa != NULL;
}

static const char *other_format(struct contents contents) {
    if (contents.size >= 2 && memcmp(contents.bytes, "MZ", 2) == 0) return "; it is for Windows";
    if (contents.size >= 4 && memcmp(contents.bytes, "\xcf\xfa\xed\xfe", 4) == 0)
        return "; it is for macOS";
    return ", nor a script that begins with #!; compile it, or name its interpreter before it";
}

static bool check_header(const struct isa *const *isas, struct elf_file *file,
                         struct error *error) {
    const Elf64_Ehdr *header = &file->header;
    if (!is_elf(file->contents))
        return fail(error, "is not an ELF executable%s", other_format(file->contents));
    if (!elf_entry(file->contents, 0, 0, &file->header, sizeof *header))
        return fail(error, "is corrupt: it ends inside the ELF header");
    if (!choose_isa(isas, file, error)) return false;
    if (header->e_type != ET_EXEC && header->e_type != ET_DYN)
        return fail(error, "is not a linked program, but %s",
                    header->e_type == ET_CORE ? "a core dump" : "an object file");
    if (header->e_phentsize != sizeof(Elf64_Phdr) || header->e_phnum > SEGMENT_LIMIT ||
        !elf_holds(file->contents, header->e_phoff, header->e_phnum * sizeof(Elf64_Phdr)))
        return fail(error, "is corrupt: its table of segments is malformed or cut off");
    return true;
}

static bool is_loaded(const Elf64_Phdr *segment) {
    return segment->p_type == PT_LOAD && segment->p_memsz;
}

uint64_t elf_usual_bias(const struct elf_file *file) {
    return file->header.e_type == ET_DYN ? file->isa->abi->relocatable_base : 0;
}

static bool check_segment(struct elf_file *file, const Elf64_Phdr *segment, struct error *error) {
    if (segment->p_type == PT_GNU_STACK) file->executable_stack = segment->p_flags & PF_X;
    if (segment->p_type != PT_INTERP && !is_loaded(segment)) return true;
    if (!elf_holds(file->contents, segment->p_offset, segment->p_filesz))
        return fail(error, "reaches past the end of the file, which may be truncated");
    if (segment->p_type == PT_INTERP) {
        file->interpreter = (const char *)file->contents.bytes + segment->p_offset;
        bool ends = segment->p_filesz > 1 && segment->p_filesz <= PATH_BYTES &&
                    !file->interpreter[segment->p_filesz - 1];
        return ends || fail(error, "does not hold the path of a dynamic linker");
    }
    uint64_t start = segment->p_vaddr + elf_usual_bias(file), end = start + segment->p_memsz;
    if (segment->p_filesz > segment->p_memsz) return fail(error, "is smaller than its contents");
    if (start < segment->p_vaddr || start < LOWEST_ADDRESS || end < start ||
        end > file->isa->abi->address_limit - STACK_GAP_BYTES)
        return fail(error, "lies outside the address space");
    if (segment->p_vaddr < file->end) return fail(error, "overlaps the one before it");
    if (!file->end) file->start = page_floor(segment->p_vaddr);
    file->end = segment->p_vaddr + segment->p_memsz;
    return true;
}

bool elf_check(struct contents contents, const struct isa *const *isas, struct elf_file *file,
               struct error *error) {
    *file = (struct elf_file){.contents = contents};
    if (!check_header(isas, file, error)) return false;
    uint64_t entry = file->header.e_entry;
    bool starts = false;
    Elf64_Phdr segment;
    for (size_t i = 0; elf_segment(contents, i, &segment); i++) {
        if (!check_segment(file, &segment, error))
            return fail_at(error, "is corrupt: segment %zu", i);
        starts |= is_loaded(&segment) && segment.p_flags & PF_X &&
                  entry - segment.p_vaddr < segment.p_memsz;
    }
    if (starts && entry && entry % file->isa->abi->instruction_alignment == 0) return true;
    return fail(error, "is corrupt or a library: its entry point 0x%" PRIx64 " is not code", entry);
}

static void map_segment(const struct elf_file *file, const Elf64_Phdr *segment, uint64_t bias,
                        struct space *memory) {
    uint64_t start = segment->p_vaddr + bias, end = page_ceiling(start + segment->p_memsz);
    uint64_t protection = (segment->p_flags & PF_R ? MAY_READ : 0) |
                          (segment->p_flags & PF_W ? MAY_WRITE : 0) |
                          (segment->p_flags & PF_X ? MAY_EXECUTE : 0);
    /* It may begin in the page where the one before it ends. */
    const struct region *before = space_region(memory, start);
    uint64_t first = page_floor(start), fresh = before ? first + PAGE_BYTES : first;
    uint64_t both = protection | (before ? before->protection : 0);
    if (fresh < end) space_map(memory, (struct region){.start = fresh, .end = end});
    /* Pages come straight from the file, but for a last one that zeros complete. */
    uint64_t copied = start, filled = start + segment->p_filesz;
    uint64_t mapped_end = segment->p_filesz == segment->p_memsz ? end : page_floor(filled);
    if (file->node && !before && (start - segment->p_offset) % PAGE_BYTES == 0 &&
        first < mapped_end) {
        memory->overlay->nodes[file->node].mapped = true;
        space_map(memory, (struct region){.start = first,
                                          .end = mapped_end,
                                          .node = file->node,
                                          .offset = page_floor(segment->p_offset)});
        copied = mapped_end;
    }
    space_protect(memory, first, end, MAY_WRITE);
    if (copied < filled)
        space_write(memory, copied, file->contents.bytes + segment->p_offset + (copied - start),
                    filled - copied);
    space_protect(memory, first, end, protection);
    space_protect(memory, first, first + PAGE_BYTES, both);
}

bool elf_map(const struct elf_file *file, uint64_t bias, struct space *memory,
             struct error *error) {
    if (!space_is_free(memory, file->start + bias, page_ceiling(file->end + bias)))
        return fail(error, "overlaps the program");
    Elf64_Phdr segment;
    for (size_t i = 0; elf_segment(file->contents, i, &segment); i++)
        if (is_loaded(&segment)) map_segment(file, &segment, bias, memory);
    return true;
}

uint64_t elf_headers_address(const struct elf_file *file) {
    uint64_t offset = file->header.e_phoff;
    Elf64_Phdr segment;
    for (size_t i = 0; elf_segment(file->contents, i, &segment); i++)
        if (is_loaded(&segment) && offset - segment.p_offset < segment.p_filesz)
            return segment.p_vaddr + offset - segment.p_offset;
    return 0;
}

bool elf_has_region_mark(struct contents contents, const struct isa *isa) {
    Elf64_Phdr segment;
    for (size_t i = 0; elf_segment(contents, i, &segment); i++)
        if (is_loaded(&segment) && segment.p_flags & PF_X &&
            elf_holds(contents, segment.p_offset, segment.p_filesz) &&
            isa->has_region_mark(contents.bytes + segment.p_offset, segment.p_filesz))
            return true;
    return false;
}
