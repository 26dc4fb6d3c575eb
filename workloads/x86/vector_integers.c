/* Arithmetic, logic, comparisons and shifts on vectors of integers. A handler has the name of its
 * instruction. */
#include "workloads/x86/vectors.h"

#define SIGNED_BYTE(value) saturated(value, INT8_MIN, INT8_MAX)
#define SIGNED_WORD(value) saturated(value, INT16_MIN, INT16_MAX)
#define LESSER (x < y ? x : y)
#define GREATER (x > y ? x : y)
#define WITH_SIGN_OF_Y (y < 0 ? 0 - (uint32_t)x : y ? (uint32_t)x : 0)
#define MAGNITUDE (y < 0 ? 0 - (uint32_t)y : (uint32_t)y)
/* A product of the elements beside each other that make up place i. */
#define PRODUCT(first, second, part) (a->first[2 * i + (part)] * b->second[2 * i + (part)])

/* clang-format off */
#define ELEMENTWISE_INSTRUCTIONS(X)                                                                \
    X(PADDB, u8, x + y) X(PADDW, u16, x + y) X(PADDD, u32, x + y) X(PADDQ, u64, x + y)             \
    X(PSUBB, u8, x - y) X(PSUBW, u16, x - y) X(PSUBD, u32, x - y) X(PSUBQ, u64, x - y)             \
    X(PADDSB, i8, SIGNED_BYTE(x + y)) X(PADDSW, i16, SIGNED_WORD(x + y))                           \
    X(PSUBSB, i8, SIGNED_BYTE(x - y)) X(PSUBSW, i16, SIGNED_WORD(x - y))                           \
    X(PADDUSB, u8, saturated(x + y, 0, UINT8_MAX)) X(PADDUSW, u16, saturated(x + y, 0, UINT16_MAX))\
    X(PSUBUSB, u8, GREATER - y) X(PSUBUSW, u16, GREATER - y)                                       \
    X(PAVGB, u8, (x + y + 1) >> 1) X(PAVGW, u16, (x + y + 1) >> 1)                                 \
    X(PMINUB, u8, LESSER) X(PMINUW, u16, LESSER) X(PMINUD, u32, LESSER)                            \
    X(PMINSB, i8, LESSER) X(PMINSW, i16, LESSER) X(PMINSD, i32, LESSER)                            \
    X(PMAXUB, u8, GREATER) X(PMAXUW, u16, GREATER) X(PMAXUD, u32, GREATER)                         \
    X(PMAXSB, i8, GREATER) X(PMAXSW, i16, GREATER) X(PMAXSD, i32, GREATER)                         \
    X(PCMPEQB, i8, -(x == y)) X(PCMPEQW, i16, -(x == y))                                           \
    X(PCMPEQD, i32, -(x == y)) X(PCMPEQQ, i64, -(x == y))                                          \
    X(PCMPGTB, i8, -(x > y)) X(PCMPGTW, i16, -(x > y))                                             \
    X(PCMPGTD, i32, -(x > y)) X(PCMPGTQ, i64, -(x > y))                                            \
    X(PABSB, i8, MAGNITUDE) X(PABSW, i16, MAGNITUDE) X(PABSD, i32, MAGNITUDE)                      \
    X(PSIGNB, i8, WITH_SIGN_OF_Y) X(PSIGNW, i16, WITH_SIGN_OF_Y) X(PSIGND, i32, WITH_SIGN_OF_Y)    \
    X(PAND, u64, (x & y)) X(PANDN, u64, (~x & y)) X(POR, u64, x | y) X(PXOR, u64, x ^ y)           \
    X(PMULLW, i16, (x * y)) X(PMULLD, u32, (x * y))                                                \
    X(PMULHW, i16, (x * y) >> 16) X(PMULHUW, u16, (uint32_t)x * y >> 16)                           \
    X(PMULHRSW, i16, (x * y + 0x4000) >> 15)                                                       \
    X(PMULUDQ, u64, (uint64_t)(uint32_t)x * (uint32_t)y)                                           \
    X(PMULDQ, i64, (int64_t)(int32_t)x * (int32_t)y)                                               \
    X(PMADDWD, u32, (uint32_t)PRODUCT(i16, i16, 0) + (uint32_t)PRODUCT(i16, i16, 1))               \
    X(PMADDUBSW, i16, SIGNED_WORD(PRODUCT(u8, i8, 0) + PRODUCT(u8, i8, 1)))

/* AVX2's shifts by a count for each element. */
#define VARIABLE_SHIFTS(X)                                                                         \
    X(PSLLVD, u32, y < 32 ? x << y : 0) X(PSLLVQ, u64, y < 64 ? x << y : 0)                        \
    X(PSRLVD, u32, y < 32 ? x >> y : 0) X(PSRLVQ, u64, y < 64 ? x >> y : 0)                        \
    X(PSRAVD, i32, x >> earlier((uint32_t)y, 31))

/* Shifts by one count: the immediate, or else the low 64 bits of the second source. */
#define SHIFTS(X)                                                                                  \
    X(PSLLW, u16, COUNT < 16 ? x << COUNT : 0) X(PSRLW, u16, COUNT < 16 ? x >> COUNT : 0)          \
    X(PSLLD, u32, COUNT < 32 ? x << COUNT : 0) X(PSRLD, u32, COUNT < 32 ? x >> COUNT : 0)          \
    X(PSLLQ, u64, COUNT < 64 ? x << COUNT : 0) X(PSRLQ, u64, COUNT < 64 ? x >> COUNT : 0)          \
    X(PSRAW, i16, x >> earlier(COUNT, 15)) X(PSRAD, i32, x >> earlier(COUNT, 31))
