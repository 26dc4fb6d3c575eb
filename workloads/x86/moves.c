/* Integer moves, exchanges, and the instructions that move flags. */
#include "workloads/x86/translate.h"

SIZED_ACTION(move) {
    write_register(cpu, op->d, b, bytes);
}

void x86_emit_move(struct x86_translation *translation, unsigned d, unsigned b, unsigned bytes) {
    static x86_handler *const moves[] = SIZES(move);
    x86_emit(translation, moves[lowest_bit(bytes)], d, ZERO_REGISTER, b);
}

void x86_emit_constant(struct x86_translation *translation, unsigned d, uint64_t value) {
    x86_emit(translation, move_8, d, ZERO_REGISTER, ZERO_REGISTER)->immediate = value;
}

/* Op->c is the size of the source. */
SIZED_ACTION(move_with_zeros) {
    write_register(cpu, op->d, zero_extend(b, op->c), bytes);
}

SIZED_ACTION(move_with_sign) {
    write_register(cpu, op->d, (uint64_t)sign_extend(b, op->c), bytes);
}

enum { WITH_SIGN = 1 };

static void translate_move(struct x86_translation *translation) {
    const ZydisDecodedOperand *to = translation->operands, *from = to + 1;
    int number = x86_is_register(to) ? x86_general_number(to->reg.value) : -1;
    bool with_sign = translation->rule->variant == WITH_SIGN;
    if (x86_is_memory(to))
        x86_write_operand(translation, to, x86_read_operand(translation, from, FIRST_SCRATCH));
    else if (number < 0) /* a segment register */
        x86_emit_fault(translation, FAULT_UNIMPLEMENTED);
    else if (x86_is_memory(from) && to->size >= 32 && !with_sign)
        x86_read_operand(translation, from, (unsigned)number);
    else if (x86_is_memory(from) && to->size == 64)
        x86_emit_access(translation, x86_signed_load(operand_bytes(from)), from, (unsigned)number,
                        false);
    else
        x86_translate_integer(translation);
}

#define LOAD_ADDRESS(bytes)                                                                        \
    ACTION(load_address_##bytes) {                                                                 \
        write_register(cpu, op->d, address_of(op, cpu), bytes);                                    \
    }
LOAD_ADDRESS(2)
LOAD_ADDRESS(4)
LOAD_ADDRESS(8)

static void translate_load_address(struct x86_translation *translation) {
    const ZydisDecodedOperand *operands = translation->operands;
    x86_emit_access(translation, x86_rule_handler(translation), operands + 1,
                    (unsigned)x86_general_number(operands->reg.value), false);
}

/* The address is used before the register changes, since it may be made of it. */
static void translate_exchange(struct x86_translation *translation) {
    const ZydisDecodedOperand *first = translation->operands, *second = first + 1;
    unsigned old = x86_read_operand(translation, first, FIRST_SCRATCH);
    if (old != FIRST_SCRATCH) x86_emit_move(translation, FIRST_SCRATCH, old, 8);
    x86_write_operand(translation, first, x86_read_operand(translation, second, SECOND_SCRATCH));
    x86_write_operand(translation, second, FIRST_SCRATCH);
}

HOT_INLINE uint64_t reversed(uint64_t value, unsigned bytes) {
    return __builtin_bswap64(value) >> (64 - 8 * bytes);
}

INTEGER_ACTION(swap_bytes) {
    write_register(cpu, op->d, bytes == 2 ? 0 : reversed(a, bytes), bytes);
}

INTEGER_ACTION(move_swapped) {
    write_register(cpu, op->d, reversed(b, bytes), bytes);
}

/* CBW, CWDE and CDQE. */
INTEGER_ACTION(widen_accumulator) {
    write_register(cpu, RAX, (uint64_t)sign_extend(a, bytes / 2), bytes);
}

/* CWD, CDQ and CQO. */
INTEGER_ACTION(spread_sign) {
    write_register(cpu, RDX, (uint64_t)(sign_extend(a, bytes) >> 63), bytes);
}

