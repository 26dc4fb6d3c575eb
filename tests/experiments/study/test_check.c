#include "base/allocate.h"

#include "tests/experiments/study/studies.h"

/* Memory-bound and steady: the speedups are close to 1.9 and 3.7. */
#define MACHINES                                                                                   \
    "[study]\nruns = 10\nmemory.model = fixed\n" QUICK_MACHINE "[workload w]\nrun = t.txt\n"       \
    "[config fast]\nmemory.latency = 100\n[config twin]\nmemory.latency = 100\n"                   \
    "[config half way]\nmemory.latency = 220\n[config slow]\nmemory.latency = 460\n"

static void write_study(const char *claims) {
    write_file("t.txt", "varisim-trace 1\nthread 0\nrepeat 50\n"
                        "load 0x100000 random 64MiB reads r1 writes r1\nend\n");
    char *study = format_text(MACHINES "[claim c]\n%s\n", claims);
    write_file("s.ini", study);
    free(study);
}

START_TEST(each_form_of_claim_gives_its_exit_code) {
    const struct {
        const char *claim;
        int code;
    } cases[] = {{"expect = fast beats slow", 0},
                 {"expect = slow beats fast", 1},
                 {"expect = fast beats slow by 100%", 0},
                 {"expect = fast beats slow by 900 %", 1},
                 {"expect = fast beats half way by 10% beats \"slow\"", 0},
                 {"expect = fast beats slow beats half way", 1},
                 {"expect = fast matches twin within 2%", 0},
                 {"expect = fast matches slow within 2%", 1},
                 {"expect = fast no worse than slow by 1%", 0},
                 {"expect = twin is no worse than fast by 5%", 0},
                 {"expect = slow no worse than fast by 1%", 1},
                 {"expect = slow no worse than fast by 900%\nover = suite", 0},
                 {"expect = fast satisfies os.utilisation > 99%", 1},
                 {"expect = fast satisfies 24% < os.utilisation <= 25%", 0},
                 {"expect = fast beats slow\nmetric = ipc\nover = suite", 0},
                 {"expect = fast beats slow\nbetter = higher", 1},
                 {"expect = fast beats slow\nmetric = instructions", 1},
                 {"expect = fast matches slow\nmetric = l2.writebacks", 0},
                 {"expect = satisfies instructions == 50", 0},
                 {"expect = slow satisfies cycles < 100", 1},
                 {"expect = satisfies instructions == 50\nproportion = 0.99", 3},
                 {"expect = fast beats twin by 0%\n[claim d]\nexpect = slow beats fast", 1},
                 {"expect = fast beats slow\nmetric = cycles_per_transaction", 2}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_study(cases[i].claim);
        struct shell_result result = shell("varisim check s.ini --out out");
        ck_assert_msg(result.status == cases[i].code, "%s: exit %d: %s%s", cases[i].claim,
                      result.status, result.out, result.err);
    }
}
END_TEST

START_TEST(automatic_runs_decide_what_few_runs_leave_open) {
    write_study(
        "expect = fast beats slow\n[claim d]\nexpect = fast satisfies ipc > 0\nproportion = 0.8");
    const char *few = expect_exit(3, "check s.ini --out out --runs 2").out;
    assert_contains(few, "--runs auto");
    assert_contains(few, "it takes at least 17 runs");
    ck_assert(json_is_null(json_at(shell_json("cat out/result.json"), "claims/0/more_runs")));
    json_t *result = shell_json("varisim check s.ini --out out --runs auto --json");
    double runs = number_at(result, "workloads/0/runs_each");
    ck_assert(runs > 17 && runs < 200);
    ck_assert(json_is_true(json_at(result, "workloads/0/sequential")));
    assert_contains(string_in(result, "claims/1/tests/0/property/method"), "any stopping time");
    ck_assert_uint_eq(count_lines("out/runs.csv"), 1 + 4 * (size_t)runs);
    ck_assert_int_eq(
        shell("varisim check s.ini --out out --runs auto --max-runs %.0f", runs - 1).status, 3);
    ck_assert_double_eq(number_at(shell_json("varisim check s.ini --runs auto -j 3 --json"),
                                  "workloads/0/runs_each"),
                        runs);
}
END_TEST

