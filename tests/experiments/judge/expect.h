/* Assertions on what the statistical commands print. */
#pragma once
#include "tests/support/harness.h"

#include <math.h>

#define DATA SOURCE_DIR "/tests/experiments/import/data"

#define expect_text(document, path, text)                                                          \
    ck_assert_str_eq(json_string_value(json_at(document, path)), text)
#define expect_near(document, path, value)                                                         \
    ck_assert_double_eq_tol(number_at(document, path), value, 1e-9 * fabs((double)(value)) + 1e-12)
#define expect_size(document, path, size)                                                          \
    ck_assert_uint_eq(json_array_size(json_at(document, path)), size)

static inline void expect_refusal(struct shell_result result, const char *cause) {
    ck_assert_msg(result.status == 2, "exit code %d, not 2 for: %s", result.status, cause);
    assert_contains(result.err, cause);
    ck_assert_str_eq(result.out, "");
}
