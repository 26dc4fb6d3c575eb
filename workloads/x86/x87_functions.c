/* The x87's transcendental functions, which the architecture defines only to within an ulp or so.
 * Here each is a power series in IEEE 754's 128-bit format, whose four operations give the same
 * bits on every host, and is then rounded once. No library function is called. */
#include "workloads/x86/x87.h"

#include <float.h>

#if LDBL_MANT_DIG == 113
typedef long double quadruple;
#else
typedef __float128 quadruple;
#endif

enum { QUADRUPLE_FRACTION = 112, QUADRUPLE_BIAS = 16383, TERMS = 40 };

/* Of a number that is zero, or finite and within the x87's range. */
static quadruple to_quadruple(struct soft_number number) {
    __uint128_t bits = 0;
    if (number.category == IS_FINITE) {
        number = soft_align(number, QUADRUPLE_FRACTION);
        int exponent = number.exponent + QUADRUPLE_FRACTION + QUADRUPLE_BIAS;
        /* The leading digit adds one to the exponent's field. */
        bits = exponent > 0 ? ((__uint128_t)(exponent - 1) << QUADRUPLE_FRACTION) + number.digits
                            : number.digits >> (1 - exponent);
    }
    quadruple value;
    memcpy(&value, &bits, sizeof value);
    return number.negative ? -value : value;
}

static struct soft_number from_quadruple(quadruple value) {
    const __uint128_t one = (__uint128_t)1 << QUADRUPLE_FRACTION;
    __uint128_t bits;
    memcpy(&bits, &value, sizeof bits);
    int exponent = (int)(bits >> QUADRUPLE_FRACTION) & 0x7fff;
    return (struct soft_number){.digits = (bits & (one - 1)) | (exponent ? one : 0),
                                .exponent =
                                    exponent + !exponent - QUADRUPLE_BIAS - QUADRUPLE_FRACTION,
                                .category = bits << 1 ? IS_FINITE : IS_ZERO,
                                .negative = bits >> 127};
}

static quadruple constant(enum x87_constant which) {
    return to_quadruple(x87_constant(which));
}

/* The exponent of a finite number's leading digit. */
static int binade(struct soft_number number) {
    return soft_align(number, 63).exponent + 63;
}

/* The same digits, between 1 and 2. */
static quadruple significand_of(struct soft_number number) {
    number.exponent -= binade(number);
    return to_quadruple(number);
}

/* 1 + x/(n+1)...(n+step) + x^2/(n+1)...(n+2 step) + ..., by Horner's rule. */
static quadruple factorial_series(quadruple x, int n, int step) {
    quadruple sum = 1;
    for (int last = n + TERMS * step / 2; last > n; last -= step)
        sum = 1 + sum * x / (step == 1 ? last : last * (last - 1));
    return sum;
}

/* x + x^3/3 + x^5/5 + ..., given x^2: atanh x or, with that negated, atan x. */
static quadruple odd_series(quadruple x, quadruple square) {
    quadruple sum = 0;
    for (int n = 2 * TERMS + 1; n > 0; n -= 2) sum = sum * square + (quadruple)1 / n;
    return x * sum;
}

static struct soft_number inexactly(struct x87_work *work, quadruple value) {
    work->unit.raised |= INEXACT;
    return from_quadruple(value);
}

X87_ACTION(power_of_two_less_one) {
    struct soft_number x = x87_get(work, 0);
    soft_note_denormals(&work->unit, x, x);
    if (x.category == IS_INFINITE && x.negative)
        x = soft_from_integer(-1);
    else if (x.category == IS_FINITE) {
        /* Beyond -1 and 1 the result is undefined; processors leave the operand. */
        quadruple power = to_quadruple(x), y = power * constant(X87_LN_2);
        x = inexactly(work, power == -1      ? power / 2
                            : binade(x) >= 0 ? power
                                             : y * factorial_series(y, 1, 1));
    }
    x87_set(work, 0, x, FULL_PRECISION);
}

