/* Integer arithmetic and logic. A flag that the architecture leaves undefined gets whatever is
 * cheapest, which is the same on every host. */
#include "workloads/x86/translate.h"

SIZED_ACTION(add) {
    write_register(cpu, op->d, add_with_flags(cpu, a, b, false, bytes), bytes);
}

SIZED_ACTION(add_with_carry) {
    write_register(cpu, op->d, add_with_flags(cpu, a, b, carry_flag(cpu), bytes), bytes);
}

SIZED_ACTION(subtract) {
    write_register(cpu, op->d, subtract_with_flags(cpu, a, b, false, bytes), bytes);
}

SIZED_ACTION(subtract_with_borrow) {
    write_register(cpu, op->d, subtract_with_flags(cpu, a, b, carry_flag(cpu), bytes), bytes);
}

SIZED_ACTION(compare) {
    subtract_with_flags(cpu, a, b, false, bytes);
}

SIZED_ACTION(test) {
    set_result_flags(cpu, a & b, bytes, false, false);
}

#define LOGIC(name, result)                                                                        \
    SIZED_ACTION(name) {                                                                           \
        set_result_flags(cpu, result, bytes, false, false);                                        \
        write_register(cpu, op->d, result, bytes);                                                 \
    }
LOGIC(logical_and, (a & b))
LOGIC(logical_or, (a | b))
LOGIC(logical_xor, (a ^ b))

SIZED_ACTION(invert) {
    write_register(cpu, op->d, ~a, bytes);
}

SIZED_ACTION(negate) {
    write_register(cpu, op->d, subtract_with_flags(cpu, 0, a, false, bytes), bytes);
}

SIZED_ACTION(increment) {
    bool carry = carry_flag(cpu);
    write_register(cpu, op->d, add_with_flags(cpu, a, 1, false, bytes), bytes);
    set_carry_and_overflow(cpu, carry, overflow_flag(cpu));
}

SIZED_ACTION(decrement) {
    bool carry = carry_flag(cpu);
    write_register(cpu, op->d, subtract_with_flags(cpu, a, 1, false, bytes), bytes);
    set_carry_and_overflow(cpu, carry, overflow_flag(cpu));
}

/* ADCX carries through the carry flag alone, and ADOX, the variant, through the overflow flag. */
INTEGER_ACTION(add_in_chain) {
    bool flags[] = {carry_flag(cpu), overflow_flag(cpu)};
    __uint128_t sum =
        (__uint128_t)zero_extend(a, bytes) + zero_extend(b, bytes) + flags[op->variant];
    flags[op->variant] = sum >> 8 * bytes;
    set_carry_and_overflow(cpu, flags[0], flags[1]);
    write_register(cpu, op->d, (uint64_t)sum, bytes);
}

/* Returns the product, and sets the flags by whether it fits in `bytes`. */
HOT_INLINE __uint128_t multiply(struct x86_cpu *cpu, uint64_t a, uint64_t b, unsigned bytes,
                                bool is_signed) {
    __uint128_t product =
        is_signed ? (__uint128_t)((__int128_t)sign_extend(a, bytes) * sign_extend(b, bytes))
                  : (__uint128_t)zero_extend(a, bytes) * zero_extend(b, bytes);
    uint64_t low = (uint64_t)product;
    bool lost =
        product != (is_signed ? (__uint128_t)sign_extend(low, bytes) : zero_extend(low, bytes));
    set_result_flags(cpu, low, bytes, lost, lost);
    return product;
}

SIZED_ACTION(multiply_low) {
    write_register(cpu, op->d, (uint64_t)multiply(cpu, a, b, bytes, true), bytes);
}

/* A product's halves, or a quotient and a remainder, go to al and ah, or else to rax and rdx. */
HOT_INLINE void write_pair(struct x86_cpu *cpu, uint64_t low, uint64_t high, unsigned bytes) {
    if (bytes == 1) {
        write_register(cpu, RAX, (low & 0xff) | high << 8, 2);
        return;
    }
    write_register(cpu, RAX, low, bytes);
    write_register(cpu, RDX, high, bytes);
}