START_TEST(the_error_rate_is_shared_among_all_tests) {
    write_study("expect = fast beats half way beats slow\n[claim d]\nexpect = satisfies ipc > 0");
    json_t *result = shell_json("varisim check s.ini --json --confidence 0.94");
    ck_assert_double_eq_tol(number_at(result, "test_confidence"), 0.99, 1e-12);
    ck_assert_double_eq_tol(number_at(result, "claims/0/tests/1/speedup/confidence"), 0.99, 1e-12);
    ck_assert_double_eq_tol(number_at(result, "claims/1/tests/3/property/confidence"), 0.99, 1e-12);
}
END_TEST

START_TEST(a_swept_section_is_claimed_point_by_point) {
    write_study("expect = \"fast beats slow\"\n[sweep]\ncore.rob = 16, 32\n"
                "[claim d]\nexpect = half way core.rob=32 beats slow");
    json_t *claims = json_at(shell_json("varisim check s.ini --json"), "claims");
    ck_assert_uint_eq(json_array_size(json_at(claims, "0/tests")), 2);
    ck_assert_str_eq(string_in(claims, "0/tests/1/statement"),
                     "fast core.rob=32 beats slow core.rob=32");
    ck_assert_str_eq(string_in(claims, "1/tests/0/statement"),
                     "half way core.rob=32 beats slow core.rob=16");
}
END_TEST

START_TEST(a_baseline_tells_when_results_move) {
    write_study("expect = unchanged from the baseline in old runs within 2%");
    assert_contains(expect_exit(2, "check s.ini").err, "makes the baseline");
    expect_exit(0, "study s.ini --out 'old runs'");
    assert_contains(expect_exit(0, "check s.ini").out, "identical, run for run");
    assert_contains(expect_exit(0, "check s.ini --seed 500").out, "speedup");
    assert_contains(expect_exit(1, "check s.ini --set l2.latency=60").out, "REFUTED");
    assert_contains(expect_exit(2, "check s.ini --out './old runs'").err, "is the baseline");
    write_study("expect = extra is unchanged from 'old runs'\n[config extra]");
    assert_contains(expect_exit(2, "check s.ini").err, "has no runs of w on extra");
}
END_TEST

START_TEST(failed_runs_decide_nothing) {
    write_file("s.ini",
               "[study]\nruns = 2\n[workload deadlock]\n[claim c]\nexpect = satisfies ipc > 0\n");
    assert_contains(expect_exit(4, "check s.ini").out, "failed runs: 2");
    write_file("s.ini", QUICK_WORKLOAD);
    assert_contains(expect_exit(2, "check s.ini").err, "nothing to check");
}
END_TEST

START_TEST(names_stay_text_in_every_output) {
    write_file(
        "s.ini",
        "[study]\nruns = 5\n" QUICK_MACHINE "[workload ../up]\nrun = padded --instructions 1K\n"
        "[config =cmd|'/c calc']\n[config it's $(touch owned), \"<b>\"]\ncore.model = blocking\n"
        "[claim <&\">]\nexpect = it's $(touch owned), \"<b>\" beats =cmd|'/c calc'\n");
    expect_exit(1, "check s.ini --out 'a b/$(c)' --junit j.xml --markdown m.md");
    const char *xml = read_file("j.xml"), *csv = read_file("a b/$(c)/runs.csv");
    assert_contains(xml, "tests=\"1\" failures=\"1\" errors=\"0\"");
    assert_contains(xml, "name=\"&#60;&#38;&#34;&#62;\"");
    ck_assert(!contains(xml, "<b>"));
    ck_assert(!have_program("xmllint") || shell("xmllint --noout j.xml").status == 0);
    assert_contains(read_file("m.md"), "beats =cmd\\|'/c calc'");
    assert_contains(csv, "\n../up,'=cmd|");
    assert_contains(csv, "\n../up,\"it's $(touch owned), \"\"<b>\"\"\",");
    ck_assert_str_eq(shell("ls . 'a b' | tr '\\n' ' '").out, ".: a b j.xml m.md s.ini  a b: $(c) ");
}
END_TEST

START_TEST(the_model_meets_the_claims_of_the_bundled_studies) {
    struct shell_result result =
        shell("for name in $(varisim list studies --names); do varisim check $name || exit; done");
    ck_assert_msg(result.status == 0, "%.3000s%s", result.out, result.err);
    assert_contains(result.out, "out-of-order-helps");
}
END_TEST

TEST_MAIN(each_form_of_claim_gives_its_exit_code, automatic_runs_decide_what_few_runs_leave_open,
          the_error_rate_is_shared_among_all_tests, a_swept_section_is_claimed_point_by_point,
          a_baseline_tells_when_results_move, failed_runs_decide_nothing,
          names_stay_text_in_every_output, the_model_meets_the_claims_of_the_bundled_studies)
