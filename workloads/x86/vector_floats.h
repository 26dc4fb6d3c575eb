/* What SSE's floating-point instructions share. Each has an exact form in soft_float.h. The common
 * ones try the host's arithmetic first, where IEEE 754 leaves it no choice and no new exception
 * can arise. */
#pragma once
#include "workloads/x86/soft_float.h"
#include "workloads/x86/vectors.h"

#include <float.h>

_Static_assert(FLT_EVAL_METHOD == 0 && DBL_MANT_DIG == 53, "the host must round as IEEE 754 does");

/* MXCSR has the exceptions that were raised in its low bits, and then these. */
enum { DENORMALS_ARE_ZERO = 1 << 6, MXCSR_MASKS = 7, MXCSR_ROUNDING = 13, FLUSH_TO_ZERO = 1 << 15 };

/* Its user adds what it raises to cpu->raised. */
static inline struct soft_unit sse_unit(const struct x86_cpu *cpu) {
    return (struct soft_unit){.rounding = cpu->mxcsr >> MXCSR_ROUNDING & 3,
                              .masked = cpu->mxcsr >> MXCSR_MASKS & ALL_EXCEPTIONS,
                              .denormals_are_zero = cpu->mxcsr & DENORMALS_ARE_ZERO,
                              .flushes_to_zero = cpu->mxcsr & FLUSH_TO_ZERO};
}

/* Whether rounding is to nearest, and another inexact result would change nothing. */
HOT_INLINE bool host_may_round(const struct x86_cpu *cpu) {
    enum { WANTED = INEXACT | INEXACT << MXCSR_MASKS };
    return (cpu->mxcsr & (WANTED | 3 << MXCSR_ROUNDING)) == WANTED;
}

/* Moves cpu->raised into MXCSR. False, with a fault, if one of them is not masked. */
HOT_INLINE bool exceptions_are_masked(ACTION_PARAMETERS) {
    uint32_t raised = cpu->raised;
    if (LIKELY(!raised)) return true;
    cpu->mxcsr |= raised;
    cpu->raised = 0;
    return !(raised & ~(cpu->mxcsr >> MXCSR_MASKS)) || raise_fault_at(op, cpu, FAULT_FLOAT);
}

/* As VECTOR_ACTION, for a body that may raise exceptions. */
#define FLOAT_ACTION(name)                                                                         \
    HOT_INLINE void name##_vector(VECTOR_PARAMETERS);                                              \
    HOT_INLINE bool name##_step(ACTION_PARAMETERS) {                                               \
        union x86_vector r = {0};                                                                  \
        name##_vector(op, cpu, &r, &cpu->v[op->a], &cpu->v[op->b]);                                \
        if (!exceptions_are_masked(op, cpu)) return false;                                         \
        put_lanes(op, cpu, r.lane[0], r.lane[1]);                                                  \
        return true;                                                                               \
    }                                                                                              \
    HANDLER(name) {                                                                                \
        if (!name##_step(op, cpu)) PASS_TO(x86_stop_before);                                       \
        NEXT();                                                                                    \
    }                                                                                              \
    HOT_INLINE void name##_vector(VECTOR_PARAMETERS)

/* A handler that gives the lowest element, of `bytes`, a value; the rest are vector `rest`'s. */
#define SCALAR_HANDLER(name, bytes, rest, result)                                                  \
    HANDLER(name) {                                                                                \
        UNUSED const union x86_vector *a = &cpu->v[op->a], *b = &cpu->v[op->b];                    \
        uint64_t value = result;                                                                   \
        if (!exceptions_are_masked(op, cpu)) PASS_TO(x86_stop_before);                             \
        if (op->size != WIDTH_SSE) put_lanes(op, cpu, cpu->v[rest].lane[0], (union x86_lane){0});  \
        set_element(&cpu->v[op->d], 0, bytes, value);                                              \
        NEXT();                                                                                    \
    }

/* `bytes`, here and below, is 4 or 8. Without its sign, and at the top of a word. */
HOT_INLINE uint64_t magnitude_bits(uint64_t bits, unsigned bytes) {
    return bits << (65 - 8 * bytes);
}

HOT_INLINE uint64_t least_normal_bits(unsigned bytes) {
    return UINT64_C(1) << (bytes == 8 ? 53 : 56);
}

HOT_INLINE bool is_denormal(uint64_t bits, unsigned bytes) {
    return magnitude_bits(bits, bytes) - 1 < least_normal_bits(bytes) - 1;
}

/* Zero, normal or infinite. */
HOT_INLINE bool is_ordinary(uint64_t bits, unsigned bytes) {
    return !is_denormal(bits, bytes) && magnitude_bits(bits, bytes) <= -least_normal_bits(bytes);
}

/* Finite, and too large to have underflowed on the way. */
HOT_INLINE bool is_safe_result(uint64_t bits, unsigned bytes) {
    uint64_t least = least_normal_bits(bytes);
    return magnitude_bits(bits, bytes) - 2 * least < 0 - 3 * least;
}

union x86_host_float {
    uint64_t u64;
    uint32_t u32;
    double f64;
    float f32;
};

HOT_INLINE double host_double(uint64_t bits) {
    return (union x86_host_float){.u64 = bits}.f64;
}

HOT_INLINE float host_single(uint64_t bits) {
    return (union x86_host_float){.u32 = (uint32_t)bits}.f32;
}

HOT_INLINE double host_value(uint64_t bits, unsigned bytes) {
    return bytes == 8 ? host_double(bits) : host_single(bits);
}

/* A single is rounded from the double. For a sum, product, quotient or root of singles that is the
 * same as rounding once (Figueroa, "When is double rounding innocuous?", 1995). */
HOT_INLINE uint64_t host_bits(double value, unsigned bytes) {
    return bytes == 8 ? (union x86_host_float){.f64 = value}.u64
                      : (union x86_host_float){.f32 = (float)value}.u32;
}
