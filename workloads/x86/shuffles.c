/* Instructions that rearrange, blend, narrow or widen the elements of vectors. */
#include "workloads/x86/vectors.h"

enum { LOW_HALVES, HIGH_HALVES };

#define INTERLEAVE(name, field)                                                                    \
    LANE_ACTION(name) {                                                                            \
        size_t first = op->variant * lane_bytes(op) / sizeof *r->field / 2;                        \
        for (size_t i = 0; i < COUNT_OF(r->field) / 2; i++) {                                      \
            r->field[2 * i] = a->field[first + i];                                                 \
            r->field[2 * i + 1] = b->field[first + i];                                             \
        }                                                                                          \
    }
INTERLEAVE(interleave_1, u8)
INTERLEAVE(interleave_2, u16)
INTERLEAVE(interleave_4, u32)
INTERLEAVE(interleave_8, u64)

/* With MMX, the second source's elements overwrite what the first's unused half gave. */
#define PACK(name, narrow, wide, least, most)                                                      \
    LANE_ACTION(name) {                                                                            \
        size_t second = lane_bytes(op) / sizeof *a->wide;                                          \
        for (size_t i = 0; i < COUNT_OF(a->wide); i++)                                             \
            r->narrow[i] = (__typeof__(r->narrow[0]))saturated(a->wide[i], least, most);           \
        for (size_t i = 0; i < COUNT_OF(a->wide); i++)                                             \
            r->narrow[second + i] = (__typeof__(r->narrow[0]))saturated(b->wide[i], least, most);  \
    }
PACK(pack_signed_words, i8, i16, INT8_MIN, INT8_MAX)
PACK(pack_unsigned_words, u8, i16, 0, UINT8_MAX)
PACK(pack_signed_doublewords, i16, i32, INT16_MIN, INT16_MAX)
PACK(pack_unsigned_doublewords, u16, i32, 0, UINT16_MAX)

/* The upper lane of the result comes from further on in the lower lane of the source. */
#define WIDEN(name, wide, narrow)                                                                  \
    ELEMENTWISE(name, wide, cpu->v[op->b].narrow[lane * COUNT_OF(r->wide) + i])
/* clang-format off */
#define WIDENINGS(X)                                                                               \
    X(PMOVZXBW, u16, u8) X(PMOVZXBD, u32, u8) X(PMOVZXBQ, u64, u8)                                 \
    X(PMOVZXWD, u32, u16) X(PMOVZXWQ, u64, u16) X(PMOVZXDQ, u64, u32)                              \
    X(PMOVSXBW, i16, i8) X(PMOVSXBD, i32, i8) X(PMOVSXBQ, i64, i8)                                 \
    X(PMOVSXWD, i32, i16) X(PMOVSXWQ, i64, i16) X(PMOVSXDQ, i64, i32)
/* clang-format on */
WIDENINGS(WIDEN) /* NOLINT(bugprone-signed-char-misuse) */

/* The immediate's bit, or pair of bits, for element i. */
#define CHOICE_OF_2 (op->immediate >> (lane * COUNT_OF(r->u64) + i) & 1)
#define CHOICE_OF_4 (op->immediate >> 2 * (i % 4) & 3)

ELEMENTWISE(shuffle_bytes, i8, y < 0 ? 0 : a->i8[(unsigned)y & (lane_bytes(op) - 1)])
ELEMENTWISE(shuffle_low_words, u16, i < 4 ? b->u16[CHOICE_OF_4] : y)
ELEMENTWISE(shuffle_high_words, u16, i < 4 ? y : b->u16[4 + CHOICE_OF_4])
ELEMENTWISE(shuffle_doublewords, u32, b->u32[CHOICE_OF_4])
ELEMENTWISE(shuffle_singles, u32, (i < 2 ? a : b)->u32[CHOICE_OF_4])
ELEMENTWISE(shuffle_doubles, u64, (i ? b : a)->u64[CHOICE_OF_2])
ELEMENTWISE(select_singles, u32, a->u32[y & 3])
ELEMENTWISE(select_doubles, u64, a->u64[y >> 1 & 1])
ELEMENTWISE(duplicate_singles, u32, b->u32[(i & 2) + op->variant])
ELEMENTWISE(duplicate_doubles, u64, b->u64[0])

/* These cross lanes. */
ELEMENTWISE(permute_doublewords, u32, cpu->v[op->b].u32[x & 7])
ELEMENTWISE(permute_quadwords, u64, cpu->v[op->b].u64[op->immediate >> (4 * lane + 2 * i) & 3])

LANE_ACTION(permute_lanes) {
    uint64_t choice = op->immediate >> 4 * lane;
    if (!(choice & 8)) *r = cpu->v[choice & 2 ? op->b : op->a].lane[choice & 1];
}

/* VPERMILPS and VPERMILPD choose by an immediate, or by a vector. */
static void translate_permute_in_lanes(struct x86_translation *translation) {
    x86_emit_vector(translation,
                    translation->rule->run[!x86_is_immediate(translation->operands + 2)]);
}

