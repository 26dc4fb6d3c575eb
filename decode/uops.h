/* From x86 machine code to micro-ops, for executed programs and trace readers alike.
 *
 * An instruction becomes, in this order: its loads, its operation, its stores, its steps of the
 * stack pointer or of string pointers, and its transfer of control. All but the first micro-op are
 * UOP_FUSED. A locked instruction is a single UOP_ATOMIC. The caller fills in the addresses of
 * accesses, the targets of indirect transfers, and UOP_TAKEN on a conditional branch. */
#pragma once
#include "sim/common/source.h"

enum { X86_LENGTH_LIMIT = 15, X86_UOP_LIMIT = 24 };

/* The numbers of registers in micro-ops. */
enum x86_uop_register {
    X86_GENERAL = 1, /* 16, in the order of their encodings: rax, rcx, rdx, rbx, rsp, ... */
    X86_STACK_POINTER = X86_GENERAL + 4,
    /* Flags are renamed in parts, as in hardware, so that `inc` need not wait for a carry. */
    X86_FLAGS = 17,  /* written by what sets all of them */
    X86_CARRY_FLAGS, /* by what sets the carry or overflow flag alone */
    X86_OTHER_FLAGS, /* by what leaves the carry alone */
    X86_TEMPORARY,   /* two, which carry values within one instruction */
    X86_FLOAT_STATUS = X86_TEMPORARY + 2,
    X86_VECTOR = 32,   /* 32 */
    X86_X87 = 64,      /* 8, which are also the MMX registers */
    X86_MASK = 72,     /* 8 */
    X86_ELEMENTS = 80, /* 16 more temporaries, for a gather */
};

/* What the instructions before this one mean for its micro-ops. Zeroed, nothing is known, and a
 * reader of flags waits for every part that could hold them. */
struct x86_history {
    uint8_t carry_holder, others_holder; /* the registers with the latest flags */
    uint8_t x87_top;
    bool fuses_with_branch;
};

/* False in a build without Zydis 4, where nothing decodes. */
bool x86_is_supported(void);

/* Decodes the instruction at the start of `bytes`, as 64-bit code or else as 32-bit code. Gives the
 * number of micro-ops, or 0 if that is no whole instruction. `length` may be NULL. */
size_t x86_bytes_to_uops(const uint8_t *bytes, size_t size, uint64_t pc, bool long_mode,
                         struct x86_history *history, struct uop uops[X86_UOP_LIMIT],
                         size_t *length);

/* Moves a micro-op's x87 registers to where they are when the top of the stack is `top` on. */
static inline void x86_rotate_x87(struct uop *uop, unsigned top) {
    for (size_t i = 0; i < sizeof uop->reads + sizeof uop->writes; i++) {
        uint8_t *number =
            i < sizeof uop->reads ? &uop->reads[i] : &uop->writes[i - sizeof uop->reads];
        if (*number / 8 == X86_X87 / 8) *number = (uint8_t)(X86_X87 + (*number + top) % 8);
    }
}
