#include "base/allocate.h"
#include "tests/support/harness.h"

#include <signal.h>

#define PROGRAM BUILD_DIR "/guests/x86_64/processor"

static struct shell_result run(const char *options, const char *scenario) {
    return shell("varisim run --ignore-marks %s -- " PROGRAM " %s", options, scenario);
}

START_TEST(cpuid_describes_the_simulated_processor_and_not_the_host) {
    assert_contains(run("", "identify").out,
                    "varisim x86-64-v3: avx2 1 fma 1 bmi2 1 aes 1 avx512 0");
}
END_TEST

START_TEST(rdtsc_counts_simulated_cycles) {
    assert_contains(run("--set clock=2GHz", "sleep").out, "20 million ticks");
    assert_contains(run("--set clock=3GHz", "sleep").out, "30 million ticks");
}
END_TEST

START_TEST(an_unknown_instruction_fails_the_run_and_is_named_despite_a_handler) {
    struct shell_result result = run("", "avx512");
    ck_assert_int_ne(result.status, 0);
    assert_contains(result.err, "62 f1 6d 48 fe d9: vpaddd zmm3, zmm2, zmm1");
    assert_contains(result.err, "uses_avx512");
    assert_contains(result.err, " 0x");
}
END_TEST

START_TEST(an_unmasked_exception_is_a_signal) {
    json_t *result =
        shell_json("varisim run --json --ignore-marks --any-exit-code -- " PROGRAM " divide");
    ck_assert_int_eq(number_at(result, "runs/0/exit_code"), SIGFPE);
}
END_TEST

START_TEST(generated_code_is_decoded_again) {
    assert_contains(run("--set cores=2", "generate").out, "sum 5050");
}
END_TEST

static double cycles_with(const char *parameter, const char *value) {
    return number_at(shell_json("varisim run --json --set core.%s=%s -- " PROGRAM " %s", parameter,
                                value, parameter),
                     "runs/0/metrics/cycles");
}

START_TEST(each_saving_at_rename_is_a_parameter) {
    static const char *const parameters[] = {"eliminate_moves", "eliminate_zeroing", "stack_engine",
                                             "fuse_branches", "fuse_loads"};
    for (size_t i = 0; i < COUNT_OF(parameters); i++) {
        double with = cycles_with(parameters[i], "on"), without = cycles_with(parameters[i], "off");
        ck_assert_msg(without > 1.1 * with, "%s: %g cycles on, %g off", parameters[i], with,
                      without);
    }
}
END_TEST

TEST_MAIN_IF(path_exists(PROGRAM), "needs an x86-64 host and Zydis 4",
             cpuid_describes_the_simulated_processor_and_not_the_host,
             rdtsc_counts_simulated_cycles,
             an_unknown_instruction_fails_the_run_and_is_named_despite_a_handler,
             an_unmasked_exception_is_a_signal, generated_code_is_decoded_again,
             each_saving_at_rename_is_a_parameter)
