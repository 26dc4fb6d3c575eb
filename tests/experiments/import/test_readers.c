/* Each tool's output, as that tool writes it. */
#include "base/allocate.h"
#include "tests/experiments/judge/expect.h"

#define CASES SOURCE_DIR "/tests/experiments/import/cases"

static json_t *analyzed(const char *folder, const char *arguments) {
    return shell_json("cd %s && varisim analyze %s --json", folder, arguments);
}

struct expected_figure {
    const char *arguments, *path;
    double value;
};

static void expect_figures(const char *folder, const struct expected_figure *rows, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const char *path = rows[i].path ? rows[i].path : "groups/0/mean";
        double found = number_at(analyzed(folder, rows[i].arguments), path);
        ck_assert_msg(fabs(found / rows[i].value - 1) < 5e-3, "%s: %s is %g, not %g",
                      rows[i].arguments, path, found, rows[i].value);
    }
}

static double mean_of_text(const char *text, const char *options) {
    write_file("t.txt", text);
    return number_at(shell_json("varisim analyze t.txt %s --json", options), "groups/0/mean");
}

START_TEST(files_that_were_once_misread) {
    static const char speedup[] = "pairs/0/speedup/value";
    static const struct expected_figure rows[] = {
        {"mix-new.txt --metric cpu1.l1d.mpki", NULL, 2},
        {"mix-new.json --metric cpu1.l1d.mpki", NULL, 2},
        {"mix-new.txt --metric llc.mpki", NULL, 2},
        {"mix-new.json --metric cpu1.llc.mpki", NULL, 1},
        {"mix-old.txt --metric l1d.miss_latency", NULL, 110},
        {"mix-old.txt --metric cpu1.l1d.miss_latency", NULL, 120},
        {"mix-old.txt --metric llc.prefetch.useful", NULL, 300},
        {"gem5-v23.txt --metric ipc", NULL, 1.25},
        {"gem5-old.txt --metric host_mem_usage", NULL, 250000},
        {"gem5-old.txt --metric hostMemory", NULL, 250000},
        {"rps.csv", speedup, 1.985},
        {"gbench-units.csv --metric cpu_time", speedup, 1 / 200.0},
        {"gbench-aggregates.csv --metric cpu_time", "pairs/0/p_value", 2 / 924.0},
        {"gbench-aggregates.csv --metric cpu_time", "input/configurations", 2},
        {"gbench.json", speedup, 2},
        {"go-old.txt go-new.txt --by file", speedup, 2},
        {"go-full.txt", NULL, 2000},
        {"hyperfine-same.json", speedup, 2},
        {"hyperfine.csv --metric mean", "input/configurations", 3},
        {"nan.json --metric miss_rate --by config", "groups/0/undefined", 1},
        {"stats.json --metric ipc", NULL, 1.25},
        {"zsim.out --metric cycles", NULL, 700000},
        {"sim.out --metric ipc", NULL, 0.8},
        {"sim.out --metric ipc", "groups/1/mean", 0.6},
        {"perf.csv --metric task-clock", NULL, 10},
        {"stray-quote.tsv --by config", "groups/0/n", 3},
        {"nbsp.csv --metric cycles --by config", "input/configurations", 2}};
    expect_figures(CASES, rows, COUNT_OF(rows));
    assert_contains(shell("varisim analyze " CASES "/mix-new.txt --metric llc.mpki").err,
                    "the whole run's");
}
END_TEST

START_TEST(figures_combine_over_cores_as_their_kind_requires) {
    static const struct expected_figure rows[] = {
        {"sniper.out --metric total.ipc", NULL, 1},
        {"sniper.out --metric total.cycles", NULL, 100000},
        {"sniper.out --metric total.l1d.miss_rate", NULL, 20},
        {"sniper.out --metric total.l1d.mpki", NULL, 8},
        {"sniper.out --metric total.branch.misprediction_rate", NULL, 100 * 150 / 1100.0},
        {"sniper.out --metric total.dram.average_dram_access_latency", NULL, 60},
        {"sniper.out --metric core1.l1d.misses", NULL, 500},
        {"zsim.out --metric cycles", NULL, 1000},
        {"zsim.out --metric ipc", NULL, 2},
        {"zsim.out --metric l3.mGETS", NULL, 12},
        {"zsim.out --metric westmere-1.instrs", NULL, 500}};
    expect_figures(DATA, rows, COUNT_OF(rows));
    const char *gem5 = "---- Begin Simulation Statistics ----\n"
                       "system.cpu0.ipc 0.5\nsystem.cpu0.commitStats0.ipc 0.5\nsystem.cpu0.cpi 2\n"
                       "system.cpu0.numCycles 90\nsystem.cpu1.ipc 1\nsystem.cpu1.cpi 1\n"
                       "system.cpu1.numCycles 70\n---- End Simulation Statistics ----\n";
    ck_assert_double_eq(mean_of_text(gem5, "--metric ipc"), 1.5);
    ck_assert_double_eq(mean_of_text(gem5, "--metric numCycles"), 90);
    ck_assert_double_eq(mean_of_text(gem5, "--metric cpu1.ipc"), 1);
    expect_refusal(shell("varisim analyze t.txt --metric cpi"), "fits 2 columns");
}
END_TEST

