#include "base/allocate.h"
#include "tests/support/harness.h"
#include "tests/workloads/riscv/operands.h"
#include "workloads/riscv/floating.h"

#include <fenv.h>
#include <math.h>

enum operation { ADD, MULTIPLY, FUSE, DIVIDE, ROOT, RESIZE, FROM_INTEGER, OPERATIONS };

static uint64_t ours(struct float_unit *unit, enum operation operation, const uint64_t *in) {
    switch (operation) {
    case ADD: return float_add(unit, in[0], in[1]);
    case MULTIPLY: return float_multiply(unit, in[0], in[1]);
    case FUSE: return float_fused(unit, in[0], in[1], in[2]);
    case DIVIDE: return float_divide(unit, in[0], in[1]);
    case ROOT: return float_root(unit, in[0]);
    case RESIZE: return float_resize(unit, in[0]);
    default: return float_from_integer(unit, in[0], INTEGER_64);
    }
}

union value {
    uint64_t bits;
    float as_float;
    double as_double;
};

/* Volatile, so that the arithmetic happens between setting the mode and reading the flags. */
#define HOST(type, other, fuse, root, canonical)                                                   \
    static uint64_t host_##type(enum operation operation, const uint64_t *in) {                    \
        volatile union value a = {in[0]}, b = {in[1]}, c = {in[2]}, out = {0};                     \
        switch (operation) {                                                                       \
        case ADD: out.as_##type = a.as_##type + b.as_##type; break;                                \
        case MULTIPLY: out.as_##type = a.as_##type * b.as_##type; break;                           \
        case FUSE: out.as_##type = fuse(a.as_##type, b.as_##type, c.as_##type); break;             \
        case DIVIDE: out.as_##type = a.as_##type / b.as_##type; break;                             \
        case ROOT: out.as_##type = root(a.as_##type); break;                                       \
        case RESIZE: out.as_##type = (type)a.as_##other; break;                                    \
        default: out.as_##type = (type)(int64_t)a.bits;                                            \
        }                                                                                          \
        return isnan(out.as_##type) ? canonical : out.bits;                                        \
    }
HOST(float, double, fmaf, sqrtf, 0x7fc00000)
HOST(double, float, fma, sqrt, 0x7ff8000000000000)

static unsigned host_flags(void) {
    static const int flags[] = {FE_INEXACT, FE_UNDERFLOW, FE_OVERFLOW, FE_DIVBYZERO, FE_INVALID};
    unsigned raised = 0;
    for (size_t i = 0; i < COUNT_OF(flags); i++) raised |= fetestexcept(flags[i]) ? 1U << i : 0;
    return raised;
}

/* IEEE 754 lets hosts differ on a result that rounds up to the least normal number, and on
 * whether zero times infinity plus a quiet NaN is invalid. */
static unsigned optional_flags(enum operation operation, bool wide, uint64_t result, uint64_t c) {
    const struct float_unit unit = {.wide = wide};
    bool least_normal = result << (wide ? 1 : 33) == UINT64_C(1) << (wide ? 53 : 56);
    bool adds_quiet_nan = operation == FUSE && float_classify(&unit, c) == 1 << 9;
    return (least_normal ? FLAG_UNDERFLOW : 0) | (adds_quiet_nan ? FLAG_INVALID : 0);
}

START_TEST(results_and_flags_are_the_hosts_in_four_rounding_modes) {
    static const int modes[] = {FE_TONEAREST, FE_TOWARDZERO, FE_DOWNWARD, FE_UPWARD};
    struct random random = random_seeded(1, 0);
    for (int i = 0; i < 1000000; i++) {
        struct float_unit unit = {random_below(&random, 2), random_below(&random, 4), 0};
        enum operation operation = random_below(&random, OPERATIONS);
        uint64_t in[3];
        for (int j = 0; j < 3; j++) in[j] = edgy_float(&random, unit.wide != (operation == RESIZE));
        if (operation == FROM_INTEGER) in[0] = edgy_bits(&random, 64);
        if (operation == FUSE && i % 2) /* all but the last digits cancel */
            in[2] = ours(&(struct float_unit){.wide = unit.wide}, MULTIPLY, in) ^
                    UINT64_C(1) << (unit.wide ? 63 : 31);
        uint64_t result = ours(&unit, operation, in);
        fesetround(modes[unit.rounding]);
        feclearexcept(FE_ALL_EXCEPT);
        uint64_t expected = (unit.wide ? host_double : host_float)(operation, in);
        unsigned flags = host_flags();
        fesetround(FE_TONEAREST);
        if (result != expected ||
            (flags ^ unit.flags) & ~optional_flags(operation, unit.wide, result, in[2]))
            ck_abort_msg(
                "operation %d, mode %d, on %lx %lx %lx: %lx with flags %x, not %lx with %x",
                operation, unit.rounding, in[0], in[1], in[2], result, unit.flags, expected, flags);
    }
}
END_TEST

START_TEST(ties_round_away_in_the_fifth_mode) {
    struct float_unit unit = {.rounding = ROUND_AWAY};
    ck_assert_uint_eq(float_add(&unit, 0x3f800000, 0x33800000), 0x3f800001); /* 1 + 2^-24 */
    ck_assert_int_eq(float_to_integer(&unit, 0xc0200000, INTEGER_32), -3);   /* -2.5 */
    ck_assert_uint_eq(unit.flags, FLAG_INEXACT);
}
END_TEST

START_TEST(tininess_is_judged_after_rounding) {
    struct float_unit unit = {0};
    ck_assert_uint_eq(float_resize(&unit, 0x380ffffff0000000), 0x00800000);
    ck_assert_uint_eq(unit.flags, FLAG_INEXACT);
    ck_assert_uint_eq(float_resize(&unit, 0x380fffffe0000000), 0x00800000);
    ck_assert_uint_eq(unit.flags, FLAG_INEXACT | FLAG_UNDERFLOW);
}
END_TEST

START_TEST(conversions_out_of_range_saturate_and_are_invalid) {
    struct float_unit unit = {0};
    ck_assert_uint_eq(float_to_integer(&unit, 0xffc00000, INTEGER_32), INT32_MAX); /* NaN */
    ck_assert_uint_eq(float_to_integer(&unit, 0xbf800000, UNSIGNED_64), 0);        /* -1 */
    ck_assert_uint_eq(float_to_integer(&unit, 0x7f800000, UNSIGNED_32), UINT64_MAX);
    ck_assert_uint_eq(unit.flags, FLAG_INVALID);
}
END_TEST

TEST_MAIN(results_and_flags_are_the_hosts_in_four_rounding_modes, ties_round_away_in_the_fifth_mode,
          tininess_is_judged_after_rounding, conversions_out_of_range_saturate_and_are_invalid)