ELEMENTWISE(blend_words, u16, op->immediate >> i & 1 ? y : x)
ELEMENTWISE(blend_doublewords, u32, op->immediate >> (4 * lane + i) & 1 ? y : x)
ELEMENTWISE(blend_quadwords, u64, CHOICE_OF_2 ? y : x)
ELEMENTWISE(blend_bytes_by_sign, u8, cpu->v[op->c].lane[lane].i8[i] < 0 ? y : x)
ELEMENTWISE(blend_singles_by_sign, u32, cpu->v[op->c].lane[lane].i32[i] < 0 ? y : x)
ELEMENTWISE(blend_doubles_by_sign, u64, cpu->v[op->c].lane[lane].i64[i] < 0 ? y : x)

LANE_ACTION(align_bytes) {
    uint8_t joined[3 * sizeof *r] = {0};
    memcpy(joined, b, sizeof *b);
    memcpy(joined + lane_bytes(op), a, sizeof *a); /* an MMX value has zeros above it */
    memcpy(r, joined + earlier(op->immediate, 2 * sizeof *r), sizeof *r);
}

enum { LEFT, RIGHT };

LANE_ACTION(shift_bytes) {
    __uint128_t bits;
    memcpy(&bits, a, sizeof bits);
    if (op->immediate >= sizeof bits) return;
    bits = op->variant == LEFT ? bits << 8 * op->immediate : bits >> 8 * op->immediate;
    memcpy(r, &bits, sizeof bits);
}

#define WIDENING_RULE(name, ...) VECTOR_RULE(name, name, 0),
#define INTERLEAVING_RULES(low, high, handler)                                                     \
    VECTOR_RULE(low, handler, LOW_HALVES), VECTOR_RULE(high, handler, HIGH_HALVES)

const struct x86_rule x86_shuffle_rules[] = {
    INTERLEAVING_RULES(PUNPCKLBW, PUNPCKHBW, interleave_1),
    INTERLEAVING_RULES(PUNPCKLWD, PUNPCKHWD, interleave_2),
    INTERLEAVING_RULES(PUNPCKLDQ, PUNPCKHDQ, interleave_4),
    INTERLEAVING_RULES(PUNPCKLQDQ, PUNPCKHQDQ, interleave_8),
    INTERLEAVING_RULES(UNPCKLPS, UNPCKHPS, interleave_4),
    INTERLEAVING_RULES(UNPCKLPD, UNPCKHPD, interleave_8),
    VECTOR_RULE(PACKSSWB, pack_signed_words, 0),
    VECTOR_RULE(PACKUSWB, pack_unsigned_words, 0),
    VECTOR_RULE(PACKSSDW, pack_signed_doublewords, 0),
    VECTOR_RULE(PACKUSDW, pack_unsigned_doublewords, 0),
    VECTOR_RULE(PSHUFB, shuffle_bytes, 0),
    {NAMED(PSHUFW), x86_translate_vector, {shuffle_low_words}, 0},
    VECTOR_RULE(PSHUFLW, shuffle_low_words, 0),
    VECTOR_RULE(PSHUFHW, shuffle_high_words, 0),
    VECTOR_RULE(PSHUFD, shuffle_doublewords, 0),
    VECTOR_RULE(SHUFPS, shuffle_singles, 0),
    VECTOR_RULE(SHUFPD, shuffle_doubles, 0),
    VECTOR_RULE(MOVSLDUP, duplicate_singles, 0),
    VECTOR_RULE(MOVSHDUP, duplicate_singles, 1),
    VECTOR_RULE(MOVDDUP, duplicate_doubles, 0),
    {NAMED(VPERMILPS), translate_permute_in_lanes, {shuffle_singles, select_singles}, 0},
    {NAMED(VPERMILPD), translate_permute_in_lanes, {shuffle_doubles, select_doubles}, 0},
    AVX_RULE(PERMD, permute_doublewords, 0),
    AVX_RULE(PERMPS, permute_doublewords, 0),
    AVX_RULE(PERMQ, permute_quadwords, 0),
    AVX_RULE(PERMPD, permute_quadwords, 0),
    AVX_RULE(PERM2F128, permute_lanes, 0),
    AVX_RULE(PERM2I128, permute_lanes, 0),
    VECTOR_RULE(PBLENDW, blend_words, 0),
    AVX_RULE(PBLENDD, blend_doublewords, 0),
    VECTOR_RULE(BLENDPS, blend_doublewords, 0),
    VECTOR_RULE(BLENDPD, blend_quadwords, 0),
    VECTOR_RULE(PBLENDVB, blend_bytes_by_sign, 0),
    VECTOR_RULE(BLENDVPS, blend_singles_by_sign, 0),
    VECTOR_RULE(BLENDVPD, blend_doubles_by_sign, 0),
    VECTOR_RULE(PALIGNR, align_bytes, 0),
    VECTOR_RULE(PSLLDQ, shift_bytes, LEFT),
    VECTOR_RULE(PSRLDQ, shift_bytes, RIGHT),
    /* clang-format off */
    WIDENINGS(WIDENING_RULE)
    END_OF_RULES,
    /* clang-format on */
};
