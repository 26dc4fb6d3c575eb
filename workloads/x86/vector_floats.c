/* Floating-point arithmetic and comparisons of SSE, AVX and FMA. */
#include "workloads/x86/vector_floats.h"

#include <math.h>

/* The body computes one element, at `place`, from the sources' elements x and y. */
#define ELEMENT_PARAMETERS                                                                         \
    ACTION_PARAMETERS, UNUSED uint64_t x, uint64_t y, UNUSED unsigned place, unsigned bytes
#define PACKED_HANDLER(handler, name, bytes)                                                       \
    FLOAT_ACTION(handler) {                                                                        \
        for (unsigned i = 0; i < vector_bytes(op) / bytes; i++)                                    \
            set_element(                                                                           \
                r, i, bytes,                                                                       \
                name(op, cpu, get_element(a, i, bytes), get_element(b, i, bytes), i, bytes));      \
    }
#define FLOAT_FUNCTION_KEEPING(name, rest)                                                         \
    HOT_INLINE uint64_t name(ELEMENT_PARAMETERS);                                                  \
    PACKED_HANDLER(name##_PS, name, 4)                                                             \
    PACKED_HANDLER(name##_PD, name, 8)                                                             \
    SCALAR_HANDLER(name##_SS, 4, rest, name(op, cpu, a->u32[0], b->u32[0], 0, 4))                  \
    SCALAR_HANDLER(name##_SD, 8, rest, name(op, cpu, a->u64[0], b->u64[0], 0, 8))                  \
    HOT_INLINE uint64_t name(ELEMENT_PARAMETERS)
#define FLOAT_FUNCTION(name) FLOAT_FUNCTION_KEEPING(name, op->a)

static uint64_t finish(struct x86_cpu *cpu, struct soft_unit *unit, struct soft_number result,
                       unsigned bytes) {
    uint64_t bits = soft_pack(unit, result, bytes);
    cpu->raised |= unit->raised;
    return bits;
}

__attribute__((noinline)) static uint64_t compute_exactly(struct x86_cpu *cpu,
                                                          soft_operation *operation, uint64_t x,
                                                          uint64_t y, unsigned bytes) {
    struct soft_unit unit = sse_unit(cpu);
    return finish(cpu, &unit,
                  operation(&unit, soft_unpack(&unit, x, bytes), soft_unpack(&unit, y, bytes)),
                  bytes);
}

HOT_INLINE bool is_zero(uint64_t bits, unsigned bytes) {
    return !magnitude_bits(bits, bytes);
}

/* `zero_is_exact` says that a result of zero cannot have underflowed. */
HOT_INLINE bool accepts(const struct x86_cpu *cpu, uint64_t x, uint64_t y, uint64_t result,
                        bool zero_is_exact, unsigned bytes) {
    return LIKELY(host_may_round(cpu) && !is_denormal(x, bytes) && !is_denormal(y, bytes) &&
                  (is_safe_result(result, bytes) || (zero_is_exact && is_zero(result, bytes))));
}

#define ARITHMETIC(name, operator, zero_is_exact)                                                  \
    FLOAT_FUNCTION(name) {                                                                         \
        uint64_t result = host_bits(host_value(x, bytes) operator host_value(y, bytes), bytes);    \
        return accepts(cpu, x, y, result, zero_is_exact, bytes)                                    \
                   ? result                                                                        \
                   : compute_exactly(cpu, soft_##name, x, y, bytes);                               \
    }
ARITHMETIC(add, +, true)
ARITHMETIC(subtract, -, true)
ARITHMETIC(multiply, *, is_zero(x, bytes) || is_zero(y, bytes))
ARITHMETIC(divide, /, is_zero(x, bytes))

static struct soft_number root_of_second(struct soft_unit *unit, UNUSED struct soft_number a,
                                         struct soft_number b) {
    return soft_root(unit, b);
}

FLOAT_FUNCTION(root) {
    double value = host_value(y, bytes);
    uint64_t result = value > 0 ? host_bits(sqrt(value), bytes) : 0;
    return accepts(cpu, y, y, result, false, bytes)
               ? result
               : compute_exactly(cpu, root_of_second, y, y, bytes);
}

/* The variant of a fused multiply-add. The order says which of its operands are multiplied. */
enum { NEGATES_PRODUCT = 1, SUBTRACTS_AT_EVEN = 2, SUBTRACTS_AT_ODD = 4, SUBTRACTS = 6 };
enum { ORDER_231 = 0, ORDER_132 = 8, ORDER_213 = 16 };

__attribute__((noinline)) static uint64_t fuse_exactly(struct x86_cpu *cpu, uint64_t x, uint64_t y,
                                                       uint64_t z, unsigned signs, unsigned bytes) {
    struct soft_unit unit = sse_unit(cpu);
    struct soft_number a = soft_unpack(&unit, x, bytes), c = soft_unpack(&unit, z, bytes);
    return finish(cpu, &unit,
                  soft_fused(&unit, signs & NEGATES_PRODUCT ? soft_negated(a) : a,
                             soft_unpack(&unit, y, bytes), signs & SUBTRACTS ? soft_negated(c) : c),
                  bytes);
}

FLOAT_FUNCTION_KEEPING(fuse, op->d) {
    unsigned signs = op->variant & (NEGATES_PRODUCT | SUBTRACTS_AT_EVEN << (place & 1));
    uint64_t z = get_element(&cpu->v[op->c], place, bytes), sign = UINT64_C(1) << (8 * bytes - 1);
    uint64_t factor = signs & NEGATES_PRODUCT ? x ^ sign : x,
             addend = signs & SUBTRACTS ? z ^ sign : z;
    uint64_t result =
        host_bits(bytes == 8 ? fma(host_double(factor), host_double(y), host_double(addend))
                             : fmaf(host_single(factor), host_single(y), host_single(addend)),
                  bytes);
    return !is_denormal(z, bytes) &&
                   accepts(cpu, x, y, result, is_zero(x, bytes) || is_zero(y, bytes), bytes)
               ? result
               : fuse_exactly(cpu, x, y, z, signs, bytes);
}

static void translate_fused(struct x86_translation *translation) {
    struct x86_op *op = x86_emit_vector(translation, translation->rule->run[0]);
    uint8_t first = op->d, second = op->a, third = op->b;
    op->a = op->variant & ORDER_132 ? first : second;
    op->b = op->variant & ORDER_213 ? first : third;
    op->c = op->variant & ORDER_132 ? second : op->variant & ORDER_213 ? third : first;
}

__attribute__((noinline)) static enum soft_order
compare_exactly(struct x86_cpu *cpu, uint64_t x, uint64_t y, bool signalling, unsigned bytes) {
    struct soft_unit unit = sse_unit(cpu);
    enum soft_order order =
        soft_compare(&unit, soft_unpack(&unit, x, bytes), soft_unpack(&unit, y, bytes), signalling);
    cpu->raised |= unit.raised;
    return order;
}

HOT_INLINE enum soft_order order_of(struct x86_cpu *cpu, uint64_t x, uint64_t y, bool signalling,
                                    unsigned bytes) {
    if (UNLIKELY(!is_ordinary(x, bytes) || !is_ordinary(y, bytes)))
        return compare_exactly(cpu, x, y, signalling, bytes);
    return (host_value(x, bytes) >= host_value(y, bytes)) +
           (host_value(x, bytes) > host_value(y, bytes));
}

/* The variant is the order in which the first wins; so with a NaN, or two zeros, the second does.
 */
FLOAT_FUNCTION(extreme) {
    uint64_t result = order_of(cpu, x, y, true, bytes) == op->variant ? x : y;
    bool flushed = cpu->mxcsr & DENORMALS_ARE_ZERO && is_denormal(result, bytes);
    return flushed ? result & UINT64_C(1) << (8 * bytes - 1) : result;
}

FLOAT_FUNCTION(compare) {
    enum { LESS = 1 << IS_LESS, EQUAL = 1 << IS_EQUAL, GREATER = 1 << IS_GREATER };
    enum { UNORDERED = 1 << IS_UNORDERED };
    static const uint8_t orders[] = {EQUAL, LESS, LESS | EQUAL, UNORDERED};
    /* Bit 2 negates the predicate, bit 3 its answer for NaNs, and bit 4 whether they signal. */
    uint64_t predicate = op->immediate & (op->size == WIDTH_SSE ? 7 : 31);
    unsigned holds =
        orders[predicate & 3] ^ (predicate & 4 ? 15U : 0) ^ (predicate & 8 ? UNORDERED : 0);
    bool signalling = (predicate ^ predicate >> 1 ^ predicate >> 4) & 1;
    return -(uint64_t)(holds >> order_of(cpu, x, y, signalling, bytes) & 1);
}

/* COMISS and its kin; with op->variant, a quiet NaN is invalid. */
#define COMPARISON_TO_FLAGS(name, bytes)                                                           \
    HANDLER(name) {                                                                                \
        enum soft_order order =                                                                    \
            order_of(cpu, get_element(&cpu->v[op->a], 0, bytes),                                   \
                     get_element(&cpu->v[op->b], 0, bytes), op->variant, bytes);                   \
        if (!exceptions_are_masked(op, cpu)) PASS_TO(x86_stop_before);                             \
        set_order_flags(cpu, order);                                                               \
        NEXT();                                                                                    \
    }
COMPARISON_TO_FLAGS(compare_single_to_flags, 4)
COMPARISON_TO_FLAGS(compare_double_to_flags, 8)

__attribute__((noinline)) static uint64_t round_exactly(struct x86_cpu *cpu, uint64_t y,
                                                        uint64_t control, unsigned bytes) {
    enum { AS_MXCSR_SAYS = 4, NEVER_INEXACT = 8 };
    struct soft_unit unit = sse_unit(cpu);
    if (!(control & AS_MXCSR_SAYS)) unit.rounding = control & 3;
    struct soft_number whole = soft_round_to_whole(&unit, soft_unpack(&unit, y, bytes));
    if (control & NEVER_INEXACT) unit.raised = 0;
    return finish(cpu, &unit, whole, bytes);
}

FLOAT_FUNCTION(round_to_whole) {
    return round_exactly(cpu, y, op->immediate, bytes);
}

/* The architecture asks only for an error below 1.5 * 2^-12. This is the reciprocal of the number,
 * or of its root, rounded to nearest. Denormals are zero, going in and coming out. */
__attribute__((noinline)) static uint64_t estimate_reciprocal(uint64_t y, bool of_root) {
    struct soft_unit unit = {
        .masked = ALL_EXCEPTIONS, .denormals_are_zero = true, .flushes_to_zero = true};
    struct soft_number number = soft_unpack(&unit, y, 4);
    if (of_root) number = soft_root(&unit, number);
    return soft_pack(&unit, soft_divide(&unit, soft_from_integer(1), number), 4);
}

ELEMENTWISE(estimate_PS, u32, estimate_reciprocal(y, op->variant))
SCALAR_HANDLER(estimate_SS, 4, op->a, estimate_reciprocal(b->u32[0], op->variant))

/* In these the variant is the size of an element. */
FLOAT_ACTION(add_and_subtract) {
    for (unsigned i = 0, bytes = op->variant; i < vector_bytes(op) / bytes; i++) {
        uint64_t x = get_element(a, i, bytes), y = get_element(b, i, bytes);
        set_element(r, i, bytes,
                    i % 2 ? add(op, cpu, x, y, i, bytes) : subtract(op, cpu, x, y, i, bytes));
    }
}

#define HORIZONTAL(name, function)                                                                 \
    FLOAT_ACTION(name) {                                                                           \
        unsigned bytes = op->variant, half = 8 / bytes;                                            \
        for (unsigned i = 0; i < vector_bytes(op) / bytes; i++) {                                  \
            const union x86_lane *source = &(i / half % 2 ? b : a)->lane[i / half / 2];            \
            set_element(r, i, bytes,                                                               \
                        function(op, cpu, get_element(source, i % half * 2, bytes),                \
                                 get_element(source, i % half * 2 + 1, bytes), i, bytes));         \
        }                                                                                          \
    }
HORIZONTAL(add_neighbours, add)
HORIZONTAL(subtract_neighbours, subtract)

FLOAT_ACTION(dot_product) {
    unsigned bytes = op->variant, count = 16 / bytes;
    for (unsigned lane = 0; lane < vector_bytes(op) / 16; lane++) {
        uint64_t terms[4] = {0};
        for (unsigned i = 0; i < count; i++)
            if (op->immediate >> (4 + i) & 1)
                terms[i] = multiply(op, cpu, get_element(&a->lane[lane], i, bytes),
                                    get_element(&b->lane[lane], i, bytes), i, bytes);
        for (size_t left = count / 2; left; left /= 2)
            for (size_t i = 0; i < left; i++)
                terms[i] = add(op, cpu, terms[2 * i], terms[2 * i + 1], 0, bytes);
        for (unsigned i = 0; i < count; i++)
            if (op->immediate >> i & 1) set_element(&r->lane[lane], i, bytes, terms[0]);
    }
}

#define FLOAT_RULES(name, function, variant)                                                       \
    VECTOR_RULE(name##PS, function##_PS, variant), VECTOR_RULE(name##PD, function##_PD, variant),  \
        VECTOR_RULE(name##SS, function##_SS, variant),                                             \
        VECTOR_RULE(name##SD, function##_SD, variant)
#define FUSED_RULE(name, order, form, signs)                                                       \
    { NAMED(V##name##order##form), translate_fused, {fuse_##form}, (signs) | ORDER_##order }
#define FUSED_FORM(name, form, signs)                                                              \
    FUSED_RULE(name, 132, form, signs), FUSED_RULE(name, 213, form, signs),                        \
        FUSED_RULE(name, 231, form, signs)
#define PACKED_FUSED_RULES(name, signs) FUSED_FORM(name, PS, signs), FUSED_FORM(name, PD, signs)
#define FUSED_RULES(name, signs)                                                                   \
    PACKED_FUSED_RULES(name, signs), FUSED_FORM(name, SS, signs), FUSED_FORM(name, SD, signs)

const struct x86_rule x86_vector_float_rules[] = {
    FLOAT_RULES(ADD, add, 0),
    FLOAT_RULES(SUB, subtract, 0),
    FLOAT_RULES(MUL, multiply, 0),
    FLOAT_RULES(DIV, divide, 0),
    FLOAT_RULES(SQRT, root, 0),
    FLOAT_RULES(MIN, extreme, IS_LESS),
    FLOAT_RULES(MAX, extreme, IS_GREATER),
    FLOAT_RULES(CMP, compare, 0),
    FLOAT_RULES(ROUND, round_to_whole, 0),
    FUSED_RULES(FMADD, 0),
    FUSED_RULES(FMSUB, SUBTRACTS),
    FUSED_RULES(FNMADD, NEGATES_PRODUCT),
    FUSED_RULES(FNMSUB, NEGATES_PRODUCT | SUBTRACTS),
    PACKED_FUSED_RULES(FMADDSUB, SUBTRACTS_AT_EVEN),
    PACKED_FUSED_RULES(FMSUBADD, SUBTRACTS_AT_ODD),
    VECTOR_RULE(COMISS, compare_single_to_flags, true),
    VECTOR_RULE(COMISD, compare_double_to_flags, true),
    VECTOR_RULE(UCOMISS, compare_single_to_flags, false),
    VECTOR_RULE(UCOMISD, compare_double_to_flags, false),
    VECTOR_RULE(RCPPS, estimate_PS, false),
    VECTOR_RULE(RCPSS, estimate_SS, false),
    VECTOR_RULE(RSQRTPS, estimate_PS, true),
    VECTOR_RULE(RSQRTSS, estimate_SS, true),
    VECTOR_RULE(ADDSUBPS, add_and_subtract, 4),
    VECTOR_RULE(ADDSUBPD, add_and_subtract, 8),
    VECTOR_RULE(HADDPS, add_neighbours, 4),
    VECTOR_RULE(HADDPD, add_neighbours, 8),
    VECTOR_RULE(HSUBPS, subtract_neighbours, 4),
    VECTOR_RULE(HSUBPD, subtract_neighbours, 8),
    VECTOR_RULE(DPPS, dot_product, 4),
    VECTOR_RULE(DPPD, dot_product, 8),
    END_OF_RULES,
};
