/* Numbers to and from their encodings, and the rounding that this takes. */
#include "workloads/x86/soft_float.h"

#define INTEGER_BIT (UINT64_C(1) << 63)
#define QUIET_BIT (UINT64_C(1) << 62)

enum { EXTENDED_BIAS = 16383 };

/* A number as any format holds it: a biased exponent, and digits that begin at bit 63. */
struct soft_fields {
    uint64_t digits;
    int exponent;
    bool negative;
};

static int precision_of(unsigned bytes) {
    return bytes == 8 ? 53 : bytes == 4 ? 24 : 11;
}

static int bias_of(unsigned bytes) {
    return bytes == 8 ? 1023 : bytes == 4 ? 127 : 15;
}

static struct soft_number from_fields(struct soft_fields fields, int bias) {
    struct soft_number number = {fields.digits, (fields.exponent ? fields.exponent : 1) - bias - 63,
                                 fields.digits ? IS_FINITE : IS_ZERO, fields.negative,
                                 fields.digits && !fields.exponent};
    if (fields.exponent > 2 * bias)
        number.category = fields.digits == INTEGER_BIT ? IS_INFINITE
                          : fields.digits & QUIET_BIT  ? IS_QUIET
                                                       : IS_SIGNALLING;
    if (fields.exponent && !(fields.digits & INTEGER_BIT)) number.category = IS_UNSUPPORTED;
    return number;
}

struct soft_number soft_unpack(const struct soft_unit *unit, uint64_t bits, unsigned bytes) {
    int precision = precision_of(bytes), bias = bias_of(bytes);
    struct soft_fields fields = {bits << (64 - precision) & ~INTEGER_BIT,
                                 (int)(bits >> (precision - 1)) & (2 * bias + 1),
                                 bits >> (8 * bytes - 1) & 1};
    if (fields.exponent)
        fields.digits |= INTEGER_BIT;
    else if (unit->denormals_are_zero)
        fields.digits = 0;
    return from_fields(fields, bias);
}

struct soft_number soft_unpack_extended(struct x86_extended bits) {
    return from_fields((struct soft_fields){bits.digits, bits.sign_and_exponent & 0x7fff,
                                            bits.sign_and_exponent >> 15},
                       EXTENDED_BIAS);
}

/* Rounds away the lowest `count` bits, of which there is at least one. */
static __uint128_t round_off(struct soft_unit *unit, struct soft_number number, int count,
                             bool *inexact) {
    const __uint128_t half = (__uint128_t)1 << 127;
    __uint128_t kept = count < 128 ? number.digits >> count : 0;
    __uint128_t rest = count <= 128 ? number.digits << (128 - count) : 1;
    *inexact = rest != 0;
    if (unit->rounding == TO_NEAREST)
        unit->rounded_up = rest > half || (rest == half && kept & 1);
    else
        unit->rounded_up = rest && unit->rounding == (number.negative ? DOWNWARD : UPWARD);
    return kept + unit->rounded_up;
}

static struct soft_fields overflow(struct soft_unit *unit, bool negative, int precision, int bias) {
    unit->raised |= OVERFLOWED | INEXACT;
    unit->rounded_up =
        unit->rounding == TO_NEAREST || unit->rounding == (negative ? DOWNWARD : UPWARD);
    return unit->rounded_up
               ? (struct soft_fields){INTEGER_BIT, 2 * bias + 1, negative}
               : (struct soft_fields){UINT64_MAX << (64 - precision), 2 * bias, negative};
}