#define CONDITIONAL_HANDLERS(name, condition)                                                      \
    INTEGER_ACTION(move_if_##name) {                                                               \
        uint64_t chosen = 0 - (uint64_t)condition_holds(cpu, condition);                           \
        write_register(cpu, op->d, a ^ ((a ^ b) & chosen), bytes);                                 \
    }                                                                                              \
    ACTION(set_if_##name) {                                                                        \
        write_register(cpu, op->d, condition_holds(cpu, condition), 1);                            \
    }
CONDITIONS(CONDITIONAL_HANDLERS)

ACTION(add_table_index) {
    cpu->r[ADDRESS_SCRATCH] += cpu->r[RAX] & 0xff;
}

static void translate_table_look_up(struct x86_translation *translation) {
    x86_emit_address(translation, translation->operands);
    x86_emit(translation, add_table_index, 0, 0, 0);
    x86_emit_move(translation, RAX,
                  x86_read_operand(translation, translation->operands, FIRST_SCRATCH), 1);
}

ACTION(flags_to_ah) {
    uint64_t flags = (arithmetic_flags(cpu) | FLAGS_ALWAYS_SET) & 0xff;
    cpu->r[RAX] = (cpu->r[RAX] & ~UINT64_C(0xff00)) | flags << 8;
}

ACTION(ah_to_flags) {
    set_arithmetic_flags(cpu, (cpu->r[RAX] >> 8 & 0xff) | (overflow_flag(cpu) ? OVERFLOW_FLAG : 0));
}

ACTION(set_carry) {
    set_carry_and_overflow(cpu, op->variant, overflow_flag(cpu));
}

ACTION(complement_carry) {
    cpu->carries ^= TOP_CARRIES;
}

ACTION(set_direction) {
    cpu->other_flags &= ~(uint64_t)DIRECTION_FLAG;
    cpu->other_flags |= op->variant ? DIRECTION_FLAG : 0;
}

#define CONDITIONAL_RULES(name, condition)                                                         \
    {NAMED(CMOV##name), x86_translate_integer, {move_if_##name}, 0},                               \
        {NAMED(SET##name), x86_translate_integer, {set_if_##name}, 0},

const struct x86_rule x86_move_rules[] = {
    {NAMED(MOV), translate_move, SIZES(move), 0},
    {NAMED(MOVNTI), translate_move, SIZES(move), 0},
    {NAMED(MOVZX), translate_move, SIZES(move_with_zeros), 0},
    {NAMED(MOVSX), translate_move, SIZES(move_with_sign), WITH_SIGN},
    {NAMED(MOVSXD), translate_move, SIZES(move_with_sign), WITH_SIGN},
    {NAMED(LEA), translate_load_address, {NULL, load_address_2, load_address_4, load_address_8}, 0},
    {NAMED(XCHG), translate_exchange, {NULL}, 0},
    {NAMED(BSWAP), x86_translate_integer, {swap_bytes}, 0},
    {NAMED(MOVBE), x86_translate_integer, {move_swapped}, 0},
    {NAMED(CBW), x86_translate_implied, {widen_accumulator}, 0},
    {NAMED(CWDE), x86_translate_implied, {widen_accumulator}, 0},
    {NAMED(CDQE), x86_translate_implied, {widen_accumulator}, 0},
    {NAMED(CWD), x86_translate_implied, {spread_sign}, 0},
    {NAMED(CDQ), x86_translate_implied, {spread_sign}, 0},
    {NAMED(CQO), x86_translate_implied, {spread_sign}, 0},
    {NAMED(XLAT), translate_table_look_up, {NULL}, 0},
    {NAMED(LAHF), x86_translate_implied, {flags_to_ah}, 0},
    {NAMED(SAHF), x86_translate_implied, {ah_to_flags}, 0},
    {NAMED(CLC), x86_translate_implied, {set_carry}, false},
    {NAMED(STC), x86_translate_implied, {set_carry}, true},
    {NAMED(CMC), x86_translate_implied, {complement_carry}, 0},
    {NAMED(CLD), x86_translate_implied, {set_direction}, false},
    {NAMED(STD), x86_translate_implied, {set_direction}, true},
    /* clang-format off */
    CONDITIONS(CONDITIONAL_RULES)
    END_OF_RULES,
    /* clang-format on */
};
