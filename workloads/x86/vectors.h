/* What the families of vector instructions share. MMX, SSE and AVX forms of an instruction have one
 * handler, which works on vector registers alone: other operands pass through scratch vectors. */
#pragma once
#include "base/allocate.h"
#include "workloads/x86/translate.h"

/* Emits the rule's handler with the sources in op->a, op->b and op->c, in their order. An SSE
 * instruction's destination is also its first source. A lone source is in both op->a and op->b. */
void x86_translate_vector(struct x86_translation *translation);
/* The same, with another handler. Returns its operation. */
struct x86_op *x86_emit_vector(struct x86_translation *translation, x86_handler *run);
unsigned x86_vector_width(const struct x86_translation *translation);
/* The vector that holds the operand's value: its own, or `scratch`. */
unsigned x86_read_vector(struct x86_translation *translation, const ZydisDecodedOperand *operand,
                         unsigned scratch);
/* From 0 to 15 for an XMM or YMM register; otherwise -1. */
int x86_vector_number(const ZydisDecodedOperand *operand);
/* Emits what any MMX instruction does to the x87 stack. */
void x86_enter_mmx(struct x86_translation *translation);

#define VECTOR_RULE(name, handler, variant)                                                        \
    { WITH_AVX(name), x86_translate_vector, {handler}, variant }
#define AVX_RULE(name, handler, variant)                                                           \
    { NAMED(V##name), x86_translate_vector, {handler}, variant }

HOT_INLINE unsigned vector_bytes(const struct x86_op *op) {
    return op->size & ~1U;
}

HOT_INLINE unsigned lane_bytes(const struct x86_op *op) {
    return op->size == WIDTH_MMX ? 8 : 16;
}

HOT_INLINE void put_lanes(ACTION_PARAMETERS, union x86_lane low, union x86_lane high) {
    cpu->v[op->d].lane[0] = low;
    if (op->size > WIDTH_SSE) cpu->v[op->d].lane[1] = high;
}

/* Defines a handler by a body that computes one lane `r`, which starts as zero. */
#define LANE_PARAMETERS                                                                            \
    ACTION_PARAMETERS, union x86_lane *r, UNUSED const union x86_lane *a,                          \
        UNUSED const union x86_lane *b, UNUSED unsigned lane
#define LANE_ACTION(name)                                                                          \
    HOT_INLINE void name##_lane(LANE_PARAMETERS);                                                  \
    ACTION(name) {                                                                                 \
        union x86_lane low = {0}, high = {0};                                                      \
        const union x86_lane *a = cpu->v[op->a].lane, *b = cpu->v[op->b].lane;                     \
        if (op->size == WIDTH_VEX_256) name##_lane(op, cpu, &high, a + 1, b + 1, 1);               \
        name##_lane(op, cpu, &low, a, b, 0);                                                       \
        put_lanes(op, cpu, low, high);                                                             \
    }                                                                                              \
    HOT_INLINE void name##_lane(LANE_PARAMETERS)

/* The same by a body that computes vector_bytes of a whole vector. */
#define VECTOR_PARAMETERS                                                                          \
    ACTION_PARAMETERS, union x86_vector *r, UNUSED const union x86_vector *a,                      \
        UNUSED const union x86_vector *b
#define VECTOR_ACTION(name)                                                                        \
    HOT_INLINE void name##_vector(VECTOR_PARAMETERS);                                              \
    ACTION(name) {                                                                                 \
        union x86_vector r = {0};                                                                  \
        name##_vector(op, cpu, &r, &cpu->v[op->a], &cpu->v[op->b]);                                \
        put_lanes(op, cpu, r.lane[0], r.lane[1]);                                                  \
    }                                                                                              \
    HOT_INLINE void name##_vector(VECTOR_PARAMETERS)

/* Each element of the result is an expression in x and y, the sources' elements at place i. */
#define ELEMENTWISE(name, field, result)                                                           \
    LANE_ACTION(name) {                                                                            \
        for (unsigned i = 0; i < COUNT_OF(r->field); i++) {                                        \
            UNUSED __typeof__(r->field[0]) x = a->field[i], y = b->field[i];                       \
            r->field[i] = (__typeof__(x))(result);                                                 \
        }                                                                                          \
    }

/* For handlers that serve several sizes of element. */
HOT_INLINE uint64_t get_element(const void *vector, unsigned place, unsigned bytes) {
    const uint8_t *at = (const uint8_t *)vector + (size_t)place * bytes;
    uint64_t value = 0;
    switch (bytes) {
    case 1: return *at;
    case 2: memcpy(&value, at, 2); return value;
    case 4: memcpy(&value, at, 4); return value;
    default: memcpy(&value, at, 8); return value;
    }
}

HOT_INLINE void set_element(void *vector, unsigned place, unsigned bytes, uint64_t value) {
    uint8_t *at = (uint8_t *)vector + (size_t)place * bytes;
    switch (bytes) {
    case 1: *at = (uint8_t)value; break;
    case 2: memcpy(at, &value, 2); break;
    case 4: memcpy(at, &value, 4); break;
    default: memcpy(at, &value, 8); break;
    }
}

HOT_INLINE bool element_is_negative(const void *vector, unsigned place, unsigned bytes) {
    return ((const uint8_t *)vector)[(place + 1) * bytes - 1] >> 7;
}

HOT_INLINE int32_t saturated(int32_t value, int32_t least, int32_t most) {
    return value < least ? least : value > most ? most : value;
}
