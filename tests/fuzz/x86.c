/* The input is x86-64 code, which may write over itself. It is decoded from every byte on, as
 * 64-bit and as 32-bit code, and then run, timed and not. */
#include "decode/uops.h"
#include "tests/fuzz/target.h"

#include <elf.h>
#include <sys/stat.h>

enum { X86_LOAD_ADDRESS = 0x10000, X86_MEMORY_BYTES = 0x10000 };

static void decode_everywhere(struct cursor input) {
    struct x86_history history = {0};
    for (; input.at < input.end; input.at++) {
        struct uop uops[X86_UOP_LIMIT];
        size_t length = 0, left = bytes_left(input);
        size_t count = x86_bytes_to_uops(input.at, left, 0, left % 2, &history, uops, &length);
        expect(length <= left, "an instruction lies within its bytes");
        for (size_t i = 0; i < count; i++)
            expect(uops[i].size <= ACCESS_SIZE_LIMIT && !(uops[i].flags & UOP_FUSED) == !i,
                   "micro-ops make one instruction");
    }
}

void fuzz_x86(struct cursor input) {
    struct {
        Elf64_Ehdr file;
        Elf64_Phdr segment;
    } headers = {
        {.e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB, EV_CURRENT},
         .e_type = ET_EXEC,
         .e_machine = EM_X86_64,
         .e_version = EV_CURRENT,
         .e_entry = X86_LOAD_ADDRESS + sizeof headers,
         .e_phoff = sizeof headers.file,
         .e_ehsize = sizeof headers.file,
         .e_phentsize = sizeof headers.segment,
         .e_phnum = 1},
        {.p_type = PT_LOAD, .p_flags = PF_R | PF_W | PF_X, .p_vaddr = X86_LOAD_ADDRESS}};
    decode_everywhere(input);
    /* So that most operands in memory exist, `mov r32, ADDRESS` for the first eight registers. */
    struct buffer code = {0}, file = {0};
    for (uint8_t opcode = 0xb8; opcode < 0xc0; opcode++) {
        const uint32_t address = X86_LOAD_ADDRESS + X86_MEMORY_BYTES / 2;
        buffer_put(&code, &opcode, 1);
        buffer_put(&code, &address, sizeof address);
    }
    buffer_put(&code, input.at, bytes_left(input));
    headers.segment.p_filesz = sizeof headers + code.size;
    headers.segment.p_memsz = headers.segment.p_filesz + X86_MEMORY_BYTES;
    buffer_put(&file, &headers, sizeof headers);
    buffer_put(&file, code.data, code.size);
    chmod(save_input("program", cursor_over(&file)), S_IRWXU);
    buffer_free(&code);
    buffer_free(&file);
    struct source *program = open_small_program("program");
    if (program) exercise(small_machine(program));
}
