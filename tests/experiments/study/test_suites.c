/* Traces by pattern, SimPoints, drawn mixes, and the table of benchmarks by configurations. */
#include "base/allocate.h"
#include "tests/experiments/study/studies.h"

#include <math.h>

#define STUDY "[study]\nruns = 1\nvariation = none\nmemory.model = fixed\n" QUICK_MACHINE
#define CONFIGS "[config far]\nmemory.latency = 300\n[config near]\nmemory.latency = 100\n"

/* `rounds` of one miss and so much arithmetic. */
static void write_trace(const char *path, int rounds, int compute) {
    char *text =
        format_text("varisim-trace 1\nthread\nrepeat %d\nload 0x100000 stride 64 span 1MiB "
                    "reads r1 writes r1\ncompute %d\nend\n",
                    rounds, compute);
    write_file(path, text);
    free(text);
}

static void write_suite(void) {
    shell("mkdir -p 'a [b]/t' 'a [b]/w/mcf'");
    write_trace("a [b]/t/mcf-12B.txt", 20, 9);
    write_trace("a [b]/t/mcf-7B.txt", 5, 1999);
    write_trace("a [b]/t/xz-3B.txt", 20, 99);
    write_file("a [b]/w/mcf/simpoints.out", "7\r\n99\r\n12\r\n");
    write_file("a [b]/w/mcf/weights.out", "0.6\r\n0.2\r\n0.2\r\n");
    write_file("a [b]/w/xz_ref.simpoints", "5 0\n3 1\n");
    write_file("a [b]/w/xz_ref.weights", "0.25 1\n0.75 0\n");
}

START_TEST(simpoints_weigh_cpi_and_not_ipc) {
    write_suite();
    write_file("a [b]/s.ini", STUDY "metric = ipc, cycles, l2.mpki\n[workload spec]\ntraces = "
                                    "t/*.txt\nsimpoints = w\n" CONFIGS);
    json_t *found = shell_json("varisim study 'a [b]/s.ini' --out o --json");
    ck_assert_str_eq(string_in(found, "workloads/0/name"), "mcf-12B");
    ck_assert_str_eq(string_in(found, "benchmarks/0/name"), "mcf");
    ck_assert_double_eq_tol(number_at(found, "benchmarks/0/weight_covered"), 0.8, 1e-12);
    ck_assert_double_eq_tol(number_at(found, "benchmarks/1/weight_covered"), 0.25, 1e-12);
    double cpi = 0.25 / number_at(found, "workloads/0/groups/0/mean") +
                 0.75 / number_at(found, "workloads/1/groups/0/mean");
    ck_assert_double_eq_tol(number_at(found, "benchmarks/0/groups/0/mean"), 1 / cpi, 1e-12);
    /* The parts differ in length, and cycles still give the speedup that IPC does. */
    double mcf = number_at(found, "benchmarks/0/pairs/0/speedup/value");
    ck_assert_double_eq_tol(
        number_at(found, "benchmarks/0/further_metrics/0/pairs/0/speedup/value"), mcf, 1e-9);
    ck_assert_double_eq_tol(number_at(found, "benchmarks/0/further_metrics/1/groups/0/mean"),
                            0.25 * number_at(found, "workloads/0/further_metrics/1/groups/0/mean") +
                                0.75 *
                                    number_at(found, "workloads/1/further_metrics/1/groups/0/mean"),
                            1e-9);
    double mean = sqrt(mcf * number_at(found, "benchmarks/1/pairs/0/speedup/value"));
    ck_assert_double_eq_tol(number_at(found, "suite/pairs/0/speedup/value"), mean, 1e-9);
    ck_assert_double_eq(number_at(found, "suite_over_workloads/groups/0/n"), 2);
    ck_assert_uint_eq(count_lines("o/benchmarks.csv"), 1 + 3 * 2 * 3);
}
END_TEST