enum { UNSIGNED, SIGNED };

INTEGER_ACTION(multiply_wide) {
    __uint128_t product = multiply(cpu, cpu->r[RAX], a, bytes, op->variant == SIGNED);
    write_pair(cpu, (uint64_t)product, (uint64_t)(product >> 8 * bytes), bytes);
}

static void translate_signed_multiply(struct x86_translation *translation) {
    if (translation->instruction->info.operand_count_visible > 1) {
        x86_translate_integer(translation);
        return;
    }
    unsigned a = x86_read_operand(translation, translation->operands, FIRST_SCRATCH);
    x86_emit(translation, multiply_wide, 0, a, ZERO_REGISTER);
}

/* MULX: the halves go to op->a and op->d, and no flag changes. */
INTEGER_ACTION(multiply_quietly) {
    __uint128_t product = (__uint128_t)zero_extend(cpu->r[RDX], bytes) * zero_extend(b, bytes);
    write_register(cpu, op->a, (uint64_t)product, bytes);
    write_register(cpu, op->d, (uint64_t)(product >> 8 * bytes), bytes);
}

/* Divides magnitudes, and then gives the results their signs. */
EXACT_STEP(divide) {
    unsigned bytes = op->size, bits = 8 * bytes;
    bool is_signed = op->variant == SIGNED;
    uint64_t high = zero_extend(bytes == 1 ? cpu->r[RAX] >> 8 : cpu->r[RDX], bytes);
    uint64_t divisor = zero_extend(cpu->r[op->a], bytes);
    bool dividend_negative = is_signed && sign_extend(high, bytes) < 0;
    bool divisor_negative = is_signed && sign_extend(divisor, bytes) < 0;
    if (dividend_negative) high = (uint64_t)sign_extend(high, bytes);
    __uint128_t dividend = (__uint128_t)(int64_t)high << bits | zero_extend(cpu->r[RAX], bytes);
    if (dividend_negative) dividend = -dividend;
    if (divisor_negative) divisor = zero_extend(-divisor, bytes);
    if (dividend >> bits >= divisor) return raise_fault_at(op, cpu, FAULT_DIVIDE);
    uint64_t quotient =
        dividend >> 64 ? (uint64_t)(dividend / divisor) : (uint64_t)dividend / divisor;
    uint64_t remainder = (uint64_t)dividend - quotient * divisor;
    bool negative = dividend_negative != divisor_negative;
    if (is_signed && quotient > (UINT64_C(1) << (bits - 1)) - !negative)
        return raise_fault_at(op, cpu, FAULT_DIVIDE);
    write_pair(cpu, negative ? -quotient : quotient, dividend_negative ? -remainder : remainder,
               bytes);
    return true;
}

static void translate_exchange_and_add(struct x86_translation *translation) {
    const ZydisDecodedOperand *sum = translation->operands, *addend = sum + 1;
    unsigned old = x86_read_operand(translation, sum, FIRST_SCRATCH);
    if (old != FIRST_SCRATCH) x86_emit_move(translation, FIRST_SCRATCH, old, 8);
    x86_emit_with_source(translation, SECOND_SCRATCH, FIRST_SCRATCH, addend);
    /* The store comes before its address can change, but of two registers the sum's comes last. */
    if (x86_is_memory(sum)) x86_write_operand(translation, sum, SECOND_SCRATCH);
    x86_write_operand(translation, addend, FIRST_SCRATCH);
    if (!x86_is_memory(sum)) x86_write_operand(translation, sum, SECOND_SCRATCH);
}

INTEGER_ACTION(compare_and_exchange) {
    subtract_with_flags(cpu, cpu->r[RAX], a, false, bytes);
    write_register(cpu, cpu->result ? RAX : op->d, cpu->result ? a : b, bytes);
}

