/* `run` and `compare` as a user types them. */
#include "base/allocate.h"
#include "tests/experiments/judge/expect.h"

#include <string.h>

#define SAMPLES SOURCE_DIR "/traces/samples"
#define WORK SAMPLES "/contended-lock.txt --transactions 16 --set l2.size=256KiB "
#define COMPARE "varisim compare " WORK "--set memory.model=fixed --vary memory.latency=400,50 "

static void expect_same(json_t *a, const char *a_path, json_t *b, const char *b_path) {
    ck_assert_msg(json_equal(json_at(a, a_path), json_at(b, b_path)), "%s differs", a_path);
}

START_TEST(the_promised_fields_are_there) {
    static const char *const figures[] = {"groups/1/values/29",
                                          "groups/1/mean",
                                          "groups/1/sd",
                                          "groups/1/cov_percent",
                                          "groups/1/range_percent",
                                          "groups/1/mean_interval/low",
                                          "groups/1/mean_interval/high",
                                          "groups/1/spa/low",
                                          "groups/1/spa/high",
                                          "pairs/0/wcr_percent",
                                          "pairs/0/speedup/value",
                                          "pairs/0/speedup/high",
                                          "pairs/0/p_value"};
    json_t *found = shell_json(COMPARE "--json");
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        ck_assert_msg(json_is_number(json_at(found, figures[i])), "%s", figures[i]);
    expect_near(found, "format", 1);
    expect_text(found, "metric", "cycles_per_transaction");
    expect_text(found, "pairs/0/a", "memory.latency=400");
    expect_text(found, "pairs/0/verdict", "b");
    expect_near(found, "groups/0/n", 30);
    ck_assert(json_is_object(json_at(found, "config")));
    ck_assert_double_gt(number_at(found, "pairs/0/speedup/low"), 1);
    ck_assert_double_ge(number_at(found, "groups/0/spa/coverage"), 0.95);
    ck_assert_double_gt(number_at(found, "groups/1/seeds/0"),
                        number_at(found, "groups/0/seeds/29"));

    json_t *again =
        shell_json("varisim run " WORK "--set memory.model=fixed --set memory.latency=50 "
                   "--seed %.0f --json",
                   number_at(found, "groups/1/seeds/7"));
    expect_same(again, "runs/0", found, "groups/1/runs/7");
    expect_near(again, "runs/0/exit_code", 0);
    expect_text(again, "runs/0/output", "");
}
END_TEST

START_TEST(the_text_says_who_wins_and_why) {
    const char *text = shell(COMPARE "--runs 6").out;
    assert_contains(text, "lower is better");
    assert_contains(text, "memory.latency=50 saves most in memory");
    assert_contains(text,
                    "times better than memory.latency=400 in cycles_per_transaction (95% int");
    assert_contains(shell(COMPARE "--runs 6 --details").out, "█");
    assert_contains(shell(COMPARE "--runs 3").out, "it takes at least 4 runs");
    assert_contains(shell(COMPARE "--runs 2 --vary l2.ways=4,8 --details").out, "two-way ANOVA");
}
END_TEST

START_TEST(the_cpi_stack_adds_up) {
    json_t *found = shell_json("varisim run " WORK "--set cores=1 --json"), *part;
    const char *name;
    double total = 0;
    json_object_foreach(json_at(found, "groups/0/cpi_stack"), name, part) total +=
        json_number_value(part);
    ck_assert_double_eq_tol(total / number_at(found, "runs/0/metrics/cpi"), 1, 0.02);
}
END_TEST

START_TEST(analyze_reads_our_csv_and_json_back) {
    json_t *found = shell_json(COMPARE "--runs 6 --csv runs.csv --json | tee runs.json");
    ck_assert_int_eq(strncmp(read_file("runs.csv"), "config,memory.latency,seed,cycles,", 34), 0);
    expect_same(shell_json("varisim analyze runs.json --json"), "pairs", found, "pairs");
    json_t *table = shell_json("varisim analyze runs.csv --metric cycles_per_transaction --json");
    expect_same(table, "pairs", found, "pairs");
    expect_size(table, "input/remarks", 0);
}
END_TEST