START_TEST(one_table_comes_in_every_form) {
    write_suite();
    write_file("a [b]/s.ini", STUDY "[workload spec]\nrun = t/*.txt\n" CONFIGS);
    const char *text =
        expect_exit(0, "study 'a [b]/s.ini' --out o --latex t.tex --markdown t.md --figures f").out;
    assert_contains(text, "By the geometric mean of cycles over 2 benchmarks, near beats far");
    assert_contains(text, "geometric mean, over runs");
    assert_contains(text, "geometric mean, over benchmarks");
    assert_contains(text, "count equally");
    assert_contains(read_file("t.tex"), "\\begin{tabular}");
    assert_contains(read_file("t.md"), "| mcf ");
    ck_assert_int_eq(shell("test -s f/cycles-suite.svg -a -s f/cycles-s-curve.svg").status, 0);
    const char *cell = "awk -F, '$1 == \"xz\" { print $5 }' o/table.csv";
    double speedup = strtod(shell("%s", cell).out, NULL);
    ck_assert_double_gt(speedup, 2);
    expect_exit(0, "study 'a [b]/s.ini' --out o --table relative");
    ck_assert_double_eq_tol(strtod(shell("%s", cell).out, NULL), 1 / speedup, 1e-9);
    assert_contains(expect_exit(0, "study 'a [b]/s.ini' --out o --baseline near").err,
                    "0 runs done");
    ck_assert_double_eq_tol(strtod(shell("%s", cell).out, NULL), 1 / speedup, 1e-9);
    expect_exit(0, "study 'a [b]/s.ini' --out o --table values");
    ck_assert_double_gt(strtod(shell("%s", cell).out, NULL), 2000);
    assert_contains(expect_exit(0, "study 'a [b]/s.ini' --out o --metric ipc,l2.writebacks").out,
                    "l2.writebacks (as values)");
}
END_TEST

START_TEST(mistakes_in_a_suite_name_their_place) {
    static const char *const cases[][2] = {
        {"traces = t/*.xz", "s.ini:2: no file matches t/*.xz"},
        {"traces = t/*\nsimpoints = t",
         "s.ini:3: a [b]/t has neither mcf/simpoints.out nor mcf.simpoints"},
        {"traces = t/*\nsimpoints = w/xz_ref.simpoints", "does not list slice 12"},
        {"traces = t/*\nsimpoints = bad.simpoints", "bad.weights:2: 'half' is not"},
        {"traces = t/*\nmixes = 4\nmix-size = 2", "3 traces give only 3 different mixes of 2"},
        {"run = padded\nmixes = 4", "drawn from a suite"},
        {"traces = t/*\nrun = padded", "takes only options"},
        {"traces = t/*\n[workload xz-3B]\nrun = padded", "there is a workload 'xz-3B' already"}};
    write_suite();
    write_file("a [b]/bad.simpoints", "7\n12\n");
    write_file("a [b]/bad.weights", "0.5\nhalf\n");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *study = format_text("[workload spec]\n%s\n", cases[i][0]);
        write_file("a [b]/s.ini", study);
        assert_contains(expect_exit(2, "study 'a [b]/s.ini' --out o").err, cases[i][1]);
        free(study);
    }
}
END_TEST

START_TEST(mixes_are_drawn_by_seed_and_share_their_runs_alone) {
    write_suite();
    write_file(
        "a [b]/s.ini", STUDY
        "[workload mix]\ntraces = t/*\nmixes = 2\nmix-size = 2\ninstructions = 150\n" CONFIGS);
    struct shell_result first = expect_exit(0, "study 'a [b]/s.ini' --out o");
    assert_contains(first.err,
                    "7 runs done"); /* two mixes on two machines, and three traces alone */
    assert_contains(first.out, "weighted_speedup");
    assert_contains(read_file("o/runs.csv"), ",weighted_speedup,harmonic_speedup,unfairness\n");
    shell("sed -i 's/mixes = 2/mixes = 3/' 'a [b]/s.ini'");
    assert_contains(expect_exit(0, "study 'a [b]/s.ini' --out o").err, "2 runs done, 7 reused");
    shell("printf '[claim c]\\nexpect = unchanged from ../o\\n' >>'a [b]/s.ini'");
    assert_contains(expect_exit(0, "check 'a [b]/s.ini'").out, "identical, run for run");
}
END_TEST

START_TEST(another_simulators_parameter_may_be_called_like_a_later_key) {
    write_file(
        "s.ini",
        "[study]\nruns = 1\nwidth = 4\nmetric = value\n[workload w]\ncommand = echo {width}\n");
    ck_assert_double_eq(
        number_at(shell_json("varisim study s.ini --out o --json"), "workloads/0/groups/0/mean"),
        4);
}
END_TEST

TEST_MAIN(simpoints_weigh_cpi_and_not_ipc, one_table_comes_in_every_form,
          mistakes_in_a_suite_name_their_place, mixes_are_drawn_by_seed_and_share_their_runs_alone,
          another_simulators_parameter_may_be_called_like_a_later_key)
