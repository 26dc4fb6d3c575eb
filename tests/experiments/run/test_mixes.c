/* Several processes on one machine, measured as a whole and each for itself. */
#include "tests/experiments/study/studies.h"

#define MACHINE "--set memory.model=fixed --set os.pages=first-touch --set l1d.size=4KiB "
#define WINDOW "--warmup 4K --instructions 4K "
#define SIZES "--vary l2.size=32KiB,256KiB --runs 5 "

/* One never touches memory, and the other follows a chain of loads through 64 KiB. */
static void write_traces(void) {
    write_file("fast.txt", "varisim-trace 1\nthread\nrepeat 5000\ncompute 4\nend\n");
    write_file("slow.txt", "varisim-trace 1\nthread\nrepeat 9000\n"
                           "load 0x10000000 stride 64 span 64KiB reads r1 writes r1\nend\n");
}

static double metric(json_t *document, const char *name) {
    return json_number_value(json_object_get(json_at(document, "runs/0/metrics"), name));
}

START_TEST(each_process_has_its_own_window_beside_running_partners) {
    write_traces();
    json_t *mix = shell_json("varisim run fast.txt slow.txt --per-process --json " WINDOW MACHINE);
    json_t *alone = shell_json("varisim run slow.txt --json " WINDOW MACHINE);
    ck_assert_double_eq(metric(mix, "process0.instructions"), 4000);
    ck_assert_double_eq(metric(mix, "core1.instructions"), 4000);
    ck_assert_double_eq(metric(mix, "instructions"), 8000);
    ck_assert_double_eq_tol(metric(mix, "core1.ipc") / metric(alone, "ipc"), 1, 0.01);
    ck_assert_double_eq(metric(mix, "ipc"),
                        metric(mix, "process0.ipc") + metric(mix, "process1.ipc"));
    json_t *champsim = shell_json("varisim run fast.txt slow.txt --warmup-instructions 4K "
                                  "--simulation_instructions 4K --json " MACHINE);
    ck_assert(json_equal(json_at(champsim, "runs"), json_at(mix, "runs")));
}
END_TEST

START_TEST(a_process_that_ends_goes_on_disturbing_the_others) {
    write_traces();
    write_file(
        "brief.txt",
        "varisim-trace 1\nthread\nrepeat 2000\nload 0x20000000 stride 64 span 128KiB\nend\n");
    const char *run = "varisim run brief.txt slow.txt --set l2.size=128KiB --json " MACHINE;
    json_t *ends = shell_json("%s", run), *repeats = shell_json("%s --per-process", run);
    ck_assert_double_eq(metric(repeats, "process0.instructions"), 2000);
    ck_assert_double_eq(metric(repeats, "process1.instructions"), 9000);
    ck_assert_double_gt(metric(repeats, "core1.l2.misses"), 2 * metric(ends, "core1.l2.misses"));
    assert_contains(string_in(ends, "mix_warning"), "brief.txt ends early");
    assert_contains(expect_exit(0, "run brief.txt slow.txt --per-process --instructions 3K").err,
                    "brief.txt is shorter than the window");
}
END_TEST

START_TEST(a_mix_measured_as_a_whole_is_never_called_equivalent) {
    write_traces();
    json_t *whole =
        shell_json("varisim compare fast.txt slow.txt --margin 50 --json " SIZES WINDOW MACHINE);
    ck_assert_str_eq(string_in(whole, "pairs/0/verdict"), "inconclusive");
    assert_contains(string_in(whole, "sentence"), "--per-process");
    json_t *each = shell_json(
        "varisim compare fast.txt slow.txt --per-process --metric core1.ipc --json " SIZES WINDOW
            MACHINE);
    json_t *alone = shell_json("varisim compare slow.txt --json " SIZES WINDOW MACHINE);
    ck_assert_double_gt(number_at(alone, "pairs/0/speedup/value"), 2);
    ck_assert_double_eq_tol(number_at(each, "pairs/0/speedup/value") /
                                number_at(alone, "pairs/0/speedup/value"),
                            1, 0.01);
    assert_contains(expect_exit(0, "compare fast.txt slow.txt " SIZES MACHINE).out,
                    "weighted_speedup");
}
END_TEST

START_TEST(speedups_are_against_runs_alone_on_the_first_machine) {
    write_traces();
    json_t *found =
        shell_json("varisim compare fast.txt slow.txt --per-process --json " SIZES WINDOW MACHINE);
    ck_assert_str_eq(string_in(found, "metric"), "weighted_speedup");
    json_t *second = json_at(found, "groups/1");
    double ratios[2];
    for (int i = 0; i < 2; i++) {
        json_t *alone = shell_json("varisim run %s --set l2.size=32KiB --json " WINDOW MACHINE,
                                   i ? "slow.txt" : "fast.txt");
        ratios[i] = metric(second, i ? "process1.ipc" : "process0.ipc") / metric(alone, "ipc");
    }
    ck_assert_double_gt(ratios[1], 2 * ratios[0]);
    ck_assert_double_eq_tol(metric(second, "weighted_speedup"), ratios[0] + ratios[1], 1e-9);
    ck_assert_double_eq_tol(metric(second, "harmonic_speedup"), 2 / (1 / ratios[0] + 1 / ratios[1]),
                            1e-9);
    ck_assert_double_eq_tol(metric(second, "unfairness"), ratios[1] / ratios[0], 1e-9);
}
END_TEST

START_TEST(more_processes_than_cores_take_turns) {
    write_traces();
    json_t *found = shell_json("varisim run fast.txt fast.txt --set cores=1 --set os.quantum=500 "
                               "--per-process --instructions 20K --json");
    ck_assert_double_ge(metric(found, "process1.instructions"), 20000);
    ck_assert_double_lt(metric(found, "weighted_speedup"), 1.1);
}
END_TEST

START_TEST(what_cannot_be_measured_by_process_is_refused) {
    write_traces();
    assert_contains(expect_exit(2, "run fast.txt slow.txt --per-process --transactions 5").err,
                    "counts instructions");
    assert_contains(expect_exit(2, "run fast.txt slow.txt --per-process --interval 50").err,
                    "no intervals");
    assert_contains(expect_exit(2, "run slow.txt --metric weighted_speedup").err, "takes a mix");
    assert_contains(expect_exit(2, "run padded fast.txt --per-process --instructions 1M").err,
                    "with threads cannot start again");
}
END_TEST

TEST_MAIN(each_process_has_its_own_window_beside_running_partners,
          a_process_that_ends_goes_on_disturbing_the_others,
          a_mix_measured_as_a_whole_is_never_called_equivalent,
          speedups_are_against_runs_alone_on_the_first_machine,
          more_processes_than_cores_take_turns, what_cannot_be_measured_by_process_is_refused)
