#include "base/allocate.h"
#include "base/bytes.h"
#include "base/error.h"
#include "base/random.h"
#include "experiments/property/expression.h"
#include "tests/support/harness.h"

#include <math.h>

/* The first name is 3, the second 4 and the third undefined. */
static double value_of(const char *text) {
    struct error error;
    struct expression *expression = expression_parse(text, &error);
    ck_assert_msg(expression, "%s: %s", text, error.text);
    double value = expression_evaluate(expression, (double[]){3, 4, NAN});
    expression_destroy(expression);
    return value;
}

START_TEST(operators_bind_as_in_mathematics) {
    const struct {
        const char *text;
        double value;
    } cases[] = {{"1 + 2 * 3", 7},
                 {"8 - 2 - 1", 5},
                 {"-2^2", -4},
                 {"2^3^2", 512},
                 {"2**-1", 0.5},
                 {"sqrt(x^2 + y^2)", 5},
                 {"min(x, y, 2) + max(x, y)", 6},
                 {"abs(log(exp(0)) - x)", 3},
                 {"50% * 2M", 1e6},
                 {"4 > x > 2", 1},
                 {"1 < x < 2", 0},
                 {"x > 5 -> y > 5", 1},
                 {"x < 5 -> y > 5", 0},
                 {"not x > 5 and y == 4", 1},
                 {"x > 5 ? 1 : y != 4 ? 2 : 7", 7},
                 {"if(x >= 3, 1, 2)", 1},
                 {"\"run time\" * a.b::total + \"run time\"", 15},
                 {"order + notes", 7}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        ck_assert_msg(value_of(cases[i].text) == cases[i].value, "%s", cases[i].text);
}
END_TEST

START_TEST(undefined_spreads_unless_the_other_side_decides) {
    ck_assert_double_nan(value_of("x + y > z"));
    ck_assert_double_nan(value_of("x < y and min(z, 1) > 0"));
    ck_assert_double_eq(value_of("x > y and z > 0"), 0);
    ck_assert_double_eq(value_of("x < y or z > 0"), 1);
    ck_assert_double_eq(value_of("x < y ? 2 : z"), 2);
}
END_TEST

START_TEST(mistakes_are_placed) {
    const char *cases[][2] = {{"1 +", "at the end"},   {"x = 1", "column 3"},
                              {"(1", "expected ')'"},  {"sin(1)", "the functions are"},
                              {"12abc", "a number"},   {"min(1)", "further argument"},
                              {"\"x", "never closed"}, {"", "expected a number"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct error error;
        ck_assert_ptr_null(expression_parse(cases[i][0], &error));
        assert_contains(error.text, cases[i][1]);
    }
}
END_TEST

START_TEST(size_and_nesting_are_limited) {
    const char *cases[][2] = {{"(", "nested"}, {"-", "nested"}, {"2^", "nested"}, {"1+", "parts"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer text = {0};
        struct error error;
        for (int copy = 0; copy < 100000; copy++) buffer_print(&text, "%s", cases[i][0]);
        ck_assert_ptr_null(expression_parse(text.data, &error));
        assert_contains(error.text, cases[i][1]);
        buffer_free(&text);
    }
}
END_TEST

START_TEST(random_text_parses_or_is_refused) {
    const char *tokens[] = {"x", "1", "(", ")", "+", "-", "<", "?", ":", "min(", ",", "f(", " or "};
    struct random random = random_seeded(1, 0);
    size_t parsed = 0;
    for (int trial = 0; trial < 20000; trial++) {
        struct buffer text = {0};
        struct error error = {""};
        for (uint64_t left = 1 + random_below(&random, 7); left; left--)
            buffer_print(&text, "%s", tokens[random_below(&random, COUNT_OF(tokens))]);
        struct expression *expression = expression_parse_with_calls(text.data, &error);
        if (!expression == !*error.text) ck_abort_msg("%s", text.data);
        if (expression) parsed += isfinite(expression_evaluate(expression, (double[8]){0}));
        expression_destroy(expression);
        buffer_free(&text);
    }
    ck_assert_uint_gt(parsed, 500);
}
END_TEST

TEST_MAIN(operators_bind_as_in_mathematics, undefined_spreads_unless_the_other_side_decides,
          mistakes_are_placed, size_and_nesting_are_limited, random_text_parses_or_is_refused)
