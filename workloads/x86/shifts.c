/* Shifts and rotations. A count of zero changes no flag, but still writes the register. */
#include "workloads/x86/translate.h"

HOT_INLINE unsigned masked_count(uint64_t count, unsigned bytes) {
    return (unsigned)count & (bytes == 8 ? 63 : 31);
}

HOT_INLINE bool top_bit(uint64_t value, unsigned bytes) {
    return value >> (8 * bytes - 1) & 1;
}

SIZED_ACTION(shift_left) {
    unsigned count = masked_count(b, bytes);
    uint64_t result = a << count;
    write_register(cpu, op->d, result, bytes);
    if (!count) return;
    bool carry = top_bit(a << (count - 1), bytes);
    set_result_flags(cpu, result, bytes, carry, carry != top_bit(result, bytes));
}

SIZED_ACTION(shift_right) {
    unsigned count = masked_count(b, bytes);
    a = zero_extend(a, bytes);
    write_register(cpu, op->d, a >> count, bytes);
    if (count) set_result_flags(cpu, a >> count, bytes, a >> (count - 1) & 1, top_bit(a, bytes));
}

SIZED_ACTION(shift_right_signed) {
    unsigned count = masked_count(b, bytes);
    int64_t value = sign_extend(a, bytes);
    write_register(cpu, op->d, (uint64_t)(value >> count), bytes);
    if (count)
        set_result_flags(cpu, (uint64_t)(value >> count), bytes, value >> (count - 1) & 1, false);
}

HOT_INLINE uint64_t rotated_left(uint64_t value, unsigned count, unsigned bytes) {
    unsigned mask = 8 * bytes - 1;
    value = zero_extend(value, bytes);
    return value << (count & mask) | value >> (-count & mask);
}

HOT_INLINE void set_left_rotation_flags(struct x86_cpu *cpu, uint64_t result, bool carry,
                                        unsigned bytes) {
    set_carry_and_overflow(cpu, carry, carry != top_bit(result, bytes));
}

HOT_INLINE void set_right_rotation_flags(struct x86_cpu *cpu, uint64_t result, bool carry,
                                         unsigned bytes) {
    set_carry_and_overflow(cpu, carry, top_bit(result ^ result << 1, bytes));
}

SIZED_ACTION(rotate_left) {
    unsigned count = masked_count(b, bytes);
    uint64_t result = rotated_left(a, count, bytes);
    write_register(cpu, op->d, result, bytes);
    if (count) set_left_rotation_flags(cpu, result, result & 1, bytes);
}

SIZED_ACTION(rotate_right) {
    unsigned count = masked_count(b, bytes);
    uint64_t result = rotated_left(a, -count, bytes);
    write_register(cpu, op->d, result, bytes);
    if (count) set_right_rotation_flags(cpu, result, top_bit(result, bytes), bytes);
}

enum { LEFT, RIGHT };

/* The carry flag is one more bit, above the operand. */
INTEGER_ACTION(rotate_through_carry) {
    unsigned bits = 8 * bytes + 1, count = masked_count(b, bytes) % bits;
    unsigned left = op->variant == LEFT ? count : bits - count;
    __uint128_t value = (__uint128_t)carry_flag(cpu) << (bits - 1) | zero_extend(a, bytes);
    value = value << left | value >> (bits - left);
    write_register(cpu, op->d, (uint64_t)value, bytes);
    bool carry = value >> (bits - 1) & 1;
    if (count && op->variant == LEFT) set_left_rotation_flags(cpu, (uint64_t)value, carry, bytes);
    if (count && op->variant == RIGHT) set_right_rotation_flags(cpu, (uint64_t)value, carry, bytes);
}

/* SHLD and SHRD shift the bits of `a` into op->d. */
INTEGER_ACTION(shift_pair) {
    unsigned bits = 8 * bytes, count = masked_count(b, bytes);
    uint64_t old = zero_extend(cpu->r[op->d], bytes), result = old;
    if (count) {
        bool left = op->variant == LEFT;
        __uint128_t pair = left ? (__uint128_t)old << bits | zero_extend(a, bytes)
                                : (__uint128_t)zero_extend(a, bytes) << bits | old;
        result = (uint64_t)(left ? pair << count >> bits : pair >> count);
        bool carry = (left ? pair >> (2 * bits - count) : pair >> (count - 1)) & 1;
        set_result_flags(cpu, result, bytes, carry, top_bit(result ^ old, bytes));
    }
    write_register(cpu, op->d, result, bytes);
}

/* Those of BMI2 change no flag. */
#define QUIET_SHIFT(name, result)                                                                  \
    INTEGER_ACTION(name) {                                                                         \
        unsigned count = masked_count(b, bytes);                                                   \
        write_register(cpu, op->d, result, bytes);                                                 \
    }
QUIET_SHIFT(shift_left_quietly, a << count)
QUIET_SHIFT(shift_right_quietly, zero_extend(a, bytes) >> count)
QUIET_SHIFT(shift_signed_quietly, (uint64_t)(sign_extend(a, bytes) >> count))
QUIET_SHIFT(rotate_quietly, rotated_left(a, -count, bytes))

const struct x86_rule x86_shift_rules[] = {
    {NAMED(SHL), x86_translate_integer, SIZES(shift_left), 0},
    {NAMED(SHR), x86_translate_integer, SIZES(shift_right), 0},
    {NAMED(SAR), x86_translate_integer, SIZES(shift_right_signed), 0},
    {NAMED(ROL), x86_translate_integer, SIZES(rotate_left), 0},
    {NAMED(ROR), x86_translate_integer, SIZES(rotate_right), 0},
    {NAMED(RCL), x86_translate_integer, {rotate_through_carry}, LEFT},
    {NAMED(RCR), x86_translate_integer, {rotate_through_carry}, RIGHT},
    {NAMED(SHLD), x86_translate_integer, {shift_pair}, LEFT},
    {NAMED(SHRD), x86_translate_integer, {shift_pair}, RIGHT},
    {NAMED(SHLX), x86_translate_integer, {shift_left_quietly}, 0},
    {NAMED(SHRX), x86_translate_integer, {shift_right_quietly}, 0},
    {NAMED(SARX), x86_translate_integer, {shift_signed_quietly}, 0},
    {NAMED(RORX), x86_translate_integer, {rotate_quietly}, 0},
    END_OF_RULES,
};
