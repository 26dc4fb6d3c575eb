#include "base/allocate.h"
#include "experiments/explain/divergence.h"
#include "tests/support/harness.h"

#include <math.h>
#include <string.h>

#define LOCK(when, address, who)                                                                   \
    { .cycle = (when), .lock = (address), .thread = (who), .of_lock = true }
#define CORE(when, which, who)                                                                     \
    { .cycle = (when), .core = (which), .thread = (who) }
#define HISTORY(list)                                                                              \
    { .decisions = (list), .decision_count = COUNT_OF(list), .cycles = 100 }

#define CONTENDED "contended-lock --warmup-transactions 10 --transactions 150 --set perturb.max=40"

START_TEST(only_the_order_at_one_lock_or_core_counts) {
    struct decision first[] = {LOCK(1, 64, 0), LOCK(2, 128, 1), CORE(3, 0, 2), LOCK(9, 64, 1),
                               CORE(20, 0, 3)};
    struct decision same[] = {CORE(1, 0, 2), LOCK(4, 128, 1), LOCK(5, 64, 0), CORE(6, 0, 3),
                              LOCK(30, 64, 1)};
    struct divergence found = divergence_find((struct history[]){HISTORY(first), HISTORY(same)});
    ck_assert_ptr_null(found.earlier);

    struct decision other[] = {LOCK(1, 64, 0), LOCK(2, 128, 1), CORE(3, 0, 2), LOCK(8, 64, 2),
                               CORE(10, 0, 4)};
    found = divergence_find((struct history[]){HISTORY(first), HISTORY(other)});
    ck_assert(found.earlier == &other[3] && found.decisions[0] == &first[3] &&
              found.decisions[1] == &other[3]);
    ck_assert(found.turn == 2 && found.agreed == 3);
}
END_TEST

START_TEST(a_missing_decision_counts_unless_the_window_cut_it_off) {
    struct decision shorter[] = {CORE(1, 0, 0)}, longer[] = {CORE(1, 0, 0), CORE(99, 0, 1)};
    struct history histories[] = {HISTORY(shorter), HISTORY(longer)};
    ck_assert_ptr_null(divergence_find(histories).earlier);
    histories[0].ended = true;
    struct divergence found = divergence_find(histories);
    ck_assert(!found.decisions[0] && found.decisions[1] == &longer[1]);
}
END_TEST

START_TEST(the_runs_are_those_of_run) {
    json_t *explained = shell_json("varisim explain " CONTENDED " --seeds 3,4 --json");
    json_t *plain = shell_json("varisim run " CONTENDED " --seed 3 --runs 2 --json");
    ck_assert(json_equal(json_at(explained, "runs"), json_at(plain, "runs")));
    ck_assert_double_eq(number_at(explained, "gap/points/149/work"), 150);
    ck_assert_double_eq_tol(number_at(explained, "gap/points/149/cycles/1"),
                            number_at(plain, "runs/1/metrics/cycles"), 1000);
    ck_assert_double_gt(number_at(explained, "divergence/cycle"), 0);
}
END_TEST

START_TEST(a_race_for_a_lock_is_found_and_named) {
    write_file("race.txt", "varisim-trace 1\nthreads 2\nlock prize\ncompute 100\nunlock prize\n");
    size_t partings = 0;
    for (int seed = 2; seed < 12; seed++) {
        json_t *found = shell_json(
            "varisim explain race.txt --set perturb.start_skew=100000 --seeds 1,%d --json", seed);
        if (json_is_null(json_at(found, "divergence"))) continue;
        partings++;
        ck_assert_str_eq(json_string_value(json_at(found, "divergence/lock")), "'prize'");
        ck_assert_double_eq(number_at(found, "divergence/turn"), 1);
        ck_assert_double_eq(number_at(found, "divergence/outcomes/0/thread") +
                                number_at(found, "divergence/outcomes/1/thread"),
                            1);
    }
    ck_assert(partings > 0 && partings < 10);
    const char *text =
        shell("varisim explain contended-lock --transactions 40 --set perturb.max=0").out;
    assert_contains(text, "never part");
    assert_contains(text, "Both take");
}
END_TEST

START_TEST(the_chrome_trace_accounts_for_the_busy_time) {
    json_t *result = shell_json("varisim explain " CONTENDED " --chrome-trace trace.json --json");
    json_t *events = json_at(shell_json("cat trace.json"), "traceEvents"), *event;
    double busy = 0, ends[4] = {0};
    size_t i, marks = 0;
    json_array_foreach(events, i, event) {
        marks += strcmp(json_string_value(json_at(event, "name")), "the runs part") == 0;
        if (number_at(event, "pid") != 2 || !json_object_get(event, "dur")) continue;
        double *end = &ends[(int)number_at(event, "tid") - 1];
        ck_assert_double_ge(number_at(event, "ts"), *end - 1e-9);
        *end = number_at(event, "ts") + number_at(event, "dur");
        busy += number_at(event, "dur");
    }
    ck_assert_uint_eq(marks, 2);
    ck_assert_double_eq_tol(100 * busy / (4e6 * number_at(result, "runs/1/metrics/seconds")),
                            number_at(result, "runs/1/metrics/os.utilisation"), 1);
}
END_TEST

