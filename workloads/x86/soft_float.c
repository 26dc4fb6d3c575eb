/* The operations. Exceptions have an order: a NaN or an invalid operation comes first, then a
 * division by zero, and only without those does a denormal operand count. */
#include "workloads/x86/soft_float.h"

#include <math.h>

static __uint128_t shifted_with_sticky_bit(__uint128_t digits, int count) {
    return count < 128 ? digits >> count | (digits >> count << count != digits) : digits != 0;
}

struct soft_number soft_align(struct soft_number number, int top) {
    uint64_t high = (uint64_t)(number.digits >> 64);
    int room =
        top - (high ? 127 - __builtin_clzll(high) : 63 - __builtin_clzll((uint64_t)number.digits));
    number.digits =
        room >= 0 ? number.digits << room : shifted_with_sticky_bit(number.digits, -room);
    number.exponent -= room;
    return number;
}

void soft_note_denormals(struct soft_unit *unit, struct soft_number a, struct soft_number b) {
    if (a.denormal || b.denormal) unit->raised |= DENORMAL_OPERAND;
}

/* Of numbers of one category, zero or above, whatever their signs. */
static enum soft_order compare_magnitudes(struct soft_number a, struct soft_number b) {
    if (a.category != b.category) return a.category < b.category ? IS_LESS : IS_GREATER;
    if (a.category != IS_FINITE) return IS_EQUAL;
    a = soft_align(a, 126);
    b = soft_align(b, 126);
    if (a.exponent != b.exponent) return a.exponent < b.exponent ? IS_LESS : IS_GREATER;
    return a.digits < b.digits ? IS_LESS : a.digits > b.digits ? IS_GREATER : IS_EQUAL;
}

struct soft_number soft_add(struct soft_unit *unit, struct soft_number a, struct soft_number b) {
    if (soft_is_nan(a) || soft_is_nan(b)) return soft_pass_nan(unit, a, b);
    bool opposed = a.negative != b.negative;
    enum soft_order order = compare_magnitudes(a, b);
    if (opposed && order == IS_EQUAL && a.category == IS_INFINITE) return soft_invalid(unit);
    soft_note_denormals(unit, a, b);
    if (opposed && order == IS_EQUAL)
        return (struct soft_number){.negative = unit->rounding == DOWNWARD};
    struct soft_number large = order == IS_LESS ? b : a, small = order == IS_LESS ? a : b;
    if (large.category != IS_FINITE || small.category != IS_FINITE) return large;
    /* Neither has more than 106 digits, so a shift that loses any cancels at most one. */
    large = soft_align(large, 126);
    small = soft_align(small, 126);
    __uint128_t part = shifted_with_sticky_bit(small.digits, large.exponent - small.exponent);
    large.digits += opposed ? -part : part;
    return large;
}

struct soft_number soft_subtract(struct soft_unit *unit, struct soft_number a,
                                 struct soft_number b) {
    return soft_add(unit, a, soft_negated(b));
}

struct soft_number soft_multiply(struct soft_unit *unit, struct soft_number a,
                                 struct soft_number b) {
    if (soft_is_nan(a) || soft_is_nan(b)) return soft_pass_nan(unit, a, b);
    bool zero = a.category == IS_ZERO || b.category == IS_ZERO;
    bool infinite = a.category == IS_INFINITE || b.category == IS_INFINITE;
    if (zero && infinite) return soft_invalid(unit);
    soft_note_denormals(unit, a, b);
    return (struct soft_number){a.digits * b.digits, a.exponent + b.exponent,
                                zero       ? IS_ZERO
                                : infinite ? IS_INFINITE
                                           : IS_FINITE,
                                a.negative != b.negative, false};
}

struct soft_number soft_fused(struct soft_unit *unit, struct soft_number a, struct soft_number b,
                              struct soft_number c) {
    if (soft_is_nan(a) || soft_is_nan(b)) return soft_pass_nan(unit, soft_pass_nan(unit, a, b), c);
    if (soft_is_nan(c)) return soft_pass_nan(unit, c, c);
    unsigned before = unit->raised;
    struct soft_number result = soft_add(unit, soft_multiply(unit, a, b), c);
    if (soft_is_nan(result)) unit->raised = before | INVALID_OPERATION;
    return result;
}

struct soft_number soft_divide(struct soft_unit *unit, struct soft_number a, struct soft_number b) {
    if (soft_is_nan(a) || soft_is_nan(b)) return soft_pass_nan(unit, a, b);
    if (a.category == b.category && a.category != IS_FINITE) return soft_invalid(unit);
    struct soft_number quotient = {.negative = a.negative != b.negative};
    if (a.category == IS_FINITE && b.category == IS_ZERO)
        unit->raised |= DIVISION_BY_ZERO;
    else
        soft_note_denormals(unit, a, b);
    if (a.category != b.category) {
        quotient.category = a.category > b.category ? IS_INFINITE : IS_ZERO;
        return quotient;
    }
    /* Long division: 64 digits or 65, and then 32 more. */
    a = soft_align(a, 127);
    b = soft_align(b, 63);
    __uint128_t rest = a.digits % b.digits << 32;
    quotient.digits = a.digits / b.digits << 32 | rest / b.digits | (rest % b.digits != 0);
    quotient.exponent = a.exponent - b.exponent - 32;
    quotient.category = IS_FINITE;
    return quotient;
}

struct soft_number soft_root(struct soft_unit *unit, struct soft_number a) {
    if (soft_is_nan(a)) return soft_pass_nan(unit, a, a);
    if (a.negative && a.category != IS_ZERO) return soft_invalid(unit);
    if (a.category != IS_FINITE) return a;
    soft_note_denormals(unit, a, a);
    a = soft_align(a, 126);
    if (a.exponent & 1) a = soft_align(a, 127);
    /* From any estimate, a step of Newton's method lands at or above the integer root. */
    __uint128_t root = (__uint128_t)sqrt((double)a.digits);
    do root = (root + a.digits / root) / 2;
    while (root >> 64 || root * root > a.digits);
    /* The true root is more than a half above that if the rest exceeds it, and never just a half.
     */
    __uint128_t rest = a.digits - root * root;
    a.digits = root << 2 | (rest > root ? 2U : 0U) | (rest != 0);
    a.exponent = a.exponent / 2 - 2;
    return a;
}

enum soft_order soft_compare(struct soft_unit *unit, struct soft_number a, struct soft_number b,
                             bool signalling) {
    if (soft_is_nan(a) || soft_is_nan(b)) {
        if (signalling || a.category > IS_QUIET || b.category > IS_QUIET)
            unit->raised |= INVALID_OPERATION;
        return IS_UNORDERED;
    }
    soft_note_denormals(unit, a, b);
    if (a.category == IS_ZERO && b.category == IS_ZERO) return IS_EQUAL;
    if (a.negative != b.negative) return a.negative ? IS_LESS : IS_GREATER;
    return a.negative ? compare_magnitudes(b, a) : compare_magnitudes(a, b);
}
