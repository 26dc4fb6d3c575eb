/* The x87's exactly defined arithmetic, and its comparisons. */
#include "workloads/x86/x87.h"

enum { ALL_CONDITIONS = CONDITION_0 | CONDITION_1 | CONDITION_2 | CONDITION_3 };
enum { ADD, SUBTRACT, MULTIPLY, DIVIDE, REVERSED };

X87_ACTION(compute) {
    static soft_operation *const operations[] = {soft_add, soft_subtract, soft_multiply,
                                                 soft_divide};
    struct soft_number own = x87_get(work, op->d), source = x87_source(op, cpu, work);
    soft_operation *operation = operations[op->variant % REVERSED];
    x87_set(work, op->d,
            op->variant & REVERSED ? operation(&work->unit, source, own)
                                   : operation(&work->unit, own, source),
            x87_precision(work->x87));
}

X87_ACTION(root) {
    x87_set(work, 0, soft_root(&work->unit, x87_get(work, 0)), x87_precision(work->x87));
}

X87_ACTION(round_to_whole) {
    struct soft_number number = x87_get(work, 0);
    soft_note_denormals(&work->unit, number, number);
    number = soft_round_to_whole(&work->unit, number);
    bool rounded_up = work->unit.rounded_up;
    x87_set(work, 0, number, FULL_PRECISION);
    work->unit.rounded_up = rounded_up;
}

enum { NEGATE, ABSOLUTE };

X87_ACTION(change_sign) {
    struct x86_extended bits = x87_get_bits(work, 0);
    if (!x87_is_empty(work->x87, 0))
        bits.sign_and_exponent = op->variant == NEGATE ? bits.sign_and_exponent ^ 0x8000
                                                       : bits.sign_and_exponent & 0x7fff;
    x87_set_bits(work, 0, bits);
}

static struct soft_number scaled(struct soft_unit *unit, struct soft_number number,
                                 struct soft_number power) {
    enum { BEYOND_ANY_RANGE = 17 }; /* bits of a power */
    if (soft_is_nan(number) || soft_is_nan(power)) return soft_pass_nan(unit, number, power);
    if (power.category == IS_INFINITE &&
        number.category == (power.negative ? IS_INFINITE : IS_ZERO))
        return soft_invalid(unit);
    soft_note_denormals(unit, number, power);
    if (number.category != IS_FINITE || power.category == IS_ZERO) return number;
    if (power.category == IS_INFINITE) {
        number.category = power.negative ? IS_ZERO : IS_INFINITE;
        return number;
    }
    power = soft_align(power, 63);
    int whole_bits = power.exponent + 64;
    int steps = whole_bits <= 0                  ? 0
                : whole_bits <= BEYOND_ANY_RANGE ? (int)(power.digits >> -power.exponent)
                                                 : 1 << BEYOND_ANY_RANGE;
    number.exponent += power.negative ? -steps : steps;
    return number;
}

X87_ACTION(scale) {
    x87_set(work, 0, scaled(&work->unit, x87_get(work, 0), x87_get(work, 1)), FULL_PRECISION);
}

X87_ACTION(extract) {
    struct soft_number significand = x87_get(work, 0), exponent = significand;
    if (!x87_is_empty(work->x87, 7)) {
        exponent = soft_invalid(&work->unit);
    } else if (significand.category == IS_FINITE) {
        soft_note_denormals(&work->unit, significand, significand);
        significand = soft_align(significand, 63);
        exponent = soft_from_integer(significand.exponent + 63);
        significand.exponent = -63;
    } else if (!soft_is_nan(significand)) {
        exponent.category = IS_INFINITE;
        exponent.negative = significand.category == IS_ZERO;
        if (exponent.negative) work->unit.raised |= DIVISION_BY_ZERO;
    }
    x87_set(work, 0, exponent, FULL_PRECISION);
    x87_push(work, soft_pack_extended(&work->unit, significand, FULL_PRECISION));
}

/* Of finite numbers. Exponents that differ by 64 or more are only brought closer, by 32 to 63. */
static struct soft_number reduced(struct x87_work *work, struct soft_number a, struct soft_number b,
                                  bool to_nearest) {
    a = soft_align(a, 63);
    b = soft_align(b, 63);
    int gap = a.exponent - b.exponent;
    bool partial = gap >= 64;
    if (partial) gap = 32 + gap % 32;
    if (gap < -1) return a;
    /* One more bit each, so that a gap of -1 and the halving of the divisor are exact. */
    __uint128_t dividend = a.digits << (gap + 1), divisor = b.digits << 1;
    uint64_t quotient = (uint64_t)(dividend / divisor);
    a.digits = dividend % divisor;
    a.exponent -= gap + 1;
    if (to_nearest && !partial && a.digits + (quotient & 1) > divisor / 2) {
        a.digits = divisor - a.digits;
        a.negative = !a.negative;
        quotient++;
    }
    if (!a.digits) a.category = IS_ZERO;
    work->conditions = partial
                           ? CONDITION_2
                           : (quotient & 4 ? CONDITION_0 : 0) | (quotient & 2 ? CONDITION_3 : 0) |
                                 (quotient & 1 ? CONDITION_1 : 0);
    return a;
}