/* The operand is in a scratch vector, and its halves are of op->variant bytes each. */
ACTION(compare_and_exchange_pair) {
    size_t half = op->variant;
    uint8_t *operand = cpu->v[FIRST_VECTOR_SCRATCH].u8;
    uint64_t low = 0, high = 0;
    memcpy(&low, operand, half);
    memcpy(&high, operand + half, half);
    bool equal = low == zero_extend(cpu->r[RAX], op->variant) &&
                 high == zero_extend(cpu->r[RDX], op->variant);
    set_arithmetic_flags(cpu,
                         (arithmetic_flags(cpu) & ~(unsigned)ZERO_FLAG) | (equal ? ZERO_FLAG : 0));
    if (equal) {
        memcpy(operand, &cpu->r[RBX], half);
        memcpy(operand + half, &cpu->r[RCX], half);
    } else {
        write_pair(cpu, low, high, op->variant);
    }
}

/* Memory is written even if the comparison fails, which changes a register that its address may be
 * made of. */
static void translate_compare_and_exchange(struct x86_translation *translation) {
    const ZydisDecodedOperand *operand = translation->operands;
    if (x86_is_memory(operand)) x86_emit_address(translation, operand);
    if (!translation->rule->variant) {
        x86_translate_integer(translation);
        return;
    }
    x86_emit_vector_load(translation, operand, FIRST_VECTOR_SCRATCH, WIDTH_SSE);
    x86_translate_implied(translation);
    x86_emit_vector_store(translation, operand, FIRST_VECTOR_SCRATCH);
}

const struct x86_rule x86_arithmetic_rules[] = {
    {NAMED(ADD), x86_translate_integer, SIZES(add), 0},
    {NAMED(ADC), x86_translate_integer, SIZES(add_with_carry), 0},
    {NAMED(SUB), x86_translate_integer, SIZES(subtract), 0},
    {NAMED(SBB), x86_translate_integer, SIZES(subtract_with_borrow), 0},
    {NAMED(CMP), x86_translate_integer, SIZES(compare), 0},
    {NAMED(TEST), x86_translate_integer, SIZES(test), 0},
    {NAMED(AND), x86_translate_integer, SIZES(logical_and), 0},
    {NAMED(OR), x86_translate_integer, SIZES(logical_or), 0},
    {NAMED(XOR), x86_translate_integer, SIZES(logical_xor), 0},
    {NAMED(NOT), x86_translate_integer, SIZES(invert), 0},
    {NAMED(NEG), x86_translate_integer, SIZES(negate), 0},
    {NAMED(INC), x86_translate_integer, SIZES(increment), 0},
    {NAMED(DEC), x86_translate_integer, SIZES(decrement), 0},
    {NAMED(ADCX), x86_translate_integer, {add_in_chain}, 0},
    {NAMED(ADOX), x86_translate_integer, {add_in_chain}, 1},
    {NAMED(MUL), x86_translate_integer, {multiply_wide}, UNSIGNED},
    {NAMED(IMUL), translate_signed_multiply, SIZES(multiply_low), SIGNED},
    {NAMED(MULX), x86_translate_integer, {multiply_quietly}, 0},
    {NAMED(DIV), x86_translate_integer, {divide}, UNSIGNED},
    {NAMED(IDIV), x86_translate_integer, {divide}, SIGNED},
    {NAMED(XADD), translate_exchange_and_add, SIZES(add), 0},
    {NAMED(CMPXCHG), translate_compare_and_exchange, {compare_and_exchange}, 0},
    {NAMED(CMPXCHG8B), translate_compare_and_exchange, {compare_and_exchange_pair}, 4},
    {NAMED(CMPXCHG16B), translate_compare_and_exchange, {compare_and_exchange_pair}, 8},
    END_OF_RULES,
};
