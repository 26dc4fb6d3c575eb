/* The x87's loads, stores and constants, and its control of the stack and of itself. */
#include "workloads/x86/x87.h"

static union x86_vector *operand(struct x86_cpu *cpu) {
    return &cpu->v[FIRST_VECTOR_SCRATCH];
}

X87_ACTION(load) {
    struct x86_extended bits = {operand(cpu)->u64[0], operand(cpu)->u16[4], {0}};
    if (op->b != IN_MEMORY) {
        bits = x87_get_bits(work, op->b);
    } else if (op->size != EXTENDED_BYTES) {
        struct soft_number number = x87_source(op, cpu, work);
        soft_note_denormals(&work->unit, number, number);
        bits = soft_pack_extended(&work->unit, number, FULL_PRECISION);
    }
    x87_push(work, bits);
}

enum { TRUNCATES = 1, UNLESS_EMPTY };

X87_ACTION(store) {
    if (op->variant == UNLESS_EMPTY && x87_is_empty(work->x87, 0)) return;
    if (op->variant == TRUNCATES) work->unit.rounding = TOWARD_ZERO;
    if (op->b != IN_MEMORY) {
        x87_set_bits(work, op->b, x87_get_bits(work, 0));
    } else if (op->size == EXTENDED_BYTES) {
        struct x86_extended bits = x87_get_bits(work, 0);
        memcpy(operand(cpu), &bits, sizeof bits);
    } else {
        struct soft_number number = x87_get(work, 0);
        operand(cpu)->u64[0] = op->c ? (uint64_t)soft_to_integer(&work->unit, number, op->size)
                                     : soft_pack(&work->unit, number, op->size);
    }
}

/* Packed decimal: 18 digits, two to a byte, and then a byte with the sign. */
enum { DECIMAL_DIGITS = 18, DECIMAL_SIGN = 9 };

X87_ACTION(load_decimal) {
    const uint8_t *bytes = operand(cpu)->u8;
    int64_t integer = 0;
    for (unsigned i = DECIMAL_DIGITS; i--;)
        integer = 10 * integer + (bytes[i / 2] >> i % 2 * 4 & 15);
    struct soft_number number = soft_from_integer(integer);
    number.negative = bytes[DECIMAL_SIGN] >> 7;
    x87_push(work, soft_pack_extended(&work->unit, number, FULL_PRECISION));
}

X87_ACTION(store_decimal) {
    const uint64_t limit = 1000000000000000000;
    struct soft_number number = x87_get(work, 0);
    struct soft_unit trial = work->unit;
    uint64_t integer = (uint64_t)soft_to_integer(&trial, number, 8);
    uint64_t magnitude = number.negative ? -integer : integer;
    union x86_vector *decimal = operand(cpu);
    if (magnitude >= limit) {
        struct x86_extended bits =
            soft_pack_extended(&work->unit, soft_invalid(&work->unit), FULL_PRECISION);
        memcpy(decimal, &bits, sizeof bits);
        return;
    }
    work->unit = trial;
    *decimal = (union x86_vector){.u8[DECIMAL_SIGN] = number.negative ? 0x80 : 0};
    for (unsigned i = 0; i < DECIMAL_DIGITS; i++, magnitude /= 10)
        decimal->u8[i / 2] |= (uint8_t)(magnitude % 10 << i % 2 * 4);
}

/* A constant is rounded, but is not inexact. */
X87_ACTION(load_constant) {
    struct soft_unit unit = work->unit;
    x87_push(work, soft_pack_extended(&unit, x87_constant(op->variant), FULL_PRECISION));
}

X87_ACTION(exchange) {
    struct x86_extended top = x87_get_bits(work, 0), other = x87_get_bits(work, op->b);
    x87_set_bits(work, 0, other);
    x87_set_bits(work, op->b, top);
}

/* The variant is a condition of flags.h. */
X87_ACTION(move_if) {
    unsigned source =
        condition_holds(cpu, op->variant) || x87_is_empty(work->x87, op->b) ? op->b : 0;
    x87_set_bits(work, 0, x87_get_bits(work, x87_is_empty(work->x87, 0) ? 0 : source));
}

X87_ACTION(free_register) {
    work->x87->full &= (uint8_t) ~(1 << x87_register(work->x87, op->b));
}

X87_ACTION(move_top) {
    work->x87->top = (uint8_t)x87_register(work->x87, op->variant);
}

ACTION(initialise) {
    x87_initialise(&cpu->x87);
}

ACTION(clear_exceptions) {
    cpu->x87.status &= (uint16_t) ~(ALL_EXCEPTIONS | STACK_FAULT);
}

ACTION(load_control) {
    x87_set_control(&cpu->x87, operand(cpu)->u16[0]);
}

ACTION(store_control) {
    operand(cpu)->u16[0] = cpu->x87.control;
}

ACTION(store_status) {
    operand(cpu)->u16[0] = x87_status(&cpu->x87);
    if (op->b != IN_MEMORY) write_register(cpu, RAX, x87_status(&cpu->x87), 2);
}

const struct x86_rule x86_x87_move_rules[] = {
    X87_RULE(FLD, load, 0),
    X87_RULE(FILD, load, 0),
    X87_RULE(FBLD, load_decimal, 0),
    X87_RULE(FST, store, 0),
    X87_RULE(FSTP, store, 0),
    X87_RULE(FSTPNCE, store, UNLESS_EMPTY),
    X87_RULE(FIST, store, 0),
    X87_RULE(FISTP, store, 0),
    X87_RULE(FISTTP, store, TRUNCATES),
    X87_RULE(FBSTP, store_decimal, 0),
    X87_RULE(FLD1, load_constant, X87_ONE),
    X87_RULE(FLDZ, load_constant, X87_ZERO),
    X87_RULE(FLDPI, load_constant, X87_PI),
    X87_RULE(FLDL2E, load_constant, X87_LOG2_E),
    X87_RULE(FLDL2T, load_constant, X87_LOG2_10),
    X87_RULE(FLDLG2, load_constant, X87_LOG10_2),
    X87_RULE(FLDLN2, load_constant, X87_LN_2),
    X87_RULE(FXCH, exchange, 0),
    X87_RULE(FCMOVB, move_if, 2),
    X87_RULE(FCMOVNB, move_if, 3),
    X87_RULE(FCMOVE, move_if, 4),
    X87_RULE(FCMOVNE, move_if, 5),
    X87_RULE(FCMOVBE, move_if, 6),
    X87_RULE(FCMOVNBE, move_if, 7),
    X87_RULE(FCMOVU, move_if, 10),
    X87_RULE(FCMOVNU, move_if, 11),
    X87_RULE(FFREE, free_register, 0),
    X87_RULE(FFREEP, free_register, 0),
    X87_RULE(FINCSTP, move_top, 1),
    X87_RULE(FDECSTP, move_top, 7),
    X87_RULE(FNINIT, initialise, 0),
    X87_RULE(FNCLEX, clear_exceptions, 0),
    X87_RULE(FLDCW, load_control, 0),
    X87_RULE(FNSTCW, store_control, 0),
    X87_RULE(FNSTSW, store_status, 0),
    X87_RULE(FNOP, NULL, 0),
    X87_RULE(FWAIT, NULL, 0),
    X87_RULE(FENI8087_NOP, NULL, 0),
    X87_RULE(FDISI8087_NOP, NULL, 0),
    X87_RULE(FSETPM287_NOP, NULL, 0),
    END_OF_RULES,
};