#define COUNT (op->variant ? op->immediate : cpu->v[op->b].u64[0])

/* Of neighbours x and y: first those of one source, then those of the other. */
#define HORIZONTAL_INSTRUCTIONS(X)                                                                 \
    X(PHADDW, u16, x + y) X(PHADDD, u32, x + y) X(PHADDSW, i16, SIGNED_WORD(x + y))                \
    X(PHSUBW, u16, x - y) X(PHSUBD, u32, x - y) X(PHSUBSW, i16, SIGNED_WORD(x - y))
/* clang-format on */

ELEMENTWISE_INSTRUCTIONS(ELEMENTWISE)
VARIABLE_SHIFTS(ELEMENTWISE)
SHIFTS(ELEMENTWISE)

#define HORIZONTAL(name, field, result)                                                            \
    LANE_ACTION(name) {                                                                            \
        size_t half = lane_bytes(op) / sizeof *r->field / 2;                                       \
        for (size_t i = 0; i < 2 * half; i++) {                                                    \
            const union x86_lane *source = i < half ? a : b;                                       \
            __typeof__(r->field[0]) x = source->field[i % half * 2],                               \
                                    y = source->field[i % half * 2 + 1];                           \
            r->field[i] = (__typeof__(x))(result);                                                 \
        }                                                                                          \
    }
HORIZONTAL_INSTRUCTIONS(HORIZONTAL)

static void translate_shift(struct x86_translation *translation) {
    size_t count = translation->instruction->info.operand_count_visible;
    x86_emit_vector(translation, translation->rule->run[0])->variant =
        x86_is_immediate(translation->operands + count - 1);
}

HOT_INLINE uint16_t sum_of_differences(const uint8_t *first, const uint8_t *second, size_t count) {
    int sum = 0;
    for (size_t i = 0; i < count; i++) sum += abs(first[i] - second[i]);
    return (uint16_t)sum;
}

LANE_ACTION(PSADBW) {
    for (size_t i = 0; i < 2; i++) r->u64[i] = sum_of_differences(a->u8 + 8 * i, b->u8 + 8 * i, 8);
}

LANE_ACTION(MPSADBW) {
    uint64_t choice = op->immediate >> 3 * lane;
    for (size_t i = 0; i < 8; i++)
        r->u16[i] = sum_of_differences(a->u8 + (choice & 4) + i, b->u8 + 4 * (choice & 3), 4);
}

LANE_ACTION(PHMINPOSUW) {
    uint16_t place = 0;
    for (uint16_t i = 1; i < 8; i++)
        if (b->u16[i] < b->u16[place]) place = i;
    r->u16[0] = b->u16[place];
    r->u16[1] = place;
}

/* PTEST looks at all bits; VTESTPS and VTESTPD at the signs of elements of op->variant bytes. */
ACTION(test_bits) {
    uint64_t tested = op->variant == 8 ? UINT64_C(1) << 63
                      : op->variant    ? 0x8000000080000000
                                       : UINT64_MAX;
    uint64_t common = 0, others = 0;
    for (unsigned i = 0; i < vector_bytes(op) / 8; i++) {
        common |= cpu->v[op->a].u64[i] & cpu->v[op->b].u64[i];
        others |= ~cpu->v[op->a].u64[i] & cpu->v[op->b].u64[i];
    }
    set_arithmetic_flags(cpu,
                         (common & tested ? 0 : ZERO_FLAG) | (others & tested ? 0 : CARRY_FLAG));
}

#define OWN_RULE(name, ...) VECTOR_RULE(name, name, 0),
#define OWN_AVX_RULE(name, ...) AVX_RULE(name, name, 0),
#define SHIFT_RULE(name, ...) {WITH_AVX(name), translate_shift, {name}, 0},

/* clang-format off */
const struct x86_rule x86_vector_integer_rules[] = {
    ELEMENTWISE_INSTRUCTIONS(OWN_RULE)
    HORIZONTAL_INSTRUCTIONS(OWN_RULE)
    VARIABLE_SHIFTS(OWN_AVX_RULE)
    SHIFTS(SHIFT_RULE)
    OWN_RULE(PSADBW, ) OWN_RULE(MPSADBW, ) OWN_RULE(PHMINPOSUW, )
    VECTOR_RULE(ANDPS, PAND, 0), VECTOR_RULE(ANDPD, PAND, 0),
    VECTOR_RULE(ANDNPS, PANDN, 0), VECTOR_RULE(ANDNPD, PANDN, 0),
    VECTOR_RULE(ORPS, POR, 0), VECTOR_RULE(ORPD, POR, 0),
    VECTOR_RULE(XORPS, PXOR, 0), VECTOR_RULE(XORPD, PXOR, 0),
    VECTOR_RULE(PTEST, test_bits, 0), AVX_RULE(TESTPS, test_bits, 4), AVX_RULE(TESTPD, test_bits, 8),
    END_OF_RULES,
};
/* clang-format on */
