#include "base/allocate.h"
#include "tests/workloads/linux/guests.h"

#define WAITS GUEST("waits")
/* One thread's work, in instructions and so in cycles of a blocking core. */
#define MACHINE "--set core.model=blocking --set memory.model=fixed --set memory.latency=1"
enum { WORK = 50000, OVERHEAD = 3000 };

static json_t *record(const char *options, const char *scenario) {
    return json_at(shell_json("varisim trace record -o trace " MACHINE " %s -- " WAITS " %s && "
                              "varisim trace info trace --json",
                              options, scenario),
                   "traces/0");
}

static void assert_replays_in_turn(const char *scenario) {
    struct shell_result result = shell("varisim run trace " MACHINE " --json");
    ck_assert_msg(!result.status && !contains(result.out, "deadlock") && !*result.err, "%s: %s",
                  scenario, result.err);
    json_t *replay = json_loads(result.out, 0, NULL);
    ck_assert_msg(number_at(replay, "runs/0/metrics/cycles") > 2 * WORK, "%s did not wait",
                  scenario);
    json_decref(replay);
}

START_TEST(each_wait_is_kept_and_its_spinning_is_not) {
    static const char *const cases[][2] = {
        {"mutex", "locks"},     {"trylock", "locks"},   {"rwlock", "locks"},
        {"spinlock", "locks"},  {"condition", "waits"}, {"barrier", "barriers"},
        {"semaphore", "waits"}, {"flag", "waits"},      {"yield", "waits"},
        {"exchange", "waits"},  {"futex", "waits"},     {"sleep", "sleeps"},
        {"create", "waits"},    {"join", "signals"},    {"stream", "sleeps"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        json_t *trace = record("", cases[i][0]), *second = json_at(trace, "by_thread/1");
        ck_assert_msg(number_at(second, cases[i][1]) >= 1, "%s left no event", cases[i][0]);
        ck_assert_msg(number_at(second, "instructions") < WORK + OVERHEAD, "%s spins", cases[i][0]);
        ck_assert_double_eq(number_at(trace, "transactions"), 2);
        assert_replays_in_turn(cases[i][0]);
    }
}
END_TEST

START_TEST(a_loop_that_changes_shared_data_is_no_spinning) {
    json_t *trace = record("", "counter");
    ck_assert_double_ge(number_at(trace, "by_thread/0/atomics"), 2000);
    ck_assert_double_ge(number_at(trace, "by_thread/1/atomics"), 2000);
}
END_TEST

/* The text reader refuses an unbalanced or recursive lock. */
START_TEST(locks_balance_wherever_the_window_lies) {
    static const char *const windows[] = {"", "--instructions 20000", "--skip 20000",
                                          "--skip-transactions 1 --instructions 9000"};
    for (size_t i = 0; i < COUNT_OF(windows); i++) {
        record(windows[i], "mutex");
        struct shell_result result = shell("varisim trace dump trace | varisim run -");
        ck_assert_msg(!result.status && !*result.err, "%s: %s", windows[i], result.err);
    }
}
END_TEST

START_TEST(a_recording_is_repeatable) {
    record("", "condition");
    shell("mv trace first");
    record("", "condition");
    ck_assert_int_eq(shell("cmp first trace").status, 0);
}
END_TEST

START_TEST(a_stripped_program_keeps_its_waits_with_a_warning) {
    struct shell_result result =
        shell("varisim trace record -o trace " MACHINE " -- " WAITS "-stripped mutex");
    assert_contains(result.err, "is stripped");
    assert_replays_in_turn("stripped");
}
END_TEST

START_TEST(a_failed_run_leaves_no_trace) {
    struct shell_result result = shell("varisim trace record -o trace -- " WAITS " crash");
    ck_assert_int_eq(result.status, 4);
    assert_contains(result.err, "SIGABRT");
    result = shell("varisim trace record -o trace --transactions 3 -- " WAITS " mutex");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "too short");
    ck_assert(!path_exists("trace"));
}
END_TEST

TEST_MAIN_IF(path_exists(WAITS), GUESTS_MISSING, each_wait_is_kept_and_its_spinning_is_not,
             a_loop_that_changes_shared_data_is_no_spinning, locks_balance_wherever_the_window_lies,
             a_recording_is_repeatable, a_stripped_program_keeps_its_waits_with_a_warning,
             a_failed_run_leaves_no_trace)
