#include "base/allocate.h"
#include "tests/experiments/judge/expect.h"

static double mean_of(const char *file, const char *options) {
    return number_at(shell_json("varisim analyze " DATA "/%s %s --json", file, options),
                     "groups/0/mean");
}

START_TEST(long_and_wide_tables_agree) {
    write_file("wide.tsv", "small\tlarge\n1204310\t1102118\n1198022\t1096004\n1210877\t1110932\n"
                           "1201455\t1099871\n1195690\t1105560\n1207213\t1093247\n");
    write_file("across.csv", "machine,run 1,run 2,run 3,run 4,run 5,run 6\n"
                             "small,1204310,1198022,1210877,1201455,1195690,1207213\n"
                             "large,1102118,1096004,1110932,1099871,1105560,1093247\n");
    json_t *wanted = shell_json("varisim analyze " DATA "/long.csv --metric CYCLES --json");
    expect_text(wanted, "input/grouped_by", "config");
    expect_text(wanted, "pairs/0/verdict", "b");
    const char *others[] = {"varisim analyze wide.tsv", "varisim analyze across.csv",
                            "varisim analyze wide.tsv --csv - | gzip | varisim analyze"};
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        json_t *found = shell_json("%s --json", others[i]);
        expect_text(found, "groups/1/name", "large");
        ck_assert(
            json_equal(json_at(found, "pairs/0/speedup"), json_at(wanted, "pairs/0/speedup")));
    }
}
END_TEST

START_TEST(bare_numbers_come_from_files_or_a_pipe) {
    expect_near(shell_json("seq 9 | varisim analyze - --json"), "groups/0/mean", 5);
    expect_near(shell_json("echo 1.5 2.5 5 | varisim analyze --json"), "groups/0/mean", 3);
    expect_near(shell_json("echo '[1, 2, 6]' | varisim analyze --json"), "groups/0/mean", 3);
    json_t *two =
        shell_json("seq 9 >old.txt; seq 21 25 >new.txt; "
                   "varisim analyze old.txt new.txt --metric ops --higher-is-better --json");
    expect_text(two, "metric", "ops");
    expect_text(two, "pairs/0/b", "new");
    expect_text(two, "pairs/0/verdict", "b");
    expect_refusal(shell("varisim analyze old.txt old.txt"), "named twice");
}
END_TEST

START_TEST(several_metrics_are_listed) {
    expect_refusal(shell("varisim analyze " DATA "/long.csv"), "cycles, ipc");
    expect_refusal(shell("varisim analyze " DATA "/gem5.txt"), "simSeconds, simTicks");
    expect_refusal(shell("printf 'ipc,cpi\\n1.1,0.9\\n1.2,0.8\\n' | varisim analyze"), "ipc, cpi");
    write_file("t.csv", "metric,index,value\ntime,0,4\ntime,1,6\nwatts,0,50\nwatts,1,70\n");
    expect_refusal(shell("varisim analyze t.csv"), "time, watts");
    ck_assert_str_eq(shell("varisim analyze t.csv --list").out, "time\nwatts\n");
    expect_near(shell_json("varisim analyze t.csv --metric watts --json"), "groups/0/mean", 60);
}
END_TEST

START_TEST(no_row_is_dropped_or_pooled_in_silence) {
    write_file("t.csv", "rob,app,x\n32,a,1\n32,a,NA\n32,b,3\n64,a,\n64,b,5\n64,b,6\n");
    struct shell_result result = shell("varisim analyze t.csv --metric x --by rob");
    assert_contains(result.out, "at t.csv:3, t.csv:5");
    assert_contains(result.err, "rows that differ in 'app' are in one group");
    assert_contains(shell("varisim analyze t.csv --metric x").err, "differ in 'rob'");
    assert_contains(shell("varisim analyze t.csv --metric x --where app=b").out, "left out 3 rows");
    expect_refusal(shell("varisim analyze t.csv --metric x --where app=c"), "no row is left");
    expect_refusal(shell("sed 's/^[36]/r&/' t.csv | varisim analyze"),
                   "could both name the groups");
    expect_size(shell_json("varisim analyze t.csv --metric x --where rob=32 --where rob=64 "
                           "--where app=b --json"),
                "groups", 2);
    expect_size(shell_json("printf 'run,x\\nold,1\\nold,2\\nnew,3\\n' | varisim analyze --json"),
                "groups", 2);
    json_t *ragged = shell_json("printf 'a,b\\n1,2\\n3,4\\n5,\\n' | varisim analyze --json");
    expect_near(ragged, "groups/1/n", 2);
    expect_near(ragged, "groups/1/undefined", 0);
}
END_TEST

