/* The nine templates of the SPA paper's Table 1, and properties of two runs, on simulated runs. */
#include "base/allocate.h"
#include "base/bytes.h"
#include "tests/experiments/judge/expect.h"

#define RUN "varisim run " SOURCE_DIR "/traces/samples/contended-lock.txt --transactions 40 "

/* One that holds and one that fails, by a wide margin or by logic. */
static const char *const templates[][2] = {
    {"ipc >= 0.05", "ipc >= 16"},
    {"100 > ipc > 0.05", "0.05 > ipc > 0.01"},
    {"time_in(l2.miss) > 1%", "time_in(l2.miss) > 99%"},
    {"cycles_per(dtlb.miss) > 5", "cycles_per(dtlb.miss) > 100k"},
    {"l2.mpki > 1 -> ipc < 16", "l2.mpki > 1 -> ipc > 16"},
    {"within(l2.miss, l2.fill, 10k) > 0.9", "within(l2.miss, l2.fill, 2) > 0.5"},
    {"latency(l2.miss) > 10 -> latency(l1d.miss) > 10",
     "latency(l2.miss) > 10 -> latency(l1d.miss) < 2"},
    {"until(l2.miss, l1d.miss, l2.fill) > 0.5", "until(l2.miss, l2.miss, transaction) > 0.5"},
    {"when(l2.miss, l2.miss, 5%, 2000) > 0.2", "when(barrier.wait, l2.miss, 5%, 2000) > 0.2"},
};

static json_t *check_side(size_t side, int status) {
    struct buffer options = {0};
    for (size_t i = 0; i < COUNT_OF(templates); i++)
        buffer_print(&options, " --property '%s'", templates[i][side]);
    json_t *found = shell_json(RUN "%s --json; [ $? = %d ]", options.data, status);
    buffer_free(&options);
    expect_size(found, "properties", 9);
    for (size_t i = 0; i < COUNT_OF(templates); i++) {
        json_t *property = json_array_get(json_at(found, "properties"), i);
        expect_text(property, "property", templates[i][side]);
        expect_text(property, "verdict", side ? "fails" : "holds");
    }
    return found;
}

START_TEST(each_template_can_hold_and_can_fail) {
    json_t *watched = check_side(0, 0);
    check_side(1, 1);
    json_t *plain = shell_json(RUN "--json");
    ck_assert(json_equal(json_at(watched, "runs/0/metrics"), json_at(plain, "runs/0/metrics")));
    ck_assert_ptr_null(json_object_get(json_at(plain, "runs/0"), "monitors"));
}
END_TEST

START_TEST(monitors_agree_with_the_counters) {
    json_t *found = shell_json(RUN "--property 'count(transaction) == transactions' "
                                   "--property 'abs(count(l2.miss) - l2.misses) <= 8' "
                                   "--property 'abs(100 * time_in(running) - os.utilisation) < 10' "
                                   "--metric 'count(lock.acquire)' --json");
    ck_assert_double_ge(number_at(found, "groups/0/min"), 40);
}
END_TEST

START_TEST(two_runs_make_one_trial) {
    json_t *found = shell_json(RUN "--property 'gap(cycles) < 500%%' --json");
    expect_size(found, "runs", 10);
    expect_near(found, "properties/0/n", 5);
    found = shell_json(
        "echo 100 101 100 103 103 100 7 | varisim analyze --property 'gap(value) <= 2%%' "
        "--property 'first(value) < second(value)' --json; [ $? = 3 ]");
    expect_near(found, "properties/0/successes", 1);
    expect_near(found, "properties/1/successes", 2);
    expect_near(found, "properties/1/n", 3);
    expect_refusal(shell(RUN "--property 'first(ipc) > ipc'"), "every metric goes in first()");
}
END_TEST

START_TEST(the_number_of_runs_follows_the_algorithm) {
    const char *goal =
        "--transactions 1 --property 'ipc > 0' --proportion 0.9 --confidence 0.9 --json";
    const char *command = "varisim run " SOURCE_DIR "/traces/samples/padded.txt";
    expect_size(shell_json("%s %s", command, goal), "runs", 22);
    expect_size(shell_json("%s %s --runs auto --spa paper", command, goal), "runs", 22);
    /* The least n with 1 / ((n + 1) 0.9^n) >= 10. */
    expect_size(shell_json("%s %s --runs auto", command, goal), "runs", 62);
    ck_assert_int_eq(shell("%s %s --runs 21", command, goal).status, 3);
}
END_TEST

START_TEST(a_bad_property_is_refused_before_any_run) {
    expect_refusal(shell(RUN "--property 'ipx > 1'"), "did you mean 'ipc'");
    expect_refusal(shell(RUN "--property 'ipc + 1'"), "true or false");
    expect_refusal(shell(RUN "--property 'ipc >'"), "at the end");
}
END_TEST

TEST_MAIN(each_template_can_hold_and_can_fail, monitors_agree_with_the_counters,
          two_runs_make_one_trial, the_number_of_runs_follows_the_algorithm,
          a_bad_property_is_refused_before_any_run)