START_TEST(runs_that_do_not_vary_say_why) {
    json_t *found = shell_json(COMPARE "--set perturb.max=0 --runs 2 --json");
    expect_near(found, "groups/0/sd", 0);
    expect_text(found, "pairs/0/verdict", "inconclusive"); /* its threads interleaved in one way */
    ck_assert(json_is_null(json_at(found, "pairs/0/p_value")));
    assert_contains(json_string_value(json_at(found, "warnings/0")), "perturb.max = 0");
    write_file("loop.txt", "varisim-trace 1\nthread 0\n repeat 5000\n  compute 4\n end\n");
    assert_contains(shell("varisim run loop.txt --warmup 5000 --runs 3").out, "do not vary at all");
}
END_TEST

START_TEST(a_failed_run_leaves_no_result) {
    struct shell_result result =
        shell("varisim compare " SAMPLES "/deadlock.txt --vary l2.ways=4,8 --csv runs.csv");
    ck_assert_int_eq(result.status, 4);
    assert_contains(result.err, "waits for lock");
    ck_assert_str_eq(result.out, "");
    ck_assert(!path_exists("runs.csv"));
}
END_TEST

START_TEST(results_do_not_depend_on_the_jobs) {
    const char *counts[] = {"5", "auto"};
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        json_t *one = shell_json(COMPARE "--runs %s -j 1 --json", counts[i]);
        json_t *many = shell_json(COMPARE "--runs %s -j 5 --json", counts[i]);
        expect_same(one, "groups", many, "groups");
        expect_same(one, "pairs", many, "pairs");
    }
}
END_TEST

START_TEST(auto_stops_at_a_verdict_a_width_or_the_limit) {
    /* Eight wins in a row are the fewest with 2^n / (n + 1) >= 20. */
    expect_near(shell_json(COMPARE "--runs auto --json"), "groups/0/n", 8);
    json_t *found = shell_json("varisim run " WORK "--width 50 --json");
    ck_assert_double_le(number_at(found, "groups/0/spa/high") -
                            number_at(found, "groups/0/spa/low"),
                        number_at(found, "groups/0/median") / 2);
    ck_assert_double_lt(number_at(found, "groups/0/n"), 200);
    const char *text = shell(COMPARE "--max-runs 5").out;
    assert_contains(text, "Stopped at --max-runs 5");
}
END_TEST

START_TEST(an_interval_gets_the_runs_it_needs) {
    const char *command =
        "varisim run " SAMPLES "/padded.txt --transactions 1 --json --proportion 0.9 "
        "--confidence 0.9";
    expect_size(shell_json("%s", command), "runs", 29);
    expect_size(shell_json("%s --spa paper", command), "runs", 22);
    json_t *spa = json_at(shell_json("%s --runs 5", command), "groups/0/spa");
    ck_assert(json_is_null(json_at(spa, "low")));
    expect_near(spa, "runs_needed", 29);
}
END_TEST

START_TEST(bad_usage_is_explained) {
    expect_refusal(shell("varisim compare " WORK), "at least two machines");
    expect_refusal(shell(COMPARE "--runs 5 --width 1"), "go with --runs auto");
    expect_refusal(shell(COMPARE "--metric ipx"), "did you mean 'ipc'");
    expect_refusal(shell(COMPARE "--metric core9.ipc --runs 1"), "undefined in every run");
}
END_TEST

TEST_MAIN(the_promised_fields_are_there, the_text_says_who_wins_and_why, the_cpi_stack_adds_up,
          analyze_reads_our_csv_and_json_back, runs_that_do_not_vary_say_why,
          a_failed_run_leaves_no_result, results_do_not_depend_on_the_jobs,
          auto_stops_at_a_verdict_a_width_or_the_limit, an_interval_gets_the_runs_it_needs,
          bad_usage_is_explained)
