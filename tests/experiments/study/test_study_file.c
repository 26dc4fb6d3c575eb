#include "tests/experiments/study/studies.h"

#include "base/allocate.h"

#define TWO_CONFIGS QUICK_WORKLOAD "[config a]\n[config b]\n"

START_TEST(a_mistake_is_reported_with_its_line_before_any_run) {
    const char *const cases[][2] = {
        {"[studdy]\n", "s.ini:1: unknown section [studdy]; did you mean [study]?"},
        {"[study]\nrun s = 3\n" QUICK_WORKLOAD, "s.ini:2: unknown key run s; did you mean runs?"},
        {"[study]\nbaseline = x\n" QUICK_WORKLOAD, "s.ini:2: the baseline 'x' is no configuration"},
        {"[study]\nruns = 3\nruns = 4\n", "s.ini:3: runs was already set on line 2"},
        {"[study]\nformat = 2\n" QUICK_WORKLOAD, "s.ini:2: format 2 needs a newer"},
        {"[study]\nmetric = cycels\n" QUICK_WORKLOAD, "s.ini:2: unknown metric 'cycels'"},
        {"[study]\nvariation = weather\n" QUICK_WORKLOAD, "s.ini:2: 'weather' is not one of"},
        {"[study]\nruns = 100M\n" TWO_CONFIGS, "s.ini: 200000000 runs"},
        {"[slurm]\npartiton = x\n" QUICK_WORKLOAD, "s.ini:2: unknown key partiton"},
        {"[study]\n", "s.ini: the study has no [workload NAME]"},
        {"[workload]\n", "s.ini:1: the section needs a name"},
        {QUICK_WORKLOAD QUICK_WORKLOAD, "s.ini:3: this section was already given on line 1"},
        {"[workload w]\nrun = gone.trace\n", "s.ini:2: there is no file gone.trace"},
        {"[workload w]\nrun = 'padded\n", "s.ini:2: a quotation"},
        {"[workload w]\nrun = padded --instrucions 5\n", "s.ini:2: unknown option"},
        {QUICK_WORKLOAD "cores = 2\n", "s.ini:3: cores belongs under [study] or [config"},
        {QUICK_WORKLOAD "starts = 5\n", "s.ini:3: name at least two starting points"},
        {"[workload padded]\nstarts = 0, 1K\n", "s.ini:2: runs from several starting points"},
        {"[workload w]\ncommand = no-such-program\n", "s.ini:2: there is no program"},
        {"[workload w]\ncommand = echo {depth}\n", "s.ini:2: {depth} has no value"},
        {QUICK_WORKLOAD "[config a]\nl2.wayz = 2\n", "s.ini:4: unknown parameter 'l2.wayz'"},
        {QUICK_WORKLOAD "[config a]\nmachine = gone\n", "s.ini:4: there is no machine file"},
        {QUICK_WORKLOAD "[sweep]\nl2.ways = 2, 7\n", "s.ini:4: l2.size: 3MiB is not a whole"},
        {QUICK_WORKLOAD "[sweep]\nl2.ways = 2, 2\n", "s.ini:4: 2 is listed twice"},
        {TWO_CONFIGS "[claim c]\n", "s.ini:5: the claim needs a line"},
        {TWO_CONFIGS "[claim c]\nexpect = a beats bb\n", "s.ini:6: there is no configuration 'bb'"},
        {TWO_CONFIGS "[claim c]\nexpect = a > b\n", "s.ini:6: expected 'A beats B"},
        {TWO_CONFIGS "[claim c]\nexpect = a beats a\n", "s.ini:6: 'a' is compared with itself"},
        {TWO_CONFIGS "[claim c]\nexpect = a beats b by much\n", "s.ini:6: 'much'"},
        {TWO_CONFIGS "[claim c]\nexpect = a satisfies ipk > 1\n", "s.ini:6: unknown metric 'ipk'"},
        {TWO_CONFIGS "[claim c]\nexpect = a beats b\nworkload = lok\n",
         "s.ini:7: there is no workload"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_file("s.ini", cases[i][0]);
        assert_contains(expect_exit(2, "study s.ini --out out").err, cases[i][1]);
        ck_assert(!path_exists("out"));
    }
}
END_TEST

START_TEST(several_mistakes_are_reported_at_once_and_each_once) {
    write_file("s.ini", "[study]\nrunz = 3\n[workload a]\n[workload b]\n[config c]\ncoers = 1\n");
    ck_assert_str_eq(shell("varisim study s.ini --out out 2>&1 | cut -d: -f2,3").out,
                     " s.ini:2\n s.ini:6\n");
}
END_TEST

START_TEST(a_short_trace_stops_the_study_before_any_run) {
    write_file("s.ini", QUICK_WORKLOAD "[workload w]\nrun = padded --instructions 1G\n");
    assert_contains(expect_exit(2, "study s.ini --out out").err, "s.ini:4: padded is too short");
    ck_assert(!contains(read_file("out/records.jsonl"), "\"kind\":\"run\""));
}
END_TEST

START_TEST(sweeps_multiply_and_the_later_setting_wins) {
    shell("mkdir sub");
    write_file("sub/m.ini", "cores = 2\ncore.width = 2\n");
    write_file("sub/s.ini",
               "[study]\nruns = 3\nmachine = m.ini\ncore.width = 3\nl2.ways = 8\n" QUICK_WORKLOAD
               "[config a]\n[config b]\nl2.ways = 1, 2\n[sweep]\ncore.rob = 16, 32\n");
    json_t *plan = shell_json("varisim study sub/s.ini --dry-run --json --set l2.ways=4 --runs 5");
    ck_assert_double_eq(number_at(plan, "dry_run/runs"), 6 * 5);
    ck_assert_double_eq(number_at(plan, "config/cores"), 2);
    ck_assert_double_eq(number_at(plan, "config/core.width"), 3);
    ck_assert_double_eq(number_at(plan, "config/l2.ways"), 4);
    ck_assert_str_eq(string_in(plan, "configs/5/name"), "b l2.ways=2 core.rob=32");
    ck_assert_double_eq(number_at(plan, "configs/5/changes/l2.ways"), 2);
    ck_assert_uint_eq(json_array_size(json_at(plan, "axes")), 2);
}
END_TEST

START_TEST(a_dry_run_counts_what_is_missing_and_writes_nothing) {
    write_file("s.ini", "[study]\nruns = 4\n" QUICK_MACHINE QUICK_WORKLOAD
                        "[workload w]\ncommand = touch started\n");
    assert_contains(expect_exit(0, "study s.ini --out out --dry-run --csv t.csv").out,
                    "8 runs to do");
    ck_assert(!path_exists("out") && !path_exists("started") && !path_exists("t.csv"));
    write_file("s.ini", QUICK_MACHINE QUICK_WORKLOAD);
    expect_exit(0, "study s.ini --out out --runs 3");
    json_t *plan = shell_json("varisim study s.ini --out out --runs 10 --dry-run --json");
    ck_assert_double_eq(number_at(plan, "dry_run/runs_to_do"), 7);
    ck_assert_double_gt(number_at(plan, "dry_run/seconds"), 0);
    ck_assert(!contains(read_file("out/result.json"), "dry_run"));
}
END_TEST

TEST_MAIN(a_mistake_is_reported_with_its_line_before_any_run,
          several_mistakes_are_reported_at_once_and_each_once,
          a_short_trace_stops_the_study_before_any_run, sweeps_multiply_and_the_later_setting_wins,
          a_dry_run_counts_what_is_missing_and_writes_nothing)
