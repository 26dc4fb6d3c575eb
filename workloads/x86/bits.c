/* Testing, finding, counting and moving single bits: the base set's, BMI1's and BMI2's. */
#include "workloads/x86/translate.h"

enum { BIT_TEST, BIT_SET, BIT_RESET, BIT_COMPLEMENT };

INTEGER_ACTION(test_bit) {
    uint64_t bit = UINT64_C(1) << (b & (8 * bytes - 1));
    set_carry_and_overflow(cpu, a & bit, overflow_flag(cpu));
    if (op->variant == BIT_SET) write_register(cpu, op->d, a | bit, bytes);
    if (op->variant == BIT_RESET) write_register(cpu, op->d, a & ~bit, bytes);
    if (op->variant == BIT_COMPLEMENT) write_register(cpu, op->d, a ^ bit, bytes);
}

INTEGER_ACTION(find_word_of_bit) {
    cpu->r[ADDRESS_SCRATCH] += (uint64_t)(sign_extend(b, bytes) >> 3) & -(uint64_t)bytes;
}

/* A bit's number in a register may reach far beyond an operand in memory, either way. */
static void translate_bit_test(struct x86_translation *translation) {
    const ZydisDecodedOperand *operands = translation->operands;
    if (x86_is_memory(operands) && x86_is_register(operands + 1)) {
        x86_emit_address(translation, operands);
        x86_emit(translation, find_word_of_bit, 0, 0,
                 x86_read_operand(translation, operands + 1, SECOND_SCRATCH));
    }
    x86_translate_integer(translation);
}

/* BSF and BSR of zero leave the register as it was, as programs have come to expect. */
INTEGER_ACTION(find_lowest) {
    b = zero_extend(b, bytes);
    set_result_flags(cpu, b, bytes, false, false);
    if (b) write_register(cpu, op->d, lowest_bit(b), bytes);
}

INTEGER_ACTION(find_highest) {
    b = zero_extend(b, bytes);
    set_result_flags(cpu, b, bytes, false, false);
    if (b) write_register(cpu, op->d, 63 - (unsigned)__builtin_clzll(b), bytes);
}

HOT_INLINE void give(INTEGER_PARAMETERS, uint64_t result, bool carry) {
    set_result_flags(cpu, result, bytes, carry, false);
    write_register(cpu, op->d, result, bytes);
}

HOT_INLINE uint64_t low_bits(uint64_t value, uint64_t count) {
    return count < 64 ? value & ~(UINT64_MAX << count) : value;
}

/* The operands come without what lies above them. */
#define BIT_FUNCTION(name, result, carry)                                                          \
    INTEGER_ACTION(name) {                                                                         \
        a = zero_extend(a, bytes);                                                                 \
        b = zero_extend(b, bytes);                                                                 \
        give(op, cpu, a, b, bytes, result, carry);                                                 \
    }
BIT_FUNCTION(count_trailing_zeros, b ? lowest_bit(b) : 8 * bytes, !b)
BIT_FUNCTION(count_leading_zeros, (b ? (unsigned)__builtin_clzll(b) : 64) - (64 - 8 * bytes), !b)
BIT_FUNCTION(and_not, (~a & b), false)
BIT_FUNCTION(isolate_lowest, (b & -b), b != 0)
BIT_FUNCTION(mask_to_lowest, b ^ (b - 1), !b)
BIT_FUNCTION(reset_lowest, (b & (b - 1)), !b)
BIT_FUNCTION(zero_high_bits, low_bits(a, b & 0xff), (b & 0xff) >= 8 * (uint64_t)bytes)
BIT_FUNCTION(extract_field, (b & 0xff) < 64 ? low_bits(a >> (b & 0xff), b >> 8 & 0xff) : 0, false)

INTEGER_ACTION(count_ones) {
    b = zero_extend(b, bytes);
    set_arithmetic_flags(cpu, b ? 0 : ZERO_FLAG);
    write_register(cpu, op->d, (uint64_t)__builtin_popcountll(b), bytes);
}

INTEGER_ACTION(deposit) {
    uint64_t result = 0;
    for (uint64_t mask = zero_extend(b, bytes); mask; mask &= mask - 1, a >>= 1)
        result |= mask & -mask & -(a & 1);
    cpu->r[op->d] = result;
}

INTEGER_ACTION(extract) {
    uint64_t result = 0, place = 1;
    for (uint64_t mask = zero_extend(b, bytes); mask; mask &= mask - 1, place <<= 1)
        result |= a & mask & -mask ? place : 0;
    cpu->r[op->d] = result;
}

/* CRC-32C, whose polynomial is given with its bits reversed, of op->c bytes. */
INTEGER_ACTION(checksum) {
    (void)bytes;
    uint64_t remainder = (uint32_t)a ^ zero_extend(b, op->c);
    for (unsigned bit = 0; bit < 8U * op->c; bit++)
        remainder = remainder >> 1 ^ (0x82f63b78 & -(remainder & 1));
    cpu->r[op->d] = remainder;
}

const struct x86_rule x86_bit_rules[] = {
    {NAMED(BT), translate_bit_test, {test_bit}, BIT_TEST},
    {NAMED(BTS), translate_bit_test, {test_bit}, BIT_SET},
    {NAMED(BTR), translate_bit_test, {test_bit}, BIT_RESET},
    {NAMED(BTC), translate_bit_test, {test_bit}, BIT_COMPLEMENT},
    {NAMED(BSF), x86_translate_integer, {find_lowest}, 0},
    {NAMED(BSR), x86_translate_integer, {find_highest}, 0},
    {NAMED(TZCNT), x86_translate_integer, {count_trailing_zeros}, 0},
    {NAMED(LZCNT), x86_translate_integer, {count_leading_zeros}, 0},
    {NAMED(POPCNT), x86_translate_integer, {count_ones}, 0},
    {NAMED(ANDN), x86_translate_integer, {and_not}, 0},
    {NAMED(BLSI), x86_translate_integer, {isolate_lowest}, 0},
    {NAMED(BLSMSK), x86_translate_integer, {mask_to_lowest}, 0},
    {NAMED(BLSR), x86_translate_integer, {reset_lowest}, 0},
    {NAMED(BZHI), x86_translate_integer, {zero_high_bits}, 0},
    {NAMED(BEXTR), x86_translate_integer, {extract_field}, 0},
    {NAMED(PDEP), x86_translate_integer, {deposit}, 0},
    {NAMED(PEXT), x86_translate_integer, {extract}, 0},
    {NAMED(CRC32), x86_translate_integer, {checksum}, 0},
    END_OF_RULES,
};
