/* The registers of one x86-64 thread. They lie in thread->x, so checkpoints hold this layout. */
#pragma once
#include "sim/common/numbers.h"
#include "workloads/x86/abi.h"

/* clang-format off */
enum x86_register {
    RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, R11 = 11,
    ZERO_REGISTER = X86_GS_BASE + 1,
    /* These hold values between the operations of one instruction. */
    FIRST_SCRATCH, SECOND_SCRATCH, ADDRESS_SCRATCH,
    X86_INTEGER_REGISTERS
};
/* clang-format on */

enum { X86_VECTORS = 16, FIRST_VECTOR_SCRATCH = X86_VECTORS, SECOND_VECTOR_SCRATCH };

#define VECTOR_ELEMENTS(bytes)                                                                     \
    uint64_t u64[(bytes) / 8];                                                                     \
    uint32_t u32[(bytes) / 4];                                                                     \
    uint16_t u16[(bytes) / 2];                                                                     \
    uint8_t u8[bytes];                                                                             \
    int64_t i64[(bytes) / 8];                                                                      \
    int32_t i32[(bytes) / 4];                                                                      \
    int16_t i16[(bytes) / 2];                                                                      \
    int8_t i8[bytes];

/* Most AVX instructions do the same to each 128-bit lane. */
union x86_lane {
    VECTOR_ELEMENTS(16)
};

union x86_vector {
    VECTOR_ELEMENTS(32)
    union x86_lane lane[2];
};

/* An 80-bit number. Its first 10 bytes are its form in memory. */
struct x86_extended {
    uint64_t digits;
    uint16_t sign_and_exponent, unused[3];
};

struct x86_x87 {
    struct x86_extended registers[8]; /* st(i) is at top + i, and mm(i) at i */
    uint16_t control, status;         /* the latter without its field for `top` */
    uint8_t top, full;                /* a bit for each register that is not empty */
    uint16_t unused;
};

struct x86_cpu {
    uint64_t r[X86_INTEGER_REGISTERS];
    uint64_t result, carries; /* the arithmetic flags; see flags.h */
    uint64_t other_flags;     /* the rest of RFLAGS that a program may set */
    uint32_t mxcsr;
    uint32_t raised; /* the exceptions of the vector instruction that is running */
    union x86_vector v[SECOND_VECTOR_SCRATCH + 1];
    struct x86_x87 x87;
};

enum { MXCSR_AT_START = 0x1f80, MXCSR_WRITABLE = 0xffff, X87_CONTROL_AT_START = 0x37f };

static inline struct x86_cpu *cpu_of(const struct thread *thread) {
    return (struct x86_cpu *)thread->x;
}

static inline struct thread *thread_of(struct x86_cpu *cpu) {
    return (struct thread *)((char *)cpu - offsetof(struct thread, x));
}

/* `bytes`, here and below, is 1, 2, 4 or 8. */
HOT_INLINE uint64_t zero_extend(uint64_t value, unsigned bytes) {
    return value & UINT64_MAX >> (64 - 8 * bytes);
}

HOT_INLINE int64_t sign_extend(uint64_t value, unsigned bytes) {
    return (int64_t)(value << (64 - 8 * bytes)) >> (64 - 8 * bytes);
}

/* A write of 4 bytes clears the rest of a register, and a narrower one keeps it. */
HOT_INLINE void write_register(struct x86_cpu *cpu, unsigned number, uint64_t value,
                               unsigned bytes) {
    uint64_t kept = bytes < 4 ? cpu->r[number] & UINT64_MAX << 8 * bytes : 0;
    cpu->r[number] = kept | zero_extend(value, bytes);
}