START_TEST(slices_do_not_overlap_in_whole_nanoseconds) {
    ck_assert_int_eq(
        shell("varisim explain " CONTENDED " --set clock=3GHz --chrome-trace t.json").status, 0);
    json_t *events = json_at(shell_json("cat t.json"), "traceEvents"), *event;
    long ends[2][4] = {{0}}, touching = 0;
    size_t i;
    json_array_foreach(events, i, event) {
        if (!json_object_get(event, "dur")) continue;
        long *end = &ends[(int)number_at(event, "pid") - 1][(int)number_at(event, "tid") - 1];
        long start = lround(1000 * number_at(event, "ts"));
        ck_assert_int_ge(start, *end);
        touching += start == *end;
        *end = start + lround(1000 * number_at(event, "dur"));
    }
    ck_assert_int_gt(touching, 0);
}
END_TEST

START_TEST(what_page_placement_does_is_told_apart) {
    write_file("walk.txt", "varisim-trace 1\nthreads 1\nrepeat 3000\n"
                           "load 0x100000 stride 64 span 64KiB reads r1 writes r1\nend\n");
    const char *command =
        "varisim explain walk.txt --set l2.size=128KiB --set l2.ways=1 --set l1d.size=4KiB "
        "--set os.pages=random --set perturb.max=0 --json";
    json_t *result = shell_json("%s", command);
    assert_contains(json_string_value(json_at(result, "sentence")), "later.");
    assert_contains(json_string_value(json_at(result, "placement")), "a page placement of its own");
    assert_contains(json_string_value(json_at(result, "placement")), "Both take");
    json_t *idle = shell_json("%s --set fp_sqrt.latency=30", command);
    ck_assert(json_equal(json_at(idle, "gap"), json_at(result, "gap")));
    assert_contains(shell("varisim explain walk.txt --set os.pages=first-touch").out,
                    "Both runs share one page placement");
}
END_TEST

/* Its runs are done in processes of their own. */
START_TEST(a_machine_with_a_loaded_module_is_explained) {
    if (!have_program("cc")) return;
    ck_assert_int_eq(shell("varisim module prefetcher -o mine.c").status, 0);
    const char *command = "XDG_CACHE_HOME=$PWD varisim explain false-sharing --transactions 50 "
                          "--set l2.prefetcher=./mine.c --json";
    ck_assert_double_eq(number_at(shell_json("%s", command), "gap/points/49/work"), 50);
    ck_assert_double_gt(number_at(shell_json("%s --line 0x10000", command), "line/steps_in_all"),
                        10);
}
END_TEST

START_TEST(a_line_goes_through_mesi_wherever_its_page_lies) {
    write_file(
        "mesi.txt",
        "varisim-trace 1\nthread 0\nload 0x51040\nload 0x51080\ncompute 8000\nstore 0x51040\n"
        "thread 1\ncompute 16000\nload 0x51048\ncompute 8000\nstore 0x51048\n");
    static const char *const placements[] = {"identity", "first-touch", "random"};
    for (size_t i = 0; i < COUNT_OF(placements); i++)
        ck_assert_str_eq(
            shell("varisim explain mesi.txt --line 0x51050 --set os.pages=%s --csv - | "
                  "awk -F, '$2 ~ /L1D/ && $5 != $6 && $6 ~ /^.$/ {printf \"%%s%%s \", substr($2, "
                  "6, 1), $6}'",
                  placements[i])
                .out,
            "0E 0M 0S 1S 0I 1M ");
    json_t
        *line = json_at(
            shell_json(
                "varisim explain false-sharing --transactions 50 --line 0x10008 --steps 70 --json"),
            "line"),
        *step;
    ck_assert_str_eq(json_string_value(json_at(line, "address")), "0x10000");
    ck_assert(json_array_size(json_at(line, "steps")) == 70 &&
              number_at(line, "steps_in_all") > 70);
    size_t index;
    json_array_foreach(json_at(line, "steps"), index, step)
        ck_assert_str_ne(json_string_value(json_at(step, "meaning")), "");
}
END_TEST

START_TEST(mistakes_are_refused) {
    static const char *const mistakes[][2] = {
        {"padded --seeds 1", "two seeds"},
        {"padded --seeds 1,2,3", "two seeds"},
        {"padded --seeds 1,x", "two seeds"},
        {"padded --steps 5", "goes with --line"},
        {"padded --line 64 --chrome-trace t.json", "does not go with"},
        {"padded --chrome-trace absent/t.json", "absent/t.json"},
        {"padded --transactions 9 --line 0x777000", "nothing happens"}};
    for (size_t i = 0; i < COUNT_OF(mistakes); i++) {
        struct shell_result result = shell("varisim explain %s", mistakes[i][0]);
        ck_assert_int_eq(result.status, EXIT_BAD_INPUT);
        assert_contains(result.err, mistakes[i][1]);
    }
    ck_assert_int_eq(shell("varisim explain deadlock --chrome-trace t.json").status,
                     EXIT_RUN_FAILED);
    ck_assert(!path_exists("t.json"));
}
END_TEST

TEST_MAIN(only_the_order_at_one_lock_or_core_counts,
          a_missing_decision_counts_unless_the_window_cut_it_off, the_runs_are_those_of_run,
          a_race_for_a_lock_is_found_and_named, the_chrome_trace_accounts_for_the_busy_time,
          slices_do_not_overlap_in_whole_nanoseconds, what_page_placement_does_is_told_apart,
          a_machine_with_a_loaded_module_is_explained,
          a_line_goes_through_mesi_wherever_its_page_lies, mistakes_are_refused)
