/* Which configuration, workload and repetition a value belongs to, and which way is better. */
#include "base/allocate.h"
#include "experiments/import/dataset/paths.h"
#include "experiments/import/names.h"
#include "tests/experiments/judge/expect.h"

#include <string.h>

#define CASES SOURCE_DIR "/tests/experiments/import/cases"

/* "GROUP|WORKLOAD" of the last path that the shell makes of the pattern, or the error. */
static const char *understood(const char *pattern) {
    static char answer[2100];
    char *text = copy_text(shell("bash -c 'echo %s'", pattern).out), *rest = NULL;
    struct words paths = {0};
    for (char *path = text; (path = strtok_r(path, " \n", &rest)); path = NULL)
        words_add(&paths, path);
    struct labelled_paths labelled;
    struct error error;
    if (paths_label(&paths, (struct path_request){.one_run_each = true}, &labelled, &error)) {
        struct path_labels last = labelled.labels[paths.count - 1];
        snprintf(answer, sizeof answer, "%s|%s", last.group ? last.group : "",
                 last.workload ? last.workload : "");
    } else {
        snprintf(answer, sizeof answer, "%s", error.text);
    }
    labelled_paths_free(&labelled);
    words_free(&paths);
    free(text);
    return answer;
}

START_TEST(paths_name_configurations_and_workloads) {
    static const char *const rows[][2] = {
        {"out/{big,small}/{1,2,3}/stats.txt", "small|"},
        {"{big,small}_seed{1,2}.txt", "small|"},
        {"{big,small}-{1,2,3}.txt", "small|"},
        {"{big,small}/s{1,2}/stats.txt", "small|"},
        {"seed{1,2}/{big,small}.txt", "small|"},
        {"{32,48}/{1,2,3}.txt", "48|"},
        {"rob{32,64}.txt", "rob|"},
        {"run{1,2,3}.txt", "|"},
        {"big/{x,y}.txt small/{z,w}.txt", "small|"},
        {"big/big-{1,2}.txt small/small-{1,2}.txt", "small|"},
        {"{lru,srrip}/{gcc,mcf,xz}.txt", "srrip|xz"},
        {"{gcc,mcf,xz}/{lru,srrip}/run{1,2}/stats.txt", "srrip|xz"},
        {"{gcc,mcf}/width_{2,4,8}/stats.txt", "width_8|mcf"},
        {"{a,b,c}/mix_{1,2}.txt", "c|mix_2"},
        {"{base,new}/{gcc,mcf}.txt", "new|mcf"},
        {"{32,64}/{gcc,mcf,xz}.txt", "64|xz"},
        {"{lru,srrip}/{gcc,mcf,xz}_{1,2,3}.txt", "srrip|xz"},
        {"{spec/gcc,spec/mcf,gap/bfs}/{lru,srrip}.txt", "srrip|gap/bfs"},
        {"{gcc,mcf,xz}_rob{96,128}.txt", "rob128|xz"},
        {"{gcc,mcf,xz}-{lru,srrip}-seed{1,2}.txt", "srrip|xz"},
        {"{403.gcc-16B,605.mcf_s-665B,xz-1B}.xz-bimodal-{no,next_line}-lru.txt",
         "bimodal-next_line-lru|xz-1B.xz"},
        {"plain/{gcc,mcf,xz}-no-lru.txt ahead/{gcc,mcf,xz}-next-lru.txt", "ahead|xz"},
        {"l2_{1,2}MB/rob_{32,64}/seed{1,2}.txt", "l2_2MB/rob_64|"}};
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        ck_assert_msg(!strcmp(understood(rows[i][0]), rows[i][1]), "%s gives %s", rows[i][0],
                      understood(rows[i][0]));
    assert_contains(understood("{lru,srrip}/{gcc,mcf}.txt"), "--by level1");
}
END_TEST

START_TEST(a_tree_is_a_suite) {
    json_t *found = shell_json("varisim analyze " CASES "/suite/*/*.txt --metric ipc --json");
    expect_text(found, "pairs/0/verdict", "b");
    expect_near(found, "pairs/0/p_value", 2 / 256.0);
    ck_assert_double_eq_tol(number_at(found, "pairs/0/speedup/value"), 1.05, 1e-3);
    found = shell_json("varisim analyze " CASES "/gaps/*/*.txt --metric ipc --paired --json");
    ck_assert_double_eq_tol(number_at(found, "pairs/0/speedup/value"), 1.05, 1e-3);
    expect_text(found, "left_out/0", "ant");
    expect_text(found, "left_out/1", "hen");
    found = shell_json("varisim analyze " CASES "/sweep/*/*/stats.txt --metric ipc --json");
    expect_text(found, "pairs/0/b", "width_8");
    expect_near(found, "pairs/0/speedup/value", 1.5);
    shell("cp -r " CASES "/sweep . && touch sweep/hash/width_2/config.ini");
    expect_near(shell_json("varisim analyze sweep/ --metric ipc --json"), "input/workloads", 4);
    const char *command = "varisim analyze " CASES "/suite/*/*.txt --metric ipc";
    assert_contains(shell("%s", command).out, "2 configurations, 8 workloads, 1 run each");
    expect_size(shell_json("%s --by level2 --json", command), "groups", 8);
    expect_text(shell_json("%s --unpaired --json", command), "pairs/0/verdict", "inconclusive");
    const char *same[] = {"--by folder", "--by-path 'suite/([a-z]+)'",
                          "--csv - | varisim analyze --metric ipc"};
    for (size_t i = 0; i < COUNT_OF(same); i++)
        expect_near(shell_json("%s %s --json", command, same[i]), "pairs/0/p_value", 2 / 256.0);
}
END_TEST

