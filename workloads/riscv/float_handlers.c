/* Handlers of floating-point instructions. Each has an exact form, and the common ones try the
 * host's arithmetic first. An operation's immediate holds the whole instruction. */
#include "workloads/riscv/floating.h"
#include "workloads/riscv/handlers.h"

#include <float.h>
#include <math.h>
#include <string.h>

_Static_assert(FLT_EVAL_METHOD == 0 && DBL_MANT_DIG == 53, "the host must round as IEEE 754 does");

static uint64_t unbox(uint64_t bits, bool wide) {
    return wide ? bits : bits >= NAN_BOX ? (uint32_t)bits : 0x7fc00000;
}

static uint64_t third_operand(const struct op *op, const struct thread *thread) {
    return thread->x[FLOAT_REGISTERS + ((uint32_t)op->immediate >> 27)];
}

static enum integer_type integer_type(const struct op *op) {
    return bit_field((uint32_t)op->immediate, 20, 2);
}

static bool gives_integer(enum format format) {
    return format == FORMAT_COMPARE || format == FORMAT_TO_INTEGER || format == FORMAT_MOVE_OUT;
}

/* Where these bits are not a rounding mode, they are 2 at most, and so a harmless one. */
static enum rounding rounding_of(const struct op *op, const struct thread *thread) {
    uint32_t rounding = bit_field((uint32_t)op->immediate, 12, 3);
    return rounding == ROUND_DYNAMIC ? (uint32_t)(thread->x[FCSR] >> ROUNDING_SHIFT) : rounding;
}