START_TEST(gem5_names_dumps_and_nan) {
    ck_assert_double_eq(mean_of("gem5.txt", "--metric sim_ticks"), 3e8);
    ck_assert_double_eq(mean_of("gem5.txt", "--metric ipc --dump first"), 1.25);
    ck_assert_double_eq(mean_of("gem5.txt", "--metric l2.overall_misses::total --dump 1"), 310);
    ck_assert_double_eq(mean_of("gem5.txt", "--metric delayHist::1 --dump 1"), 10);
    ck_assert_double_eq(mean_of("gem5.txt", "--metric avgGap --dump all"), 5120.25);
    assert_contains(shell("varisim analyze " DATA "/gem5.txt --metric ipc").err, "of 2 dumps");
    expect_refusal(shell("varisim analyze " DATA "/gem5.txt --metric overallMisses::total"),
                   "fits 2 columns");
    expect_refusal(shell("varisim analyze " DATA "/gem5.txt --metric ipc --dump 3"), "no dump 3");
    expect_refusal(shell("head -18 " DATA "/gem5.txt | varisim analyze --metric ipc"),
                   ":15: this dump is cut short");
}
END_TEST

START_TEST(files_of_one_run_are_grouped_by_their_paths) {
    shell("for m in 3 4; do for s in 1 2 3; do mkdir -p out/m$m/s$s; "
          "sed s/300000000/${m}00$s/ " DATA
          "/gem5.txt | tee m${m}_seed$s.txt >out/m$m/s$s/stats.txt;"
          "done; done; sed -i s/simTicks/sim_ticks/ out/m4/*/stats.txt");
    const char *ways[] = {"out/*/*/stats.txt", "m*.txt", "m*.txt --by-path '(m.)_'",
                          "m3_seed[12].txt m4_seed3.txt m3_seed3.txt m4_seed[12].txt --paired"};
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        json_t *found = shell_json("varisim analyze %s --metric simTicks --json", ways[i]);
        expect_size(found, "groups", 2);
        expect_text(found, "groups/1/name", "m4");
        expect_near(found, "groups/1/values/2", 4003);
    }
    expect_size(shell_json("varisim analyze m*.txt --metric ipc --by file --json"), "groups", 6);
    expect_size(shell_json("varisim analyze m*.txt --metric ipc --by none --json"), "groups", 1);
    expect_size(shell_json("varisim analyze m*.txt --metric ipc --by dump --json"), "groups", 2);
}
END_TEST

START_TEST(champsim_text_and_json_agree) {
    static const struct {
        const char *options;
        double value;
    } figures[] = {{"--metric ipc", 2.5},
                   {"--metric cpu1.ipc", 2},
                   {"--metric cycles", 8000},
                   {"--metric branch.mpki", 3},
                   {"--metric l1d.mpki", 25},
                   {"--metric llc.mpki", 5},
                   {"--metric llc.miss_latency", 150},
                   {"--metric l1d.prefetch.useful", 6},
                   {"--metric wq.row_buffer_miss", 3}};
    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        ck_assert_double_eq(mean_of("champsim.txt", figures[i].options), figures[i].value);
        ck_assert_double_eq(mean_of("champsim.json", figures[i].options), figures[i].value);
    }
    expect_refusal(shell("head -5 " DATA "/champsim.txt | varisim analyze"), "did not finish");
}
END_TEST

START_TEST(hyperfine_and_our_own_json) {
    json_t *found = shell_json("varisim analyze " DATA "/hyperfine.json --ignore-failures --json");
    expect_text(found, "pairs/0/b", "sort --parallel=2 words");
    expect_text(found, "pairs/0/verdict", "b");
    expect_text(shell_json("varisim analyze " DATA "/hyperfine.json --by threads --json"),
                "groups/1/name", "2");
    found = shell_json("varisim analyze " DATA "/format1.json --json");
    expect_text(found, "better", "higher");
    expect_near(found, "groups/1/mean", 2.25);
    ck_assert_double_eq(mean_of("format1.json", "--metric cycles"), 90);
    json_t *again =
        shell_json("varisim analyze " DATA "/format1.json --json | varisim analyze --json");
    ck_assert(json_equal(json_at(again, "pairs"), json_at(found, "pairs")));
    expect_refusal(shell("echo '{\"format\": 2}' | varisim analyze"), "format 1 only");
    expect_refusal(shell("printf '{\\n\"a\": }' | varisim analyze"), ":2: bad JSON");
}
END_TEST

START_TEST(a_studys_json_and_csv_agree) {
    write_file("study.ini", "[study]\nruns = 4\nmetric = cycles\n"
                            "[workload lock]\nrun = contended-lock --transactions 8\n"
                            "[workload padded]\nrun = padded --transactions 8\n"
                            "[config direct]\nl2.ways = 1\n[config four]\nl2.ways = 4\n");
    json_t *study = shell_json("varisim study study.ini --out out --csv runs.csv --json");
    const char *files[] = {"out/result.json", "runs.csv --metric cycles"};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        json_t *found = shell_json("varisim analyze %s --where workload=padded --json", files[i]);
        ck_assert(json_equal(json_at(found, "pairs"), json_at(study, "workloads/1/pairs")));
    }
    expect_near(shell_json("varisim analyze out/result.json --json"), "input/workloads", 2);
}
END_TEST

TEST_MAIN(a_studys_json_and_csv_agree, long_and_wide_tables_agree,
          bare_numbers_come_from_files_or_a_pipe, several_metrics_are_listed,
          no_row_is_dropped_or_pooled_in_silence, gem5_names_dumps_and_nan,
          files_of_one_run_are_grouped_by_their_paths, champsim_text_and_json_agree,
          hyperfine_and_our_own_json)
