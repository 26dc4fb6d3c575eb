#include "base/allocate.h"
#include "tests/support/harness.h"

static const char *const names[] = {"oltp", "web", "heap", "pipeline", "nbody", "stencil"};

START_TEST(each_checks_itself_and_replays_in_about_the_same_time) {
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        json_t *run = json_at(shell_json("varisim run %s --size small --json", names[i]), "runs/0");
        assert_contains(json_string_value(json_at(run, "output")), ", checked\n");
        json_t *replay = shell_json("varisim trace record %s --size small -o trace && "
                                    "varisim run trace --json",
                                    names[i]);
        ck_assert_double_eq(number_at(replay, "runs/0/metrics/transactions"),
                            number_at(run, "metrics/transactions"));
        ck_assert_double_eq_tol(number_at(replay, "runs/0/metrics/instructions") /
                                    number_at(run, "metrics/instructions"),
                                1, 0.02);
        /* One run of each, so the bound allows for their variability. */
        ck_assert_double_eq_tol(
            number_at(replay, "runs/0/metrics/cycles") / number_at(run, "metrics/cycles"), 1, 0.2);
    }
}
END_TEST

START_TEST(seeds_change_the_work_only_when_perturbed) {
    for (int most = 0; most <= 4; most += 4) {
        json_t *runs =
            json_at(shell_json("varisim run oltp --size small --transactions 30 --runs 2 "
                               "--set perturb.max=%d --json",
                               most),
                    "runs");
        ck_assert_int_eq(number_at(runs, "0/metrics/instructions") ==
                             number_at(runs, "1/metrics/instructions"),
                         most == 0);
        ck_assert_int_eq(json_equal(json_at(runs, "0/metrics"), json_at(runs, "1/metrics")),
                         most == 0);
    }
}
END_TEST

START_TEST(any_number_of_threads_will_do) {
    for (size_t i = 0; i < COUNT_OF(names); i++)
        ck_assert_int_eq(shell("varisim run %s --size small --threads %d --instructions 1000 "
                               "--finish --json | grep ', checked'",
                               names[i], i % 2 ? 1 : 7)
                             .status,
                         0);
}
END_TEST

START_TEST(a_bad_size_gets_the_usage) {
    struct shell_result result = shell("varisim run stencil --size huge");
    ck_assert_int_ne(result.status, 0);
    assert_contains(result.err, "small|medium|large");
}
END_TEST

TEST_MAIN_IF(path_exists(BUILD_DIR "/programs/oltp"), "no RISC-V cross-compiler",
             each_checks_itself_and_replays_in_about_the_same_time,
             seeds_change_the_work_only_when_perturbed, any_number_of_threads_will_do,
             a_bad_size_gets_the_usage)