START_TEST(champsim_of_each_age) {
    /* A shared cache's latency is its total over one core's misses: 60000 cycles, 400 misses. */
    ck_assert_double_eq(
        mean_of_text(
            "Region of Interest Statistics\n"
            "CPU 0 cummulative IPC: 1 instructions: 1000 cycles: 1000\n"
            "LLC TOTAL ACCESS: 100 HIT: 0 MISS: 100\nLLC AVERAGE MISS LATENCY: 600 cycles\n"
            "CPU 1 cummulative IPC: 1 instructions: 1000 cycles: 1000\n"
            "LLC TOTAL ACCESS: 300 HIT: 0 MISS: 300\nLLC AVERAGE MISS LATENCY: 200 cycles\n",
            "--metric llc.miss_latency"),
        150);
    const char *of_2023 =
        "=== Simulation ===\nCPU 0 runs a.xzCPU 1 runs b.xz\nRegion of Interest Statistics\n"
        "CPU 0 cumulative IPC: 1 instructions: 1000 cycles: 1000\n"
        "CPU 1 cumulative IPC: 1 instructions: 2000 cycles: 2000\n"
        "LLC TOTAL ACCESS: 10 HIT: 0 MISS: 10\n"
        "LLC PREFETCH REQUESTED: 9 ISSUED: 8 USEFUL: 7 USELESS: 1\n"
        "LLC TOTAL ACCESS: 50 HIT: 0 MISS: 50\n"
        "LLC PREFETCH REQUESTED: 9 ISSUED: 8 USEFUL: 7 USELESS: 1\n"
        "WQ ROW_BUFFER_HIT: Channel 0\n  ROW_BUFFER_MISS: 4\n  FULL: 6\n";
    ck_assert_double_eq(mean_of_text(of_2023, "--metric llc.prefetch.useful"), 7);
    ck_assert_double_eq(mean_of_text(of_2023, "--metric cpu1.llc.mpki"), 25);
    ck_assert_double_eq(mean_of_text(of_2023, "--metric wq.row_buffer_miss"), 6);
}
END_TEST

START_TEST(gem5s_json_has_the_names_of_its_text) {
    const char *json =
        "{\"simulated_begin_time\": 5, \"simulated_end_time\": 25, \"board\": {\"type\": "
        "\"SimObject\","
        "\"cores\": {\"type\": \"SimObjectVector\", \"value\": [{\"ipc\": {\"value\": 1}},"
        "{\"ipc\": {\"value\": 2}, \"cpi\": {\"value\": NaN}}]}, \"misses\": {\"type\": \"Vector\","
        "\"value\": {\"0\": {\"value\": 3}, \"1\": {\"value\": 4}}}}}";
    ck_assert_double_eq(mean_of_text(json, "--metric simTicks"), 20);
    ck_assert_double_eq(mean_of_text(json, "--metric board.cores1.ipc"), 2);
    ck_assert_double_eq(mean_of_text(json, "--metric ipc"), 3);
    ck_assert_double_eq(mean_of_text(json, "--metric misses::total"), 7);
}
END_TEST

START_TEST(benchmark_libraries) {
    static const struct expected_figure rows[] = {
        {"google.txt", NULL, 3000},
        {"google.txt", "input/configurations", 2},
        {"google.txt --metric bytes_per_second", NULL, 1.5 * (1 << 30)},
        {"google.txt --metric items_per_second", "groups/1/mean", 16e6},
        {"go.txt", NULL, 5000},
        {"go.txt --metric allocs/op", NULL, 2}};
    expect_figures(DATA, rows, COUNT_OF(rows));
    expect_text(analyzed(DATA, "google.txt"), "groups/1/name", "BM_rolling_mean");
    expect_text(analyzed(DATA, "go.txt --metric MB/s"), "better", "higher");
    ck_assert_double_eq(
        mean_of_text("{\"Action\":\"output\",\"Package\":\"p\",\"Output\":\"BenchmarkA-2 \\t\"}\n"
                     "{\"Action\":\"output\",\"Package\":\"p\",\"Output\":\"10\\t7 ns/op\\n\"}\n",
                     ""),
        7);
    expect_refusal(shell("echo '| Command | Mean [ms] | Min [ms] |' | varisim analyze"),
                   "--export-json");
}
END_TEST