/* The logarithm to base 2 of (1 + s) / (1 - s). */
static quadruple logarithm_of_ratio(quadruple s) {
    return 2 * odd_series(s, s * s) * constant(X87_LOG2_E);
}

static quadruple logarithm(struct soft_number x) {
    quadruple significand = significand_of(x);
    bool halved = significand > 1.5;
    if (halved) significand /= 2;
    return binade(x) + halved + logarithm_of_ratio((significand - 1) / (significand + 1));
}

/* Of x, or of x + 1. Neither is a NaN. */
static struct soft_number logarithm_of_any(struct soft_unit *unit, struct soft_number x,
                                           bool plus_one) {
    if (plus_one && x.category == IS_ZERO) return x;
    if (plus_one && x.category == IS_FINITE) {
        quadruple value = to_quadruple(x);
        if (binade(x) < -1) return from_quadruple(logarithm_of_ratio(value / (2 + value)));
        x = from_quadruple(1 + value);
    }
    if (x.category == IS_ZERO)
        return (struct soft_number){.category = IS_INFINITE, .negative = true};
    if (x.negative) return soft_invalid(unit);
    return x.category == IS_INFINITE ? x : from_quadruple(logarithm(x));
}

/* FYL2X and, with op->variant, FYL2XP1. */
X87_ACTION(scaled_logarithm) {
    struct soft_unit *unit = &work->unit;
    struct soft_number x = x87_get(work, 0), y = x87_get(work, 1);
    if (soft_is_nan(x) || soft_is_nan(y)) {
        x87_set(work, 1, soft_pass_nan(unit, x, y), FULL_PRECISION);
        return;
    }
    struct soft_number factor = logarithm_of_any(unit, x, op->variant), result;
    bool pole = factor.category == IS_INFINITE && factor.negative && y.category == IS_FINITE;
    if (factor.category == IS_FINITE && y.category == IS_FINITE) {
        result = inexactly(work, significand_of(factor) * significand_of(y));
        result.exponent += binade(factor) + binade(y);
    } else {
        result = soft_multiply(unit, factor,
                               (struct soft_number){y.digits, 0, y.category, y.negative, false});
    }
    if (pole) unit->raised |= DIVISION_BY_ZERO;
    if (!pole && !soft_is_nan(result)) soft_note_denormals(unit, x, y);
    x87_set(work, 1, result, FULL_PRECISION);
}

/* The angle of (|x|, |y|), of which at most one is zero or infinite. */
static quadruple first_quadrant_angle(struct soft_number x, struct soft_number y) {
    enum { NEGLIGIBLE = 200 }; /* bits */
    quadruple pi = constant(X87_PI);
    int gap = x.category != y.category ? ((int)y.category - (int)x.category) * NEGLIGIBLE
                                       : binade(y) - binade(x);
    if (gap >= NEGLIGIBLE || gap <= -NEGLIGIBLE) return gap > 0 ? pi / 2 : 0;
    struct soft_number ratio = from_quadruple(significand_of(y) / significand_of(x));
    ratio.exponent += gap;
    ratio.negative = false;
    /* The series converges quickly within an eighth of a turn of an axis or the diagonal. */
    quadruple t = to_quadruple(ratio);
    int eighths = t < 0.4142 ? 0 : t < 2.4142 ? 1 : 2;
    t = eighths == 0 ? t : eighths == 1 ? (t - 1) / (t + 1) : -1 / t;
    return eighths * pi / 4 + odd_series(t, -t * t);
}

