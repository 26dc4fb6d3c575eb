/* Conversions between floating-point formats, and to and from integers. Each is named by the bytes
 * of its source and of its result. */
#include "workloads/x86/vector_floats.h"

#include <math.h>

/* The variant. MMX forms convert two elements. */
enum { TRUNCATES = 1, TWO_ELEMENTS = 2 };

#define CONVERSION_PARAMETERS ACTION_PARAMETERS, uint64_t bits, unsigned from, unsigned to
#define SLOW __attribute__((noinline)) static

SLOW uint64_t resize_exactly(CONVERSION_PARAMETERS) {
    enum { AS_MXCSR_SAYS = 4 };
    struct soft_unit unit = sse_unit(cpu);
    /* Halves have their denormals whatever MXCSR says. */
    if (from == 2) unit.denormals_are_zero = false;
    if (to == 2) unit.flushes_to_zero = false;
    if (to == 2 && !(op->immediate & AS_MXCSR_SAYS)) unit.rounding = op->immediate & 3;
    struct soft_number number = soft_unpack(&unit, bits, from);
    if (from != 2) soft_note_denormals(&unit, number, number);
    uint64_t result = soft_pack(&unit, number, to);
    cpu->raised |= unit.raised;
    return result;
}

HOT_INLINE uint64_t resize(CONVERSION_PARAMETERS) {
    if (from == 4 && to == 8 && is_ordinary(bits, 4)) return host_bits(host_single(bits), 8);
    if (from == 8 && host_may_round(cpu) && fabs(host_double(bits)) <= FLT_MAX) {
        uint64_t result = host_bits(host_double(bits), 4);
        if (is_safe_result(result, 4) || !magnitude_bits(bits, 8)) return result;
    }
    return resize_exactly(op, cpu, bits, from, to);
}

SLOW uint64_t to_integer_exactly(CONVERSION_PARAMETERS) {
    struct soft_unit unit = sse_unit(cpu);
    if (op->variant & TRUNCATES) unit.rounding = TOWARD_ZERO;
    int64_t result = soft_to_integer(&unit, soft_unpack(&unit, bits, from), to);
    cpu->raised |= unit.raised;
    return (uint64_t)result;
}

HOT_INLINE uint64_t to_integer(CONVERSION_PARAMETERS) {
    double value = host_value(bits, from);
    if (op->variant & TRUNCATES && host_may_round(cpu) && fabs(value) < (to == 8 ? 0x1p63 : 0x1p31))
        return (uint64_t)(int64_t)value;
    return to_integer_exactly(op, cpu, bits, from, to);
}

SLOW uint64_t from_integer_exactly(CONVERSION_PARAMETERS) {
    struct soft_unit unit = sse_unit(cpu);
    uint64_t result = soft_pack(&unit, soft_from_integer(sign_extend(bits, from)), to);
    cpu->raised |= unit.raised;
    return result;
}

HOT_INLINE uint64_t from_integer(CONVERSION_PARAMETERS) {
    int64_t integer = sign_extend(bits, from);
    int64_t limit = INT64_C(1) << (to == 8 || host_may_round(cpu) ? DBL_MANT_DIG : FLT_MANT_DIG);
    if (integer > -limit && integer < limit) return host_bits((double)integer, to);
    return from_integer_exactly(op, cpu, bits, from, to);
}

#define PACKED(function, from, to)                                                                 \
    FLOAT_ACTION(packed_##function##_##from##_##to) {                                              \
        unsigned count =                                                                           \
            op->variant & TWO_ELEMENTS ? 2 : vector_bytes(op) / (unsigned)later(from, to);         \
        if (op->variant & TWO_ELEMENTS) r->u64[1] = a->u64[1];                                     \
        for (unsigned i = 0; i < count; i++)                                                       \
            set_element(r, i, to, function(op, cpu, get_element(b, i, from), from, to));           \
    }
