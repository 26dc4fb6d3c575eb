/* Each operation finds its result exactly, or to well beyond the last place with a sticky bit for
 * whatever lies further, and then rounds once. */
#include "workloads/riscv/floating.h"

#include <math.h>

typedef __uint128_t wide_bits;

enum category { ZERO, FINITE, INFINITE, QUIET_NAN, SIGNALLING_NAN };

/* A finite number is digits * 2^exponent. */
struct number {
    enum category category;
    bool negative;
    int exponent;
    wide_bits digits;
};

static int fraction_bits(bool wide) {
    return wide ? 52 : 23;
}

static int bias(bool wide) {
    return wide ? 1023 : 127;
}

static uint64_t sign_bit(bool wide, bool negative) {
    return (uint64_t)negative << (wide ? 63 : 31);
}

static uint64_t infinity(bool wide) {
    return (uint64_t)(2 * bias(wide) + 1) << fraction_bits(wide);
}

static uint64_t quiet_bit(bool wide) {
    return UINT64_C(1) << (fraction_bits(wide) - 1);
}

static uint64_t magnitude(bool wide, uint64_t bits) {
    return bits & (sign_bit(wide, true) - 1);
}

static inline struct number unpack(bool wide, uint64_t bits) {
    uint64_t size = magnitude(wide, bits), one = UINT64_C(1) << fraction_bits(wide);
    int field = (int)(size >> fraction_bits(wide));
    struct number number = {FINITE, size != bits,
                            (field ? field : 1) - bias(wide) - fraction_bits(wide),
                            (size & (one - 1)) | (field ? one : 0)};
    if (!size) number.category = ZERO;
    if (size == infinity(wide)) number.category = INFINITE;
    if (size > infinity(wide))
        number.category = size & quiet_bit(wide) ? QUIET_NAN : SIGNALLING_NAN;
    return number;
}

static bool is_nan(struct number number) {
    return number.category >= QUIET_NAN;
}

static bool signals(struct number number) {
    return number.category == SIGNALLING_NAN;
}

static uint64_t not_a_number(struct float_unit *unit, bool invalid) {
    if (invalid) unit->flags |= FLAG_INVALID;
    return infinity(unit->wide) | quiet_bit(unit->wide);
}

static int top_bit(wide_bits digits) {
    uint64_t high = (uint64_t)(digits >> 64);
    return high ? 127 - __builtin_clzll(high) : 63 - __builtin_clzll((uint64_t)digits);
}

static wide_bits shift_sticky(wide_bits digits, int count) {
    if (count >= 128) return digits != 0;
    return digits >> count | (digits >> count << count != digits);
}

/* Moves the leading digit to bit `top`. */
static inline struct number align(struct number number, int top) {
    int excess = top_bit(number.digits) - top;
    number.digits = excess > 0 ? shift_sticky(number.digits, excess) : number.digits << -excess;
    number.exponent += excess;
    return number;
}

/* Rounds away the lowest `count` bits, of which there is at least one. */
static uint64_t round_off(enum rounding rounding, bool negative, uint64_t digits, int count,
                          bool *inexact) {
    const uint64_t half = UINT64_C(1) << 63;
    uint64_t kept = count < 64 ? digits >> count : 0;
    uint64_t rest = count <= 64 ? digits << (64 - count) : digits != 0;
    *inexact = rest != 0;
    switch (rounding) {
    case ROUND_EVEN: return kept + (rest > half || (rest == half && kept & 1));
    case ROUND_AWAY: return kept + (rest >= half);
    case ROUND_DOWN: return kept + (rest && negative);
    case ROUND_UP: return kept + (rest && !negative);
    default: return kept;
    }
}

static uint64_t overflow(struct float_unit *unit, bool negative) {
    unit->flags |= FLAG_OVERFLOW | FLAG_INEXACT;
    bool inward =
        unit->rounding == ROUND_TO_ZERO || unit->rounding == (negative ? ROUND_UP : ROUND_DOWN);
    return infinity(unit->wide) - inward;
}

