/* version1/ holds files as the first release wrote or read them, and they must open for ever. */
#include "tests/support/harness.h"

#define STORED(name) "'" SOURCE_DIR "/tests/tools/version1/" name "'"

START_TEST(a_device_file_still_loads) {
    json_t *result =
        shell_json("varisim run padded --json --set dram.device=" STORED("device.ini"));
    ck_assert_double_eq(number_at(result, "config/dram.tRCD"), 13);
}
END_TEST

START_TEST(a_model_file_still_gives_its_moments) {
    json_t *result = shell_json("varisim uncertainty --json " STORED("model.ini"));
    ck_assert_double_eq_tol(number_at(result, "outputs/0/mean"), 10 + 32, 1e-3);
    ck_assert_double_eq_tol(number_at(result, "outputs/0/sd"), 5, 1e-3);
}
END_TEST

START_TEST(a_json_result_can_still_be_analysed_and_reported) {
    json_t *result = shell_json("varisim analyze --json " STORED("comparison.json"));
    ck_assert_double_eq(number_at(result, "groups/0/mean"), 30446.5);
    assert_contains(shell("varisim report -o - " STORED("comparison.json")).out,
                    "core.rob=128 is 5.894 times better than core.rob=16");
}
END_TEST

TEST_MAIN(a_device_file_still_loads, a_model_file_still_gives_its_moments,
          a_json_result_can_still_be_analysed_and_reported)
