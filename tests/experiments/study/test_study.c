#include "tests/experiments/study/studies.h"

#include <math.h>

#define FOUR_RUNS "[study]\nruns = 4\n" QUICK_MACHINE

static const char two_phases[] = "varisim-trace 1\nthread 0\n"
                                 "repeat 100\n compute 100\n transaction\nend\n"
                                 "repeat 100\n load 0x100000 random 64MiB reads r1 writes r1\n"
                                 " compute 99\n transaction\nend\n";

START_TEST(the_tables_are_the_same_for_any_number_of_jobs) {
    write_file("s.ini", FOUR_RUNS QUICK_WORKLOAD "warmup = 3K\n[sweep]\ncores = 2, 4, 8\n");
    const char *one = expect_exit(0, "study s.ini --out one -j 1 --csv copy.csv").out;
    ck_assert_str_eq(one, expect_exit(0, "study s.ini --out five -j 5").out);
    assert_same_tables("one", "five");
    ck_assert_int_eq(shell("cmp copy.csv one/runs.csv").status, 0);
    assert_contains(read_file("copy.csv"), "workload,config,cores,seed,status,cycles,");
    ck_assert_str_eq(shell("awk -F, '{print NF}' copy.csv | uniq | wc -l").out, "1\n");
    ck_assert_str_eq(shell("cut -d, -f4 copy.csv | sort -u | wc -l").out, "13\n");
}
END_TEST

START_TEST(more_seeds_and_a_new_configuration_reuse_what_is_there) {
    write_file("s.ini", FOUR_RUNS QUICK_WORKLOAD "[config old]\n");
    assert_contains(expect_exit(0, "study s.ini --out grown").err, "4 runs done, 0 reused");
    assert_contains(expect_exit(0, "study s.ini --out grown").err, "0 runs done, 4 reused");
    write_file("s.ini", FOUR_RUNS QUICK_WORKLOAD "[config new]\ncores = 2\n[config old]\n");
    assert_contains(expect_exit(0, "study s.ini --out grown --runs 6").err,
                    "8 runs done, 4 reused");
    expect_exit(0, "study s.ini --out fresh --runs 6");
    assert_same_tables("grown", "fresh");
}
END_TEST

START_TEST(a_changed_input_is_never_mixed_with_old_runs) {
    write_file("s.ini", FOUR_RUNS "[workload w]\nrun = t.txt\n");
    write_file("t.txt", "varisim-trace 1\nthread 0\ncompute 100\n");
    expect_exit(0, "study s.ini --out out");
    assert_contains(read_file("out/study.json"), "CRC-64");
    write_file("t.txt", "varisim-trace 1\nthread 0\ncompute 200\n");
    struct shell_result changed =
        expect_exit(0, "study s.ini --out out --metric instructions --json");
    assert_contains(changed.err, "the workload changed since its runs were stored");
    assert_contains(changed.out, "\"mean\": 200");
    write_file("t.txt", "varisim-trace 1\nthread 0\ncompute 100\n");
    assert_contains(expect_exit(0, "study s.ini --out out").err, "0 runs done, 4 reused");
}
END_TEST

START_TEST(any_run_can_be_repeated_from_its_record) {
    write_file("s.ini", FOUR_RUNS "dram.device = ddr4-3200\n" QUICK_WORKLOAD "warmup = 3K\n"
                                  "[workload other]\nrun = 'padded --instructions 1K'\n");
    expect_exit(0, "study s.ini --out out");
    assert_contains(expect_exit(2, "repeat out 3").err, "several runs have seed 3");
    assert_contains(expect_exit(0, "repeat out 3 lock").out, "every metric equals the record");
    assert_contains(expect_exit(2, "repeat out 99").err, "no run with seed 99");
    json_t *again = shell_json("eval \"$(varisim repeat out 3 lock --show) --json\"");
    ck_assert_double_eq(
        number_at(again, "runs/0/metrics/cycles_per_transaction"),
        number_at(shell_json("cat out/result.json"), "workloads/0/groups/0/values/2"));
}
END_TEST

START_TEST(the_suite_is_the_geometric_mean_of_the_speedups) {
    write_file("s.ini", "[study]\nruns = 2\nvariation = none\n" QUICK_WORKLOAD
                        "[workload padded]\ninstructions = 2K\nmetric = ipc\n[sweep]\ncore.model = "
                        "blocking, ooo\n");
    json_t *result = shell_json("varisim study s.ini --out out --json");
    double product = number_at(result, "workloads/0/pairs/0/speedup/value") *
                     number_at(result, "workloads/1/pairs/0/speedup/value");
    ck_assert_double_gt(product, 1);
    ck_assert_double_eq_tol(number_at(result, "suite/pairs/0/speedup/value"), sqrt(product), 1e-9);
}
END_TEST

