/* One instruction with random operands, run by the interpreter and by the host's processor. */
#pragma once
#if defined(VARISIM_X86) && defined(__x86_64__)
#define HAVE_X86_HOST
#include "decode/instruction.h"
#include "tests/workloads/x86/machine.h"

/* The instruction lies in the middle of a page of breakpoints. */
enum { TRIAL_PC = CODE_ADDRESS + PAGE_BYTES / 2, TRIAL_DATA = 1024 };
/* Operands lie in these bytes, which cover the boundary between the two pages of data. */
enum { TRIAL_ADDRESS = DATA_ADDRESS + PAGE_BYTES - TRIAL_DATA / 8 };

/* XSAVE's layout. */
struct extended_state {
    uint16_t control, status, full, opcode;
    uint64_t pointers[2];
    uint32_t mxcsr, mxcsr_mask;
    struct x86_extended stack[8];
    union x86_lane low[16];
    uint8_t unused[96];
    uint64_t present, reserved[7];
    union x86_lane high[16];
};

struct trial_state {
    uint64_t r[16], flags, pc;
    int signal; /* that the instruction raised, or 0 */
    struct extended_state extended;
    uint8_t data[TRIAL_DATA];
};

/* How to encode one form of an instruction; the other bits are free. */
struct form {
    ZydisMnemonic mnemonic;
    uint64_t key; /* of its opcode, and its operands' kinds and sizes */
    uint8_t prefixes, map, opcode, modrm;
    bool vex, wide, long_vector, uses_vvvv, short_addresses;
};

struct trial {
    uint8_t bytes[2 * X86_LENGTH_LIMIT];
    struct x86_instruction instruction;
    struct trial_state before;
};

/* Every form that has a rule, found by decoding all opcodes. The caller frees them. */
struct form *find_forms(size_t *count);
/* False if this draw cannot be tried. */
bool draw_encoding(const struct form *form, struct random *random, struct trial *trial);
bool draw_operands(struct random *random, struct trial *trial);

bool host_is_x86_64_v3(void);
void host_run(const struct trial *trial, struct trial_state *after);
#endif
