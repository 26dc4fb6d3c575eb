/* Ways in which a verdict could mislead, in every command that judges simulated runs. */
#include "base/allocate.h"
#include "tests/experiments/study/studies.h"

#include <string.h>

#define CHAIN                                                                                      \
    "varisim-trace 1\nthread\nrepeat 600\nload 0x100000 stride 1024 span 96KiB reads r1 writes "   \
    "r1\nend\n"
/* A direct-mapped cache, whose conflicts depend on where the pages lie. */
#define CONFLICTS                                                                                  \
    "--set l1d.size=4KiB --set l2.ways=1 --set l2.size=128KiB --set memory.model=fixed "
#define LOCK "contended-lock --transactions 8 --set l2.size=64KiB "

START_TEST(each_seed_warms_up_on_its_own_pages_unless_asked_not_to) {
    write_file("t.txt", CHAIN);
    const char *run =
        "varisim run t.txt --skip 10 --warmup 200 --runs 6 --metric l2.misses --json " CONFLICTS;
    json_t *each = shell_json("%s", run), *once = shell_json("%s --warm-once", run);
    ck_assert_double_gt(number_at(each, "groups/0/sd"), 0);
    ck_assert_str_eq(string_in(each, "variation"),
                     "Varied between runs: page placement, memory latency, the warm-up.");
    ck_assert_double_eq(number_at(once, "groups/0/sd"), 0);
    assert_contains(string_in(once, "variation"), "shared one warm-up and one page placement");
    ck_assert(
        json_equal(json_at(each, "runs"), json_at(shell_json("%s --warm-each", run), "runs")));
    ck_assert(json_equal(json_at(each, "runs/4"),
                         json_at(shell_json("%s --seed 5 --runs 1", run), "runs/0")));
    const char *skipped =
        "varisim run t.txt --skip 200 --warm-skipped --runs 6 --metric l2.misses --json " CONFLICTS;
    ck_assert_double_gt(number_at(shell_json("%s", skipped), "groups/0/sd"), 0);
    ck_assert_double_eq(number_at(shell_json("%s --warm-once", skipped), "groups/0/sd"), 0);
}
END_TEST

START_TEST(a_parameter_without_effect_does_not_win) {
    write_file("t.txt", CHAIN);
    json_t *found = shell_json(
        "varisim compare t.txt --warmup 100 --vary fp_sqrt.latency=20,30 --json " CONFLICTS);
    ck_assert_uint_gt(strlen(string_in(found, "pairs/0/verdict")), 1);
    write_file(
        "s.ini",
        "[study]\nl1d.size = 4KiB\nl2.ways = 1\nl2.size = 128KiB\nwarmup = 100\n[workload t.txt]\n"
        "[config a]\nfp_sqrt.latency = 20\n[config b]\n[claim c]\nexpect = a beats b\n");
    expect_exit(3, "check s.ini --out o");
    ck_assert_uint_gt(strlen(string_in(shell_json("varisim study s.ini --out o --json"),
                                       "workloads/0/pairs/0/verdict")),
                      1);
}
END_TEST

START_TEST(threads_that_interleave_in_one_way_give_no_verdict) {
    write_file(
        "s.ini",
        "[study]\nruns = 10\nvariation = none\n" QUICK_MACHINE QUICK_WORKLOAD
        "[config a]\n[config b]\nl2.latency = 90\n[claim c]\nexpect = a beats b\n"
        "[claim d]\nexpect = a beats b\nover = suite\n[claim e]\nexpect = a satisfies ipc > 0\n");
    assert_contains(expect_exit(3, "check s.ini --out o").out, "perturb.start_skew");
    json_t *claims = json_at(shell_json("cat o/result.json"), "claims");
    ck_assert_str_eq(string_in(claims, "0/verdict"), "undecided");
    ck_assert_str_eq(string_in(claims, "1/verdict"), "undecided");
    ck_assert_str_eq(string_in(claims, "2/verdict"), "holds");
    write_file("t.txt", CHAIN);
    assert_contains(
        expect_exit(0, "compare t.txt --set perturb.max=0 --vary l2.latency=9,90 --runs 2 --quiet")
            .out,
        "exact for its page placement");
}
END_TEST

START_TEST(where_clocks_differ_time_decides) {
    write_file("t.txt", CHAIN);
    json_t *found = shell_json("varisim compare t.txt --vary clock=2GHz,4GHz --runs 6 --json");
    ck_assert_str_eq(string_in(found, "metric"), "seconds");
    ck_assert_str_eq(string_in(found, "pairs/0/verdict"), "b");
    assert_contains(
        expect_exit(0, "compare t.txt --vary clock=2GHz,4GHz --runs 6 --metric cycles --quiet").out,
        "clocks differ");
    write_file("s.ini",
               "[study]\nruns = 6\n[workload t.txt]\n[workload again]\nrun = t.txt\n[config "
               "slow]\nclock = 2GHz\n"
               "[config fast]\nclock = 4GHz\n[claim c]\nexpect = slow beats fast\nover = suite\n");
    expect_exit(1, "check s.ini --out o");
    assert_contains(shell("varisim check s.ini --out o --metric cycles --quiet").out,
                    "clocks differ");
    assert_contains(expect_exit(0, "study s.ini --out o --metric cycles --quiet").out,
                    "clocks differ");
}
END_TEST

