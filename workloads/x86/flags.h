/* Most flags are never read, so an instruction only keeps what they follow from: its result,
 * sign-extended, and the carries out of some of its bits. The scheme is that of Bochs (Mihocka and
 * Shwartsman, "Virtualization Without Direct Execution or Jitting", 2008). */
#pragma once
#include "workloads/x86/cpu.h"

enum x86_flag {
    CARRY_FLAG = 1 << 0,
    PARITY_FLAG = 1 << 2,
    ADJUST_FLAG = 1 << 4,
    ZERO_FLAG = 1 << 6,
    SIGN_FLAG = 1 << 7,
    DIRECTION_FLAG = 1 << 10,
    OVERFLOW_FLAG = 1 << 11,
    /* Direction, nested task, alignment check and ID. The trap flag is not modelled. */
    OTHER_WRITABLE_FLAGS = DIRECTION_FLAG | 1 << 14 | 1 << 18 | 1 << 21,
    FLAGS_ALWAYS_SET = 0x202,
};

/* cpu->carries has the carries out of the top two bits in its own top two, and that out of bit 3 in
 * its place. Its lowest bits invert the sign and the parity, for flags that no result has. */
#define TOP_CARRIES (UINT64_C(3) << 62)
enum { INVERTS_SIGN = 1, INVERTS_PARITY = 2, NIBBLE_CARRY = 8 };

HOT_INLINE bool carry_flag(const struct x86_cpu *cpu) {
    return cpu->carries >> 63;
}

HOT_INLINE bool overflow_flag(const struct x86_cpu *cpu) {
    return (cpu->carries ^ cpu->carries << 1) >> 63;
}

HOT_INLINE bool sign_flag(const struct x86_cpu *cpu) {
    return (cpu->result >> 63 ^ cpu->carries) & INVERTS_SIGN;
}

HOT_INLINE bool parity_flag(const struct x86_cpu *cpu) {
    return !__builtin_parity((uint8_t)cpu->result) != !!(cpu->carries & INVERTS_PARITY);
}

HOT_INLINE uint64_t top_carries(bool carry, bool overflow) {
    return (uint64_t)carry << 63 | (uint64_t)(carry != overflow) << 62;
}

/* Sets these two, and keeps the rest. */
HOT_INLINE void set_carry_and_overflow(struct x86_cpu *cpu, bool carry, bool overflow) {
    cpu->carries = (cpu->carries & ~TOP_CARRIES) | top_carries(carry, overflow);
}

HOT_INLINE void set_result_flags(struct x86_cpu *cpu, uint64_t result, unsigned bytes, bool carry,
                                 bool overflow) {
    cpu->result = (uint64_t)sign_extend(result, bytes);
    cpu->carries = top_carries(carry, overflow);
}

/* `carries` has the carry, or the borrow, out of each bit. */
HOT_INLINE uint64_t set_sum_flags(struct x86_cpu *cpu, uint64_t result, uint64_t carries,
                                  unsigned bytes) {
    cpu->result = (uint64_t)sign_extend(result, bytes);
    cpu->carries = (carries << (64 - 8 * bytes) & TOP_CARRIES) | (carries & NIBBLE_CARRY);
    return result;
}

HOT_INLINE uint64_t add_with_flags(struct x86_cpu *cpu, uint64_t a, uint64_t b, bool carry,
                                   unsigned bytes) {
    uint64_t sum = a + b + carry;
    return set_sum_flags(cpu, sum, (a & b) | ((a | b) & ~sum), bytes);
}

HOT_INLINE uint64_t subtract_with_flags(struct x86_cpu *cpu, uint64_t a, uint64_t b, bool borrow,
                                        unsigned bytes) {
    uint64_t difference = a - b - borrow;
    return set_sum_flags(cpu, difference, (~a & b) | (~(a ^ b) & difference), bytes);
}

/* The six arithmetic flags, in their places in RFLAGS. */
HOT_INLINE unsigned arithmetic_flags(const struct x86_cpu *cpu) {
    return (unsigned)(carry_flag(cpu) * CARRY_FLAG | parity_flag(cpu) * PARITY_FLAG |
                      !!(cpu->carries & NIBBLE_CARRY) * ADJUST_FLAG | !cpu->result * ZERO_FLAG |
                      sign_flag(cpu) * SIGN_FLAG | overflow_flag(cpu) * OVERFLOW_FLAG);
}

HOT_INLINE void set_arithmetic_flags(struct x86_cpu *cpu, uint64_t flags) {
    cpu->result = flags & ZERO_FLAG ? 0 : 0x100; /* positive and of even parity either way */
    cpu->carries = top_carries(flags & CARRY_FLAG, flags & OVERFLOW_FLAG) |
                   (flags & ADJUST_FLAG ? NIBBLE_CARRY : 0) |
                   (flags & SIGN_FLAG ? INVERTS_SIGN : 0) |
                   (flags & PARITY_FLAG ? 0 : INVERTS_PARITY);
}

/* Conditions are numbered as in the low bits of their opcodes: an odd one negates the one before.
 */
HOT_INLINE bool condition_holds(const struct x86_cpu *cpu, unsigned condition) {
    bool holds = false;
    switch (condition / 2) {
    case 0: holds = overflow_flag(cpu); break;
    case 1: holds = carry_flag(cpu); break;
    case 2: holds = !cpu->result; break;
    case 3: holds = carry_flag(cpu) | !cpu->result; break;
    case 4: holds = sign_flag(cpu); break;
    case 5: holds = parity_flag(cpu); break;
    case 6: holds = sign_flag(cpu) != overflow_flag(cpu); break;
    default: holds = (sign_flag(cpu) != overflow_flag(cpu)) | !cpu->result; break;
    }
    return holds != (condition & 1);
}

/* clang-format off */
#define CONDITIONS(X)                                                                              \
    X(O, 0) X(NO, 1) X(B, 2) X(NB, 3) X(Z, 4) X(NZ, 5) X(BE, 6) X(NBE, 7)                          \
    X(S, 8) X(NS, 9) X(P, 10) X(NP, 11) X(L, 12) X(NL, 13) X(LE, 14) X(NLE, 15)
/* clang-format on */