static struct soft_fields to_fields(struct soft_unit *unit, struct soft_number number,
                                    int precision, int bias) {
    if (soft_is_nan(number)) {
        number = soft_pass_nan(unit, number, number);
        return (struct soft_fields){(uint64_t)number.digits, 2 * bias + 1, number.negative};
    }
    struct soft_fields fields = {.negative = number.negative};
    if (number.category == IS_ZERO) return fields;
    if (number.category == IS_INFINITE)
        return (struct soft_fields){INTEGER_BIT, 2 * bias + 1, number.negative};
    number = soft_align(number, 127);
    int exponent = number.exponent + 127 + bias;
    bool inexact = false;
    __uint128_t kept = round_off(unit, number, 128 - precision, &inexact);
    if (exponent < 1) {
        bool tiny = exponent < 0 || !(kept >> precision);
        if (tiny && unit->flushes_to_zero && unit->masked & UNDERFLOWED) {
            unit->raised |= UNDERFLOWED | INEXACT;
            return fields;
        }
        kept = round_off(unit, number, 128 - precision + 1 - exponent, &inexact);
        if (tiny && (inexact || !(unit->masked & UNDERFLOWED))) unit->raised |= UNDERFLOWED;
        exponent = (int)(kept >> (precision - 1));
    } else if (kept >> precision) {
        kept >>= 1;
        exponent++;
    }
    if (exponent > 2 * bias) return overflow(unit, number.negative, precision, bias);
    if (inexact) unit->raised |= INEXACT;
    return (struct soft_fields){(uint64_t)kept << (64 - precision), exponent, number.negative};
}

uint64_t soft_pack(struct soft_unit *unit, struct soft_number number, unsigned bytes) {
    int precision = precision_of(bytes);
    struct soft_fields fields = to_fields(unit, number, precision, bias_of(bytes));
    return (uint64_t)fields.negative << (8 * bytes - 1) |
           (uint64_t)fields.exponent << (precision - 1) |
           (fields.digits & ~INTEGER_BIT) >> (64 - precision);
}

struct x86_extended soft_pack_extended(struct soft_unit *unit, struct soft_number number,
                                       int precision) {
    struct soft_fields fields = to_fields(unit, number, precision, EXTENDED_BIAS);
    return (struct x86_extended){
        fields.digits, (uint16_t)(fields.negative << 15 | fields.exponent), {0}};
}

struct soft_number soft_from_integer(int64_t integer) {
    uint64_t magnitude = integer < 0 ? 0 - (uint64_t)integer : (uint64_t)integer;
    return (struct soft_number){
        .digits = magnitude, .category = integer ? IS_FINITE : IS_ZERO, .negative = integer < 0};
}

struct soft_number soft_round_to_whole(struct soft_unit *unit, struct soft_number a) {
    if (a.category != IS_FINITE || a.exponent >= 0) return a;
    bool inexact = false;
    a.digits = round_off(unit, a, -a.exponent, &inexact);
    a.exponent = 0;
    if (!a.digits) a.category = IS_ZERO;
    if (inexact) unit->raised |= INEXACT;
    return a;
}

int64_t soft_to_integer(struct soft_unit *unit, struct soft_number number, unsigned bytes) {
    uint64_t limit = UINT64_C(1) << (8 * bytes - 1);
    struct soft_unit trial = *unit;
    number = soft_round_to_whole(&trial, number);
    if (number.category == IS_ZERO) number.exponent = 0;
    if (number.category > IS_FINITE || number.exponent >= 64 ||
        number.digits << number.exponent > limit - !number.negative) {
        unit->raised |= INVALID_OPERATION;
        return (int64_t)-limit;
    }
    *unit = trial;
    uint64_t magnitude = (uint64_t)(number.digits << number.exponent);
    return (int64_t)(number.negative ? -magnitude : magnitude);
}

struct soft_number soft_invalid(struct soft_unit *unit) {
    unit->raised |= INVALID_OPERATION;
    return (struct soft_number){INTEGER_BIT | QUIET_BIT, 0, IS_QUIET, true, false};
}

struct soft_number soft_pass_nan(struct soft_unit *unit, struct soft_number a,
                                 struct soft_number b) {
    if (a.category == IS_UNSUPPORTED || b.category == IS_UNSUPPORTED) return soft_invalid(unit);
    if (a.category == IS_SIGNALLING || b.category == IS_SIGNALLING)
        unit->raised |= INVALID_OPERATION;
    bool second_is_larger = b.digits > a.digits || (b.digits == a.digits && !b.negative);
    if (!soft_is_nan(a) || (unit->is_x87 && soft_is_nan(b) && second_is_larger)) a = b;
    a.digits |= QUIET_BIT;
    a.category = IS_QUIET;
    return a;
}