START_TEST(logs_name_their_own_workloads) {
    shell(
        "cp -r " CASES "/suite . && mkdir a b && n=0 && for w in ant bee cat dog eel fox; do "
        "n=$((n + 1)); cp suite/base/$w.txt a/$n.txt; cp suite/new/$w.txt b/$((7 - n)).txt; done");
    expect_near(shell_json("varisim analyze a/* b/* --metric ipc --json"), "pairs/0/p_value",
                2 / 64.0);
    /* Fewer traces than configurations. */
    shell("cp -r suite/new suite/other");
    expect_size(shell_json("varisim analyze suite/*/ant.txt suite/*/bee.txt --metric ipc --json"),
                "groups", 3);
    shell("head -2 suite/base/ant.txt >suite/new/ant.txt");
    struct shell_result cut = shell("varisim analyze suite/base/* suite/new/* --metric ipc");
    assert_contains(cut.out, "No verdict");
    assert_contains(cut.err, "suite/new/ant.txt: ChampSim did not finish");
}
END_TEST

START_TEST(tables_and_benchmark_files_are_suites_too) {
    shell("seq 7 | awk '{ print \"BenchmarkN\" $1, 10, 10 ^ $1, \"ns/op\" >\"old.txt\";"
          "print \"BenchmarkN\" $1, 10, 0.9 * 10 ^ $1, \"ns/op\" >\"new.txt\" }'; "
          "(echo benchmark,old,new; paste old.txt new.txt | awk '{ print $1 \",\" $3 \",\" $7 }') "
          ">t.csv");
    const char *inputs[] = {"old.txt new.txt", "t.csv"};
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        json_t *found = shell_json("varisim analyze %s --json", inputs[i]);
        expect_text(found, "pairs/0/verdict", "b");
        expect_near(found, "input/workloads", 7);
    }
    expect_size(
        shell_json("cp old.txt run1.txt; cp new.txt run2.txt; varisim analyze run?.txt --json"),
        "groups", 7);
}
END_TEST

START_TEST(rates_are_better_when_higher) {
    static const char *const higher[] = {
        "requests_per_sec", "MB/s",        "hostInstRate",     "QPS",   "ops/sec",
        "system.cpu.ipc",   "l2 hit rate", "items_per_second", "GFLOPS"};
    static const char *const lower[] = {
        "ns/op",    "miss_rate", "errors_per_sec",         "llc.mpki",
        "time (s)", "simTicks",  "overallMissRate::total", "cycles_per_byte"};
    for (size_t i = 0; i < COUNT_OF(higher); i++)
        ck_assert_msg(direction_of_name(higher[i]) == DIRECTION_HIGHER, "%s", higher[i]);
    for (size_t i = 0; i < COUNT_OF(lower); i++)
        ck_assert_msg(direction_of_name(lower[i]) == DIRECTION_LOWER, "%s", lower[i]);
    const char *command =
        "sed s/requests_per_sec/widgets/ " CASES "/rps.csv | varisim analyze --quiet";
    assert_contains(shell("%s", command).out, "--higher-is-better");
    ck_assert(!contains(shell("%s --lower-is-better", command).out, "--higher-is-better"));
}
END_TEST

START_TEST(claims_set_the_exit_code) {
    static const struct {
        const char *claim;
        int status;
    } rows[] = {{"new no worse than old by 1%", 1}, {"old beats new by 50%", 0},
                {"old beats new by 100%", 3},       {"old matches new within 5%", 1},
                {"old satisfies value < 3", 0},     {"newer beats old", 2},
                {"unchanged from base", 2}};
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        ck_assert_msg(
            shell("varisim analyze " CASES "/regression.csv --wide --expect '%s'", rows[i].claim)
                    .status == rows[i].status,
            "%s", rows[i].claim);
    json_t *found = shell_json("varisim analyze " CASES "/suite/*/*.txt --metric ipc --expect "
                               "'new beats base by 2%%' --json | tee result.json");
    expect_text(found, "verdict", "holds");
    ck_assert_int_eq(shell("varisim report result.json -o page.html").status, 0);
    assert_contains(read_file("page.html"), "The claim holds");
}
END_TEST

TEST_MAIN(paths_name_configurations_and_workloads, a_tree_is_a_suite, logs_name_their_own_workloads,
          tables_and_benchmark_files_are_suites_too, rates_are_better_when_higher,
          claims_set_the_exit_code)