static uint64_t pack(struct float_unit *unit, struct number number) {
    bool wide = unit->wide, negative = number.negative, inexact = false, tiny = false;
    uint64_t sign = sign_bit(wide, negative);
    if (is_nan(number)) return not_a_number(unit, signals(number));
    if (number.category != FINITE) return sign | (number.category == ZERO ? 0 : infinity(wide));
    number = align(number, 63);
    int field = number.exponent + 63 + bias(wide), spare = 63 - fraction_bits(wide);
    if (field > 2 * bias(wide)) return sign | overflow(unit, negative);
    uint64_t digits = (uint64_t)number.digits;
    uint64_t kept = round_off(unit->rounding, negative, digits, spare, &inexact);
    if (field < 1) {
        tiny = field < 0 || !(kept >> (fraction_bits(wide) + 1));
        kept = round_off(unit->rounding, negative, digits, spare + 1 - field, &inexact);
        field = 1;
    }
    /* The leading digit, and any carry out of it, add to the exponent field. */
    uint64_t bits = ((uint64_t)(field - 1) << fraction_bits(wide)) + kept;
    if (bits >= infinity(wide)) return sign | overflow(unit, negative);
    if (inexact) unit->flags |= FLAG_INEXACT | (tiny ? FLAG_UNDERFLOW : 0);
    return sign | bits;
}

/* Exact. An invalid operation gives a signalling NaN, which `pack` reports. */
static inline struct number product(struct number a, struct number b) {
    struct number result = {a.category > b.category ? a.category : b.category,
                            a.negative != b.negative, a.exponent + b.exponent, a.digits * b.digits};
    if (!is_nan(result) && (a.category == ZERO || b.category == ZERO))
        result.category = result.category == INFINITE ? SIGNALLING_NAN : ZERO;
    return result;
}

static inline struct number sum(const struct float_unit *unit, struct number a, struct number b) {
    const struct number cancelled = {.category = ZERO, .negative = unit->rounding == ROUND_DOWN};
    bool opposed = a.negative != b.negative;
    if (a.category != b.category) return a.category > b.category ? a : b;
    if (a.category == ZERO && opposed) return cancelled;
    if (a.category == INFINITE && opposed) a.category = SIGNALLING_NAN;
    if (a.category != FINITE) return a;
    /* A product has at most 106 digits, so a shift that loses any cancels at most one. */
    a = align(a, 126);
    b = align(b, 126);
    bool ordered = a.exponent != b.exponent ? a.exponent > b.exponent : a.digits >= b.digits;
    struct number large = ordered ? a : b, small = ordered ? b : a;
    wide_bits part = shift_sticky(small.digits, large.exponent - small.exponent);
    large.digits = opposed ? large.digits - part : large.digits + part;
    return large.digits ? large : cancelled;
}

uint64_t float_add(struct float_unit *unit, uint64_t a, uint64_t b) {
    return pack(unit, sum(unit, unpack(unit->wide, a), unpack(unit->wide, b)));
}

uint64_t float_multiply(struct float_unit *unit, uint64_t a, uint64_t b) {
    return pack(unit, product(unpack(unit->wide, a), unpack(unit->wide, b)));
}

uint64_t float_fused(struct float_unit *unit, uint64_t a, uint64_t b, uint64_t c) {
    bool wide = unit->wide;
    return pack(unit, sum(unit, product(unpack(wide, a), unpack(wide, b)), unpack(wide, c)));
}

uint64_t float_divide(struct float_unit *unit, uint64_t a, uint64_t b) {
    struct number top = unpack(unit->wide, a), bottom = unpack(unit->wide, b);
    if (is_nan(top) || is_nan(bottom)) return not_a_number(unit, signals(top) || signals(bottom));
    if (top.category == bottom.category && top.category != FINITE) return not_a_number(unit, true);
    top.negative = top.negative != bottom.negative;
    if (top.category != FINITE) return pack(unit, top);
    if (bottom.category != FINITE) {
        if (bottom.category == ZERO) unit->flags |= FLAG_DIVIDE_BY_ZERO;
        top.category = bottom.category == ZERO ? INFINITE : ZERO;
        return pack(unit, top);
    }
    top = align(top, 126);
    top.exponent -= bottom.exponent;
    top.digits = top.digits / bottom.digits | (top.digits % bottom.digits != 0);
    return pack(unit, top);
}