#define EXACT_HANDLER(name, format, result, is_wide)                                               \
    SLOW_HANDLER(name) {                                                                           \
        struct float_unit *u = &interpreter_of(process)->float_unit;                               \
        *u = (struct float_unit){is_wide, rounding_of(op, thread), 0};                             \
        if (u->rounding > ROUND_AWAY) PASS_TO(illegal_instruction);                                \
        __attribute__((unused)) uint64_t raw = thread->x[op->rs1], a = unbox(raw, is_wide),        \
                                         b = unbox(thread->x[op->rs2], is_wide),                   \
                                         c = unbox(third_operand(op, thread), is_wide),            \
                                         s = UINT64_C(1) << (is_wide ? 63 : 31);                   \
        uint64_t box = is_wide || gives_integer(FORMAT_##format) ? 0 : NAN_BOX;                    \
        thread->x[op->rd] = (uint64_t)(result) | box;                                              \
        thread->x[FCSR] |= u->flags;                                                               \
        NEXT();                                                                                    \
    }
#define EXACT_HANDLERS(name, match, format, unit, result)                                          \
    EXACT_HANDLER(exact_##name##_float, format, result, false)                                     \
    EXACT_HANDLER(exact_##name##_double, format, result, true)
FLOAT_INSTRUCTIONS(EXACT_HANDLERS)

/* A register that is not boxed reads as a NaN, which no fast path accepts. */
static float as_float(uint64_t bits) {
    float value;
    uint32_t low = (uint32_t)unbox(bits, false);
    memcpy(&value, &low, sizeof value);
    return value;
}

static double as_double(uint64_t bits) {
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static uint64_t from_float(float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits | NAN_BOX;
}

static uint64_t from_double(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* Finite, and too large to have been tiny before rounding. */
static bool ordinary_float(float value) {
    return (from_float(value) >> 23 & 0xff) - 2 < 0xff - 2;
}

static bool ordinary_double(double value) {
    return (from_double(value) >> 52 & 0x7ff) - 2 < 0x7ff - 2;
}

/* With rounding to nearest and inexact already raised, an ordinary result changes no flag. */
static bool host_will_do(const struct thread *thread) {
    return (thread->x[FCSR] & (7 << ROUNDING_SHIFT | FLAG_INEXACT)) == FLAG_INEXACT;
}

#define FUSE(a, b, c) _Generic(a, float : fmaf, double : fma)(a, b, c)
#define ROOT(a) _Generic(a, float : sqrtf, double : sqrt)(a)

/* Each row: name, the result, and when a result of zero is known not to be an underflow. */
#define HOST_ARITHMETIC(X)                                                                         \
    X(fadd, a + b, true)                                                                           \
    X(fsub, a - b, true)                                                                           \
    X(fmul, (a * b), a == 0 || b == 0)                                                             \
    X(fdiv, a / b, a == 0)                                                                         \
    X(fsqrt, a >= 0 ? ROOT(a) : NAN, true)                                                         \
    X(fmadd, FUSE(a, b, c), a == 0 || b == 0)                                                      \
    X(fmsub, FUSE(a, b, -c), a == 0 || b == 0)                                                     \
    X(fnmsub, FUSE(-a, b, c), a == 0 || b == 0)                                                    \
    X(fnmadd, FUSE(-a, b, -c), a == 0 || b == 0)

#define HOST_HANDLER(name, type, expression, exact_zero)                                           \
    HANDLER(host_##name##_##type) {                                                                \
        __attribute__((unused)) type a = as_##type(thread->x[op->rs1]),                            \
                                     b = as_##type(thread->x[op->rs2]),                            \
                                     c = as_##type(third_operand(op, thread));                     \
        type result = expression;                                                                  \
        if (!LIKELY(host_will_do(thread) &&                                                        \
                    (ordinary_##type(result) || (result == 0 && (exact_zero)))))                   \
            PASS_TO(exact_##name##_##type);                                                        \
        thread->x[op->rd] = from_##type(result);                                                   \
        NEXT();                                                                                    \
    }
#define HOST_HANDLERS(name, ...)                                                                   \
    HOST_HANDLER(name, float, __VA_ARGS__) HOST_HANDLER(name, double, __VA_ARGS__)
HOST_ARITHMETIC(HOST_HANDLERS)

/* Comparing numbers raises no flag, whatever the rounding mode. */
#define HOST_COMPARISONS(X) X(fle, a <= b) X(flt, a < b) X(feq, a == b)

#define COMPARISON_HANDLER(name, type, holds)                                                      \
    HANDLER(host_##name##_##type) {                                                                \
        type a = as_##type(thread->x[op->rs1]), b = as_##type(thread->x[op->rs2]);                 \
        if (isunordered(a, b)) PASS_TO(exact_##name##_##type);                                     \
        thread->x[op->rd] = holds;                                                                 \
        NEXT();                                                                                    \
    }
#define COMPARISON_HANDLERS(name, holds)                                                           \
    COMPARISON_HANDLER(name, float, holds) COMPARISON_HANDLER(name, double, holds)
HOST_COMPARISONS(COMPARISON_HANDLERS)

HANDLER(host_widen) {
    float value = as_float(thread->x[op->rs1]);
    if (isnan(value) || !host_will_do(thread)) PASS_TO(exact_fcvt_widen_double);
    thread->x[op->rd] = from_double(value);
    NEXT();
}

HANDLER(host_narrow) {
    float value = (float)as_double(thread->x[op->rs1]);
    if (!ordinary_float(value) || !host_will_do(thread)) PASS_TO(exact_fcvt_narrow_float);
    thread->x[op->rd] = from_float(value);
    NEXT();
}

/* The conversions of C's casts between signed integers and floating point. */
#define CAST_HANDLERS(type)                                                                        \
    HANDLER(host_fcvt_in_##type) {                                                                 \
        uint64_t integer = thread->x[op->rs1];                                                     \
        enum integer_type from = integer_type(op);                                                 \
        if (!host_will_do(thread) || (from != INTEGER_32 && from != INTEGER_64))                   \
            PASS_TO(exact_fcvt_in_##type);                                                         \
        thread->x[op->rd] =                                                                        \
            from_##type((type)(from == INTEGER_32 ? (int32_t)integer : (int64_t)integer));         \
        NEXT();                                                                                    \
    }                                                                                              \
    HANDLER(host_fcvt_out_##type) {                                                                \
        double value = as_##type(thread->x[op->rs1]);                                              \
        enum integer_type to = integer_type(op);                                                   \
        double limit = to == INTEGER_32 ? 0x1p31 : to == INTEGER_64 ? 0x1p63 : 0;                  \
        if (!host_will_do(thread) || rounding_of(op, thread) != ROUND_TO_ZERO ||                   \
            !(fabs(value) < limit))                                                                \
            PASS_TO(exact_fcvt_out_##type);                                                        \
        thread->x[op->rd] = (uint64_t)(int64_t)value;                                              \
        NEXT();                                                                                    \
    }
CAST_HANDLERS(float)
CAST_HANDLERS(double)

#define EXACT_ROW(name, ...) [OP_##name] = {exact_##name##_float, exact_##name##_double},
#define HOST_ROW(name, ...) [OP_##name] = {host_##name##_float, host_##name##_double},

handler *float_handler_for(const struct instruction *instruction) {
    static handler *const exact[OPCODES][2] = {FLOAT_INSTRUCTIONS(EXACT_ROW)};
    static handler *const host[OPCODES][2] = {[OP_fcvt_narrow] = {host_narrow, NULL},
                                              [OP_fcvt_widen] = {NULL, host_widen},
                                              HOST_ROW(fcvt_in, ) HOST_ROW(fcvt_out, )
                                                  HOST_ARITHMETIC(HOST_ROW)
                                                      HOST_COMPARISONS(HOST_ROW)};
    enum opcode opcode = instruction->opcode;
    uint32_t wide = bit_field(instruction->bits, 25, 1);
    uint32_t rounding = bit_field(instruction->bits, 12, 3);
    bool any_rounding = instruction->rd < FLOAT_REGISTERS; /* comparisons, and casts that check */
    bool nearest = rounding == ROUND_EVEN || rounding == ROUND_DYNAMIC;
    return host[opcode][wide] && (any_rounding || nearest) ? host[opcode][wide]
                                                           : exact[opcode][wide];
}