START_TEST(each_source_of_variation_works_alone_after_any_warm_up) {
    write_file("s.ini", "[study]\nruns = 6\nos.quantum = 5K\nwarmup = 4K\n" QUICK_MACHINE
                        "[workload w]\nrun = contended-lock --transactions 30\n"
                        "[config a]\nvariation = none\n[config b]\nvariation = latency\n"
                        "[config c]\nvariation = pages\n[config d]\nvariation = scheduler\n"
                        "[config e]\nvariation = refresh\n[config f]\nvariation = start-skew\n");
    json_t *shared = shell_json("varisim study s.ini --out out --json --warm-once");
    json_t *each = shell_json("varisim study s.ini --out out --json");
    for (size_t i = 0; i < 12; i++) {
        json_t *group = json_array_get(json_at(i < 6 ? shared : each, "workloads/0/groups"), i % 6);
        ck_assert_msg((number_at(group, "sd") > 0) == (i % 6 > 0), "source %zu", i);
    }
    ck_assert_double_ne(number_at(shared, "workloads/0/groups/1/mean"),
                        number_at(each, "workloads/0/groups/1/mean"));
}
END_TEST

START_TEST(intervals_show_phases_and_add_up_to_the_run) {
    write_file("t.txt", two_phases);
    write_file("s.ini", FOUR_RUNS
               "metric = cycles_per_transaction\n[workload t.txt]\ninterval-transactions = 50\n");
    json_t *workload = json_at(shell_json("varisim study s.ini --out out --json"), "workloads/0");
    ck_assert_double_gt(number_at(workload, "timelines/0/mean/3"),
                        2 * number_at(workload, "timelines/0/mean/1"));
    double sum = 0;
    for (size_t i = 0; i < 4; i++)
        sum += json_number_value(json_array_get(json_at(workload, "timelines/0/first_run"), i));
    ck_assert_double_eq_tol(sum / 4, number_at(workload, "groups/0/values/0"), 1);
    assert_contains(read_file("out/intervals.csv"), "workload,config,seed,interval,cycles,");
    ck_assert_uint_ge(count_lines("out/intervals.csv"), 1 + 4 * 4);
}
END_TEST

START_TEST(anova_tells_whether_one_starting_point_is_enough) {
    write_file("t.txt", two_phases);
    write_file("s.ini", FOUR_RUNS
               "transactions = 20\n"
               "[workload phased]\nrun = t.txt\nstarts-transactions = 3 every 70\n"
               "[workload steady]\nrun = t.txt\nstarts = 1000, 2000, 3000\nwarmup = 500\n");
    json_t *result = shell_json("varisim study s.ini --out out --json");
    ck_assert(json_is_false(json_at(result, "workloads/0/starts/one_is_enough")));
    ck_assert_double_gt(number_at(result, "workloads/0/starts/configs/0/start_share_percent"), 99);
    ck_assert_double_eq(number_at(result, "workloads/0/starts/configs/0/df_within"), 9);
    ck_assert(json_is_true(json_at(result, "workloads/1/starts/one_is_enough")));
    assert_contains(read_file("out/runs.csv"), "\nphased,default,140,");
}
END_TEST

START_TEST(a_checkpoint_loads_under_another_machine) {
    write_file("t.txt", two_phases);
    expect_exit(0, "checkpoint t.txt --skip-transactions 10 -o early");
    expect_exit(0, "checkpoint t.txt --skip-transactions 150 -o late");
    json_t *rest = shell_json("varisim run t.txt --checkpoint late -c alameldeen-wood --json");
    ck_assert_double_eq(number_at(rest, "runs/0/metrics/transactions"), 50);
    write_file("s.ini",
               FOUR_RUNS "[workload t.txt]\ntransactions = 20\ncheckpoints = early, late\n");
    assert_contains(expect_exit(0, "study s.ini --out out").out,
                    "One starting point is not enough");
    assert_contains(expect_exit(2, "run padded --checkpoint late").err,
                    "was not saved from padded");
    shell("head -c 40 late >cut");
    assert_contains(expect_exit(2, "run t.txt --checkpoint cut").err, "cut");
}
END_TEST

START_TEST(failed_runs_are_shown_and_the_others_kept) {
    write_file("s.ini", FOUR_RUNS "[workload deadlock]\n" QUICK_WORKLOAD);
    struct shell_result result = expect_exit(4, "study s.ini --out out");
    assert_contains(result.out, "failed: deadlock on default, seed 1: ");
    assert_contains(result.err, "4 of 8 runs failed");
    assert_contains(read_file("out/runs.csv"), "deadlock,default,1,failed,,");
    assert_contains(expect_exit(4, "study s.ini --out out").err, "4 runs done, 4 reused");
}
END_TEST

TEST_MAIN(the_tables_are_the_same_for_any_number_of_jobs,
          more_seeds_and_a_new_configuration_reuse_what_is_there,
          a_changed_input_is_never_mixed_with_old_runs, any_run_can_be_repeated_from_its_record,
          the_suite_is_the_geometric_mean_of_the_speedups,
          each_source_of_variation_works_alone_after_any_warm_up,
          intervals_show_phases_and_add_up_to_the_run,
          anova_tells_whether_one_starting_point_is_enough,
          a_checkpoint_loads_under_another_machine, failed_runs_are_shown_and_the_others_kept)