static struct soft_number angle_of(struct x87_work *work, struct soft_number x,
                                   struct soft_number y) {
    if (soft_is_nan(x) || soft_is_nan(y)) return soft_pass_nan(&work->unit, x, y);
    soft_note_denormals(&work->unit, x, y);
    quadruple angle = y.category == IS_ZERO ? 0
                      : x.category == IS_INFINITE && y.category == IS_INFINITE
                          ? constant(X87_PI) / 4
                          : first_quadrant_angle(x, y);
    if (x.negative) angle = constant(X87_PI) - angle;
    if (angle != 0) return inexactly(work, y.negative ? -angle : angle);
    if (x.category != IS_FINITE || y.category != IS_FINITE)
        return (struct soft_number){.negative = y.negative};
    /* So small an angle is its tangent. */
    struct soft_number tangent = soft_divide(&work->unit, y, x);
    work->unit.raised |= INEXACT;
    return tangent;
}

X87_ACTION(arctangent) {
    x87_set(work, 1, angle_of(work, x87_get(work, 0), x87_get(work, 1)), FULL_PRECISION);
}

/* Takes whole quarter turns from a magnitude below 2^63, and returns their number. As Intel's
 * manual says, pi has 66 bits for this. */
static unsigned reduce(struct soft_number x, quadruple *rest) {
    enum { SCALE = 65 };
    const __uint128_t quarter = x87_constant(X87_PI).digits >> 62;
    x = soft_align(x, 63);
    x.negative = false;
    unsigned quarters = 0;
    if (x.exponent >= -SCALE) {
        __uint128_t scaled = x.digits << (x.exponent + SCALE), left = scaled % quarter;
        x.negative = left > quarter / 2;
        x.digits = x.negative ? quarter - left : left;
        x.exponent = -SCALE;
        if (!x.digits) x.category = IS_ZERO;
        quarters = (unsigned)(scaled / quarter) + x.negative;
    }
    *rest = to_quadruple(x);
    return quarters;
}

static quadruple sine_after(unsigned quarters, quadruple rest) {
    quadruple value = quarters & 1 ? factorial_series(-rest * rest, 0, 2)
                                   : rest * factorial_series(-rest * rest, 1, 2);
    return quarters & 2 ? -value : value;
}

enum { SINE, COSINE, SINE_AND_COSINE, TANGENT_AND_ONE };

X87_ACTION(trigonometry) {
    bool pushes = op->variant >= SINE_AND_COSINE;
    struct soft_number x = x87_get(work, 0), second = soft_from_integer(1);
    work->defined_conditions = CONDITION_2;
    if (x.category == IS_INFINITE || (pushes && !x87_is_empty(work->x87, 7)))
        x = soft_invalid(&work->unit);
    if (x.category == IS_FINITE && binade(x) >= 63) {
        work->conditions = CONDITION_2; /* out of range */
        return;
    }
    if (soft_is_nan(x)) second = x;
    if (x.category == IS_FINITE) {
        soft_note_denormals(&work->unit, x, x);
        quadruple rest = 0;
        unsigned quarters = reduce(x, &rest);
        quadruple sine = sine_after(quarters + (x.negative ? 2 : 0), rest);
        quadruple cosine = sine_after(quarters + 1, rest);
        x = inexactly(work, op->variant == TANGENT_AND_ONE ? sine / cosine : sine);
        if (op->variant != TANGENT_AND_ONE) second = from_quadruple(cosine);
    }
    x87_set(work, 0, op->variant == COSINE ? second : x, FULL_PRECISION);
    if (pushes) x87_push(work, soft_pack_extended(&work->unit, second, FULL_PRECISION));
}

const struct x86_rule x86_x87_function_rules[] = {
    X87_RULE(F2XM1, power_of_two_less_one, 0),
    X87_RULE(FYL2X, scaled_logarithm, false),
    X87_RULE(FYL2XP1, scaled_logarithm, true),
    X87_RULE(FPATAN, arctangent, 0),
    X87_RULE(FSIN, trigonometry, SINE),
    X87_RULE(FCOS, trigonometry, COSINE),
    X87_RULE(FSINCOS, trigonometry, SINE_AND_COSINE),
    X87_RULE(FPTAN, trigonometry, TANGENT_AND_ONE),
    END_OF_RULES,
};