START_TEST(survivors_give_no_verdict) {
    write_file("s.ini", "[study]\nruns = 20\nmetric = value\n[workload w]\n"
                        "command = sh -c \"[ $(({seed} % 4)) != {bad} ] && echo {cost}\"\n"
                        "[config a]\nbad = 0\ncost = 1\n[config b]\nbad = 9\ncost = 2\n"
                        "[claim c]\nexpect = b satisfies value == 2\n");
    assert_contains(expect_exit(4, "study s.ini --out o --quiet").out,
                    "No verdict: 5 of 40 runs failed");
    ck_assert_str_eq(string_in(shell_json("cat o/result.json"), "workloads/0/pairs/0/verdict"),
                     "inconclusive");
    assert_contains(expect_exit(4, "check s.ini --out o --junit j.xml --quiet").out,
                    "5 of 40 runs failed");
    assert_contains(read_file("j.xml"), "tests=\"2\" failures=\"0\" errors=\"1\"");
}
END_TEST

START_TEST(compare_counts_its_failed_runs) {
    /* Two threads take two locks in opposite orders, which is safe only if one starts well ahead.
     */
    write_file("t.txt",
               "varisim-trace 1\nthread 0\nlock a\ncompute 2000\nlock b\nunlock b\nunlock a\n"
               "thread 1\nlock b\ncompute 2000\nlock a\nunlock a\nunlock b\n");
    struct shell_result result = expect_exit(4, "compare t.txt --set perturb.start_skew=4000 "
                                                "--vary l2.latency=10,90 --runs 12 --csv r.csv");
    ck_assert_int_eq(strncmp(result.out, "No verdict: ", 12), 0);
    assert_contains(result.out, "of 24 runs failed");
    assert_contains(read_file("r.csv"), ",failed,");
    assert_contains(read_file("r.csv"), ",ok,");
}
END_TEST

START_TEST(a_baseline_keeps_its_placement_and_its_window) {
    write_file("t.txt", CHAIN);
    const char *study = "[study]\nruns = 6\nl1d.size = 4KiB\nl2.ways = 1\nl2.size = "
                        "128KiB\n[workload t.txt]\nwarmup = 200\n"
                        "[claim c]\nexpect = unchanged from base within 1%\n";
    write_file("s.ini", study);
    expect_exit(0, "study s.ini --out base --warm-once");
    /* As the first release wrote it. */
    shell("sed -i 's/\"auto\"/\"first-touch\"/; s/\"pages\"/\"unknown\"/; "
          "s/\"warm_once\"/\"other\"/; "
          "s/\"model\": \"./\"model\": \"x/' base/study.json");
    const char *text = expect_exit(0, "check s.ini").out;
    assert_contains(text, "identical, run for run");
    assert_contains(text, "shared one warm-up, so the runs held against it do too");
    assert_contains(text, "has os.pages=first-touch");
    assert_contains(text, "another version of the model");
    expect_exit(1, "check s.ini --set os.pages=random");
    assert_contains(expect_exit(2, "check s.ini --instructions 300").err,
                    "its --instructions was 0, and is now 300");
    assert_contains(expect_exit(2, "check s.ini --warmup 100").err, "--warmup was 200");
    assert_contains(expect_exit(2, "check s.ini --skip 1").err, "--skip was 0");
    ck_assert_str_eq(string_in(shell_json("varisim check s.ini --set clock=3GHz --json; :"),
                               "claims/0/tests/0/metric"),
                     "seconds");
    char *more = format_text(
        "%s[claim d]\nexpect = satisfies gap(l2.misses) > 0\nproportion = 0.1\n", study);
    write_file("s.ini", more);
    free(more);
    assert_contains(expect_exit(0, "check s.ini").out, "Both claims hold");
}
END_TEST

START_TEST(the_answer_comes_first_and_briefly) {
    const char *compare = "varisim compare " LOCK "--vary l2.latency=10,90";
    const char *quiet = shell("%s --quiet", compare).out,
               *text = shell("%s | tee out", compare).out;
    assert_contains(quiet, "l2.latency=10 is ");
    ck_assert_int_eq(strncmp(text, quiet, strlen(quiet)), 0);
    ck_assert_uint_le(count_lines("out"), 13);
}
END_TEST

START_TEST(several_metrics_and_a_second_program) {
    json_t *found = shell_json("varisim compare " LOCK "--vary l2.latency=10,90 --runs 5 --json "
                               "--metric 'ipc, within(l2.miss,l2.miss,100),l2.mpki'");
    ck_assert_str_eq(string_in(found, "metric"), "ipc");
    ck_assert_str_eq(string_in(found, "further_metrics/1/metric"), "l2.mpki");
    ck_assert_double_eq(number_at(found, "further_metrics/1/groups/1/values/3"),
                        number_at(found, "groups/1/runs/3/metrics/l2.mpki"));
    write_file("a.txt", "varisim-trace 1\nthread\nrepeat 100\ncompute 400\nend\n");
    write_file("b.txt", "varisim-trace 1\nthread\nrepeat 50\ncompute 400\nend\n");
    found = shell_json("varisim compare a.txt --versus b.txt --runs 5 --json");
    ck_assert_str_eq(string_in(found, "metric"), "seconds");
    ck_assert_str_eq(string_in(found, "groups/1/name"), "b.txt");
    ck_assert_double_eq(number_at(found, "groups/1/runs/0/metrics/instructions"), 20000);
    ck_assert_str_eq(string_in(found, "pairs/0/verdict"), "b");
    assert_contains(expect_exit(2, "compare a.txt --versus b.txt --vary cores=1,2").err,
                    "on one machine");
}
END_TEST

TEST_MAIN(each_seed_warms_up_on_its_own_pages_unless_asked_not_to,
          a_parameter_without_effect_does_not_win,
          threads_that_interleave_in_one_way_give_no_verdict, where_clocks_differ_time_decides,
          survivors_give_no_verdict, compare_counts_its_failed_runs,
          a_baseline_keeps_its_placement_and_its_window, the_answer_comes_first_and_briefly,
          several_metrics_and_a_second_program)