PACKED(resize, 2, 4)
PACKED(resize, 4, 2)
PACKED(resize, 4, 8)
PACKED(resize, 8, 4)
PACKED(to_integer, 4, 4)
PACKED(to_integer, 8, 4)
PACKED(from_integer, 4, 4)
PACKED(from_integer, 4, 8)

#define SCALAR(function, from, to)                                                                 \
    SCALAR_HANDLER(function##_##from##_##to, to, op->a,                                            \
                   function(op, cpu, get_element(b, 0, from), from, to))
SCALAR(resize, 4, 8)
SCALAR(resize, 8, 4)
SCALAR(to_integer, 4, 4)
SCALAR(to_integer, 4, 8)
SCALAR(to_integer, 8, 4)
SCALAR(to_integer, 8, 8)
SCALAR(from_integer, 4, 4)
SCALAR(from_integer, 4, 8)
SCALAR(from_integer, 8, 4)
SCALAR(from_integer, 8, 8)

/* The rule has a handler for 32-bit integers, and one for 64-bit ones. */
static void translate_scalar(struct x86_translation *translation) {
    x86_emit_vector(translation,
                    translation->rule->run[translation->instruction->info.operand_width == 64]);
}

#define INTEGER_RULE(name, narrow, wide, variant)                                                  \
    { WITH_AVX(name), translate_scalar, {narrow, wide}, variant }
#define MMX_RULE(name, handler, variant)                                                           \
    { NAMED(name), x86_translate_vector, {handler}, TWO_ELEMENTS | (variant) }

const struct x86_rule x86_conversion_rules[] = {
    AVX_RULE(CVTPH2PS, packed_resize_2_4, 0),
    AVX_RULE(CVTPS2PH, packed_resize_4_2, 0),
    VECTOR_RULE(CVTPS2PD, packed_resize_4_8, 0),
    VECTOR_RULE(CVTPD2PS, packed_resize_8_4, 0),
    VECTOR_RULE(CVTSS2SD, resize_4_8, 0),
    VECTOR_RULE(CVTSD2SS, resize_8_4, 0),
    VECTOR_RULE(CVTPS2DQ, packed_to_integer_4_4, 0),
    VECTOR_RULE(CVTPD2DQ, packed_to_integer_8_4, 0),
    VECTOR_RULE(CVTTPS2DQ, packed_to_integer_4_4, TRUNCATES),
    VECTOR_RULE(CVTTPD2DQ, packed_to_integer_8_4, TRUNCATES),
    VECTOR_RULE(CVTDQ2PS, packed_from_integer_4_4, 0),
    VECTOR_RULE(CVTDQ2PD, packed_from_integer_4_8, 0),
    INTEGER_RULE(CVTSS2SI, to_integer_4_4, to_integer_4_8, 0),
    INTEGER_RULE(CVTSD2SI, to_integer_8_4, to_integer_8_8, 0),
    INTEGER_RULE(CVTTSS2SI, to_integer_4_4, to_integer_4_8, TRUNCATES),
    INTEGER_RULE(CVTTSD2SI, to_integer_8_4, to_integer_8_8, TRUNCATES),
    INTEGER_RULE(CVTSI2SS, from_integer_4_4, from_integer_8_4, 0),
    INTEGER_RULE(CVTSI2SD, from_integer_4_8, from_integer_8_8, 0),
    MMX_RULE(CVTPS2PI, packed_to_integer_4_4, 0),
    MMX_RULE(CVTPD2PI, packed_to_integer_8_4, 0),
    MMX_RULE(CVTTPS2PI, packed_to_integer_4_4, TRUNCATES),
    MMX_RULE(CVTTPD2PI, packed_to_integer_8_4, TRUNCATES),
    MMX_RULE(CVTPI2PS, packed_from_integer_4_4, 0),
    MMX_RULE(CVTPI2PD, packed_from_integer_4_8, 0),
    END_OF_RULES,
};
