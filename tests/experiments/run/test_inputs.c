/* No run is stored, or reused, under inputs that it did not see. */
#include "tests/experiments/study/studies.h"

START_TEST(runs_under_an_edited_script_are_dropped) {
    write_file(
        "sim.sh",
        "[ $1 != 3 ] || [ -e edited ] || { touch edited; echo '# new' >>sim.sh; }\necho 7\n");
    write_file("s.ini", "[workload w]\ncommand = sh sim.sh {seed}\nruns = 5\nmetric = value\n");
    shell("cp sim.sh original");
    struct shell_result edited = expect_exit(4, "study s.ini --out o -j 1");
    assert_contains(edited.err, "sim.sh changed while runs that read it");
    assert_contains(edited.out, "3 of 5 runs failed");
    shell("cp original sim.sh");
    assert_contains(expect_exit(0, "study s.ini --out o").err, "3 runs done, 2 reused");
}
END_TEST

START_TEST(a_trace_that_is_edited_before_its_turn_is_not_run) {
    write_file("t.txt", "varisim-trace 1\nthread\ncompute 100\n");
    write_file("s.ini", "[study]\nruns = 2\n[workload editor]\nmetric = value\n"
                        "command = sh -c \"echo compute 5 >>t.txt; echo 1\"\n[workload t.txt]\n");
    assert_contains(expect_exit(4, "study s.ini --out o -j 1").err, "t.txt changed");
    ck_assert_str_eq(shell("grep -c '\"kind\":\"run\"' o/records.jsonl").out, "2\n");
}
END_TEST

START_TEST(a_log_that_the_command_names_fails_nothing) {
    write_file("log", "");
    write_file("sim.sh", "echo ran >>$1; echo 7\n");
    write_file("s.ini", "[workload w]\ncommand = sh sim.sh log\nruns = 3\nmetric = value\n");
    assert_contains(expect_exit(0, "study s.ini --out o").err, "put {seed} in its name");
}
END_TEST

START_TEST(a_file_that_a_program_finds_by_itself_is_an_input) {
    if (shell("varisim run -- /bin/true").status) return; /* the host's programs cannot run here */
    write_file("data", "one\n");
    write_file("list", "data\n");
    write_file("s.ini", "[workload w]\nrun = -- /usr/bin/env sed -n \"1r data\" list\nruns = 2\n");
    expect_exit(0, "study s.ini --out o");
    assert_contains(expect_exit(0, "study s.ini --out o").err, "0 runs done, 2 reused");
    ck_assert_str_eq(shell("grep -c '\"kind\":\"files\"' o/records.jsonl").out, "1\n");
    write_file("data", "two\n");
    struct shell_result again = expect_exit(0, "study s.ini --out o");
    assert_contains(again.err, "./data, which the program reads, has changed");
    assert_contains(again.err, "2 runs done, 0 reused");
    assert_contains(expect_exit(0, "study s.ini --out o").err, "0 runs done, 2 reused");
}
END_TEST

START_TEST(no_result_file_replaces_one_of_the_folders) {
    write_file("s.ini", "[study]\nruns = 2\n" QUICK_MACHINE QUICK_WORKLOAD);
    expect_exit(0, "study s.ini --out o");
    assert_contains(expect_exit(2, "study s.ini --out o --csv o/records.jsonl").err, "own files");
    assert_contains(expect_exit(2, "study s.ini --out o --html ./o/../o/study.json").err,
                    "own files");
    assert_contains(expect_exit(0, "study s.ini --out o --csv o/runs.csv").err, "2 reused");
}
END_TEST

START_TEST(odd_bytes_in_a_commands_output_spoil_nothing) {
    static const char *const outputs[] = {
        "{\"cycles\": 500, \"ipc\": NaN,\\n\"phases\": [\\n{\"cycles\": 400}\\n]}",
        "\\357\\273\\277{\"cycles\": 500,\\n\"note\": \"caf\\351 \\\\u0000\"}",
        "{\"cycles\": 500, \"big\": 18446744073709551615}", "start\\000ed\\ncycles = 500\\n"};
    write_file("s.ini", "[workload w]\ncommand = cat printed\nruns = 1\nmetric = cycles\n");
    for (size_t i = 0; i < sizeof outputs / sizeof *outputs; i++) {
        shell("printf '%s' >printed", outputs[i]);
        ck_assert_double_eq(number_at(shell_json("varisim study s.ini --out o --json"),
                                      "workloads/0/groups/0/mean"),
                            500);
    }
}
END_TEST

TEST_MAIN(runs_under_an_edited_script_are_dropped,
          a_trace_that_is_edited_before_its_turn_is_not_run,
          a_log_that_the_command_names_fails_nothing,
          a_file_that_a_program_finds_by_itself_is_an_input,
          no_result_file_replaces_one_of_the_folders, odd_bytes_in_a_commands_output_spoil_nothing)