START_TEST(perf_in_each_form) {
    static const struct expected_figure rows[] = {{"perf.txt", NULL, 1.7},
                                                  {"perf.txt --metric task-clock", NULL, 1600.25},
                                                  {"perf.txt --metric ipc", NULL, 1}};
    expect_figures(DATA, rows, COUNT_OF(rows));
    expect_near(shell_json("tr ., ,. <" DATA "/perf.txt | varisim analyze --metric cycles --json"),
                "groups/0/mean", 4e9);
    ck_assert_double_eq(mean_of_text("  0.100000001,CPU0,5,,cpu/event=0x3c,umask=0/,100,100.00,,\n"
                                     "  0.100000001,CPU1,6,,cpu/event=0x3c,umask=0/,100,100.00,,\n"
                                     "  0.200000001,CPU0,7,,cpu/event=0x3c,umask=0/,100,100.00,,\n",
                                     ""),
                        18);
    ck_assert_double_eq(mean_of_text("1.5;msec;task-clock;3.84%;1187592;100.00;0.083;CPUs\n", ""),
                        1.5);
    assert_contains(shell("varisim analyze t.txt").err, "counts as one run");
    ck_assert_double_eq(
        mean_of_text(
            "{\"counter-value\" : \"2.0\", \"unit\" : \"msec\", \"event\" : \"task-clock\"}\n"
            "# started on a day\n"
            "{\"counter-value\" : \"4.0\", \"unit\" : \"msec\", \"event\" : \"task-clock\"}\n",
            ""),
        3);
}
END_TEST

START_TEST(tables_with_units_summaries_and_markdown) {
    ck_assert_double_eq(mean_of_text("time,unit\n1,s\n3000,ms\n", ""), 2);
    ck_assert_double_eq(mean_of_text("config,seed,x\na,1,1\na,2,3\na,mean,99\nb,1,5\nb,2,6\n", ""),
                        2);
    ck_assert_double_eq(mean_of_text("# Results\n\nIn 2 runs:\n\n| config | x |\n|:--|--:|\n"
                                     "| `a` | **1** |\n| a | 3 |\n| b\\|c | 5 |\n\nThat is all.\n",
                                     ""),
                        2);
    expect_text(shell_json("varisim analyze t.txt --json"), "groups/1/name", "b|c");
    ck_assert_double_eq(mean_of_text("config,x\ncaf\u00e9,1\ncafe\u0301\u200b,3\nb,5\n", ""), 2);
    ck_assert_double_eq(mean_of_text("```json\n// two runs\n[1, 3]\n```\n", ""), 2);
    write_file("a.csv", "time (s)\n1\n2\n");
    write_file("b.csv", "time (ms)\n1000\n4000\n");
    expect_near(shell_json("varisim analyze a.csv b.csv --metric time --json"), "groups/1/mean",
                2.5);
    expect_refusal(shell("printf 'x,unit\\n1,s\\n3,MB\\n' | varisim analyze"),
                   "earlier ones are in 's'");
}
END_TEST

START_TEST(failed_runs_give_no_verdict) {
    write_file("t.csv", "config,time,exit_code\na,5,0\na,6,0\na,7,0\na,8,0\nb,1,0\nb,2,0\nb,3,0\n"
                        "b,4,0\nb,0.1,139\n");
    shell("(cat " CASES "/go-new.txt; echo '--- FAIL: BenchmarkSum') >go-new.txt");
    const char *inputs[] = {CASES "/hyperfine-failed.json", "t.csv",
                            CASES "/go-old.txt go-new.txt"};
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        json_t *found = shell_json("varisim analyze %s --json", inputs[i]);
        expect_text(found, "pairs/0/verdict", "inconclusive");
        assert_contains(json_string_value(json_at(found, "sentence")), "failed");
    }
    expect_text(shell_json("varisim analyze t.csv --ignore-failures --json"), "pairs/0/verdict",
                "b");
    ck_assert_int_eq(shell("varisim analyze t.csv --expect 'b beats a'").status, 4);
    expect_near(shell_json("varisim analyze t.csv --csv - | varisim analyze --json"),
                "groups/1/failed", 1);
}
END_TEST

TEST_MAIN(files_that_were_once_misread, figures_combine_over_cores_as_their_kind_requires,
          champsim_of_each_age, gem5s_json_has_the_names_of_its_text, benchmark_libraries,
          perf_in_each_form, tables_with_units_summaries_and_markdown, failed_runs_give_no_verdict)