uint64_t float_root(struct float_unit *unit, uint64_t a) {
    struct number number = unpack(unit->wide, a);
    if (number.negative && (number.category == FINITE || number.category == INFINITE))
        return not_a_number(unit, true);
    if (number.category != FINITE) return pack(unit, number);
    number = align(number, 120);
    if (number.exponent & 1) number = align(number, 121);
    /* From any estimate, a step of Newton's method lands at or above the integer root. */
    wide_bits square = number.digits, root = (uint64_t)sqrt((double)square);
    do root = (root + square / root) / 2;
    while (root * root > square);
    number.digits = root | (root * root != square);
    number.exponent /= 2;
    return pack(unit, number);
}

/* Orders all numbers, with -0 below +0. */
static int64_t rank(bool wide, uint64_t bits) {
    int64_t size = (int64_t)magnitude(wide, bits);
    return bits & sign_bit(wide, true) ? -1 - size : size;
}

uint64_t float_extreme(struct float_unit *unit, uint64_t a, uint64_t b, bool greater) {
    struct number first = unpack(unit->wide, a), second = unpack(unit->wide, b);
    uint64_t canonical = not_a_number(unit, signals(first) || signals(second));
    if (is_nan(first)) return is_nan(second) ? canonical : b;
    if (is_nan(second)) return a;
    return (rank(unit->wide, a) > rank(unit->wide, b)) == greater ? a : b;
}

enum float_order float_compare(struct float_unit *unit, uint64_t a, uint64_t b, bool signalling) {
    bool wide = unit->wide;
    if (magnitude(wide, a) > infinity(wide) || magnitude(wide, b) > infinity(wide)) {
        if (signalling || signals(unpack(wide, a)) || signals(unpack(wide, b)))
            unit->flags |= FLAG_INVALID;
        return FLOAT_UNORDERED;
    }
    if (a == b || !magnitude(wide, a | b)) return FLOAT_EQUAL;
    return rank(wide, a) < rank(wide, b) ? FLOAT_LESS : FLOAT_GREATER;
}

uint64_t float_classify(const struct float_unit *unit, uint64_t a) {
    struct number number = unpack(unit->wide, a);
    if (is_nan(number)) return signals(number) ? 1 << 8 : 1 << 9;
    /* The bits run outward from the middle: zero, subnormal, normal, infinite. */
    int distance = (int)number.category + (number.digits >> fraction_bits(unit->wide) != 0);
    return number.negative ? UINT64_C(8) >> distance : UINT64_C(16) << distance;
}

uint64_t float_resize(struct float_unit *unit, uint64_t a) {
    return pack(unit, unpack(!unit->wide, a));
}

uint64_t float_to_integer(struct float_unit *unit, uint64_t a, enum integer_type type) {
    /* The largest magnitude of each type, positive and negative. */
    static const uint64_t limits[][2] = {{INT32_MAX, UINT64_C(1) << 31},
                                         {UINT32_MAX, 0},
                                         {INT64_MAX, UINT64_C(1) << 63},
                                         {UINT64_MAX, 0}};
    struct number number = unpack(unit->wide, a);
    bool negative = number.negative && !is_nan(number), inexact = false;
    wide_bits size = ~(wide_bits)0;
    if (number.category <= FINITE && number.exponent < 0)
        size = round_off(unit->rounding, negative, (uint64_t)number.digits, -number.exponent,
                         &inexact);
    else if (number.category == FINITE && number.exponent < 64)
        size = number.digits << number.exponent;
    if (size > limits[type][negative]) {
        size = limits[type][negative];
        unit->flags |= FLAG_INVALID;
    } else if (inexact) {
        unit->flags |= FLAG_INEXACT;
    }
    uint64_t integer = negative ? 0 - (uint64_t)size : (uint64_t)size;
    return type < INTEGER_64 ? (uint64_t)(int32_t)integer : integer;
}

uint64_t float_from_integer(struct float_unit *unit, uint64_t integer, enum integer_type type) {
    if (type == INTEGER_32) integer = (uint64_t)(int32_t)integer;
    if (type == UNSIGNED_32) integer = (uint32_t)integer;
    bool negative = type != UNSIGNED_64 && (int64_t)integer < 0;
    if (!integer) return 0;
    return pack(unit, (struct number){FINITE, negative, 0, negative ? 0 - integer : integer});
}
