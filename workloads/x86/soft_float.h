/* IEEE 754 arithmetic in integers, with x86's choices: tininess is detected after rounding, a NaN
 * passes through with its payload, and a denormal operand is an exception. An operation gives its
 * result exactly, or to well past 64 bits with a sticky last bit; packing it then rounds once. */
#pragma once
#include "workloads/x86/flags.h"

/* Both as in MXCSR and the x87's control and status words. */
enum soft_rounding { TO_NEAREST, DOWNWARD, UPWARD, TOWARD_ZERO };
enum soft_exception {
    INVALID_OPERATION = 1,
    DENORMAL_OPERAND = 2,
    DIVISION_BY_ZERO = 4,
    OVERFLOWED = 8,
    UNDERFLOWED = 16,
    INEXACT = 32,
    ALL_EXCEPTIONS = 63,
};

struct soft_unit {
    enum soft_rounding rounding;
    unsigned masked, raised; /* exceptions; operations add to the latter */
    bool denormals_are_zero, flushes_to_zero;
    bool is_x87;     /* of two NaNs it takes the larger, where SSE takes the first */
    bool rounded_up; /* the last rounding made the magnitude larger */
};

/* An unsupported number is one of the x87's obsolete encodings, or an empty register. */
enum soft_category { IS_ZERO, IS_FINITE, IS_INFINITE, IS_QUIET, IS_SIGNALLING, IS_UNSUPPORTED };

/* A finite number is digits * 2^exponent. A NaN's digits are as in the 80-bit format. */
struct soft_number {
    __uint128_t digits;
    int exponent;
    enum soft_category category;
    bool negative, denormal;
};

enum soft_order { IS_LESS, IS_EQUAL, IS_GREATER, IS_UNORDERED };

static inline bool soft_is_nan(struct soft_number number) {
    return number.category >= IS_QUIET;
}

/* `bytes` is 2, 4 or 8. */
struct soft_number soft_unpack(const struct soft_unit *unit, uint64_t bits, unsigned bytes);
uint64_t soft_pack(struct soft_unit *unit, struct soft_number number, unsigned bytes);
struct soft_number soft_unpack_extended(struct x86_extended bits);
struct x86_extended soft_pack_extended(struct soft_unit *unit, struct soft_number number,
                                       int precision);

struct soft_number soft_from_integer(int64_t integer);
/* Into 2, 4 or 8 bytes. What does not fit is invalid, and gives the most negative integer. */
int64_t soft_to_integer(struct soft_unit *unit, struct soft_number number, unsigned bytes);

/* Raises the invalid operation, and gives the default NaN. */
struct soft_number soft_invalid(struct soft_unit *unit);
/* The result of an operation on these, of which at least one is a NaN. */
struct soft_number soft_pass_nan(struct soft_unit *unit, struct soft_number a,
                                 struct soft_number b);
void soft_note_denormals(struct soft_unit *unit, struct soft_number a, struct soft_number b);
/* Moves the leading digit of a finite number to bit `top`. */
struct soft_number soft_align(struct soft_number number, int top);

/* Operands have at most 64 digits, and those of soft_fused at most 53. */
typedef struct soft_number soft_operation(struct soft_unit *unit, struct soft_number a,
                                          struct soft_number b);
soft_operation soft_add, soft_subtract, soft_multiply, soft_divide;
struct soft_number soft_fused(struct soft_unit *unit, struct soft_number a, struct soft_number b,
                              struct soft_number c); /* a b + c */
struct soft_number soft_root(struct soft_unit *unit, struct soft_number a);
struct soft_number soft_round_to_whole(struct soft_unit *unit, struct soft_number a);
/* With `signalling`, a quiet NaN is invalid too. */
enum soft_order soft_compare(struct soft_unit *unit, struct soft_number a, struct soft_number b,
                             bool signalling);

/* A NaN keeps its sign. */
static inline struct soft_number soft_negated(struct soft_number number) {
    number.negative ^= !soft_is_nan(number);
    return number;
}

/* The flags that COMISS and FCOMI give. */
HOT_INLINE void set_order_flags(struct x86_cpu *cpu, enum soft_order order) {
    static const uint8_t flags[] = {CARRY_FLAG, ZERO_FLAG, 0, ZERO_FLAG | PARITY_FLAG | CARRY_FLAG};
    set_arithmetic_flags(cpu, flags[order]);
}