X87_ACTION(find_remainder) {
    struct soft_number a = x87_get(work, 0), b = x87_get(work, 1);
    work->defined_conditions = CONDITION_2;
    if (soft_is_nan(a) || soft_is_nan(b)) {
        a = soft_pass_nan(&work->unit, a, b);
    } else if (a.category == IS_INFINITE || b.category == IS_ZERO) {
        a = soft_invalid(&work->unit);
    } else {
        work->defined_conditions = ALL_CONDITIONS;
        soft_note_denormals(&work->unit, a, b);
        if (a.category == IS_FINITE && b.category == IS_FINITE)
            a = reduced(work, a, b, op->variant);
    }
    x87_set(work, 0, a, FULL_PRECISION);
}

enum { QUIETLY = 1, TO_FLAGS = 2, WITH_ZERO = 4 };

X87_ACTION(compare) {
    static const unsigned conditions[] = {CONDITION_0, CONDITION_3, 0,
                                          CONDITION_0 | CONDITION_2 | CONDITION_3};
    struct soft_number other =
        op->variant & WITH_ZERO ? soft_from_integer(0) : x87_source(op, cpu, work);
    enum soft_order order =
        soft_compare(&work->unit, x87_get(work, 0), other, !(op->variant & QUIETLY));
    if (op->variant & TO_FLAGS) {
        set_order_flags(cpu, order);
        return;
    }
    work->defined_conditions = ALL_CONDITIONS;
    work->conditions = conditions[order];
}

X87_ACTION(examine) {
    static const unsigned classes[] = {[IS_ZERO] = CONDITION_3,
                                       [IS_FINITE] = CONDITION_2,
                                       [IS_INFINITE] = CONDITION_2 | CONDITION_0,
                                       [IS_QUIET] = CONDITION_0,
                                       [IS_SIGNALLING] = CONDITION_0,
                                       [IS_UNSUPPORTED] = 0};
    struct soft_number number = soft_unpack_extended(work->x87->registers[work->x87->top]);
    work->defined_conditions = ALL_CONDITIONS;
    work->conditions = x87_is_empty(work->x87, 0)
                           ? CONDITION_3 | CONDITION_0
                           : classes[number.category] | (number.denormal ? CONDITION_3 : 0);
    if (number.negative) work->conditions |= CONDITION_1;
}

#define ARITHMETIC_RULES(name, operation)                                                          \
    X87_RULE(F##name, compute, operation), X87_RULE(F##name##P, compute, operation),               \
        X87_RULE(FI##name, compute, operation)

const struct x86_rule x86_x87_arithmetic_rules[] = {
    ARITHMETIC_RULES(ADD, ADD),
    ARITHMETIC_RULES(SUB, SUBTRACT),
    ARITHMETIC_RULES(SUBR, SUBTRACT | REVERSED),
    ARITHMETIC_RULES(MUL, MULTIPLY),
    ARITHMETIC_RULES(DIV, DIVIDE),
    ARITHMETIC_RULES(DIVR, DIVIDE | REVERSED),
    X87_RULE(FSQRT, root, 0),
    X87_RULE(FRNDINT, round_to_whole, 0),
    X87_RULE(FCHS, change_sign, NEGATE),
    X87_RULE(FABS, change_sign, ABSOLUTE),
    X87_RULE(FSCALE, scale, 0),
    X87_RULE(FXTRACT, extract, 0),
    X87_RULE(FPREM, find_remainder, false),
    X87_RULE(FPREM1, find_remainder, true),
    X87_RULE(FCOM, compare, 0),
    X87_RULE(FCOMP, compare, 0),
    X87_RULE(FCOMPP, compare, 0),
    X87_RULE(FICOM, compare, 0),
    X87_RULE(FICOMP, compare, 0),
    X87_RULE(FUCOM, compare, QUIETLY),
    X87_RULE(FUCOMP, compare, QUIETLY),
    X87_RULE(FUCOMPP, compare, QUIETLY),
    X87_RULE(FCOMI, compare, TO_FLAGS),
    X87_RULE(FCOMIP, compare, TO_FLAGS),
    X87_RULE(FUCOMI, compare, TO_FLAGS | QUIETLY),
    X87_RULE(FUCOMIP, compare, TO_FLAGS | QUIETLY),
    X87_RULE(FTST, compare, WITH_ZERO),
    X87_RULE(FXAM, examine, 0),
    END_OF_RULES,
};
