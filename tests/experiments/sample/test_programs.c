/* Programs, whose length is not known beforehand and which can warm the L2 alone. */
#include "tests/support/harness.h"

#define HEAP "heap --threads 1 --size 121 "

/* With DRAM, one refresh in a unit would outweigh the difference between the ways of warming. */
static double sampled_cpi(const char *options) {
    return number_at(shell_json("varisim sample " HEAP "--set memory.model=fixed "
                                "--instructions 1300K --units 30 --warm-distance 10K --json %s",
                                options),
                     "estimates/0/cpi/value");
}

START_TEST(warming_the_l2_is_near_full_warming) {
    double full = sampled_cpi("--warming full");
    ck_assert_double_eq_tol(sampled_cpi("--warming l2"), full, 0.02 * full);
    ck_assert_double_gt(sampled_cpi("--warming bounded"), 1.1 * full);
}

START_TEST(the_length_is_found_by_running) {
    json_t *full =
        json_at(shell_json("varisim run nbody --threads 1 --size small --json"), "runs/0/metrics");
    for (int asked = 0; asked < 2; asked++) {
        json_t *result =
            shell_json("varisim sample nbody --threads 1 --size small --confidence 0.999 --json %s",
                       asked ? "--units 77" : "");
        ck_assert_double_eq(number_at(result, "sampling/instructions"),
                            number_at(full, "instructions"));
        ck_assert_double_le(number_at(result, "estimates/0/cpi/low"), number_at(full, "cpi"));
        ck_assert_double_ge(number_at(result, "estimates/0/cpi/high"), number_at(full, "cpi"));
        ck_assert(asked ? number_at(result, "sampling/units") == 77
                        : number_at(result, "sampling/units") > 100);
    }
}

START_TEST(threads_are_refused) {
    struct shell_result result = shell("varisim sample nbody --size small");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "several threads");
}

TEST_MAIN_IF(path_exists(BUILD_DIR "/programs/heap"), "the bundled programs were not built",
             warming_the_l2_is_near_full_warming, the_length_is_found_by_running,
             threads_are_refused)
