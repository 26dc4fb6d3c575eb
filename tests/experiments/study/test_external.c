#include "base/allocate.h"
#include "experiments/run/external.h"

#include "tests/experiments/study/studies.h"

START_TEST(metrics_are_read_in_the_forms_that_tools_print) {
    const struct {
        const char *text, *name;
        double value;
    } cases[] = {{"starting\ncycles = 12\n", "cycles", 12},
                 {"cycles: 1\r\ncycles: 2.5e3\r\n", "cycles", 2500},
                 {"system.cpu.op::total   42   # gem5 (Count)\n", "system.cpu.op::total", 42},
                 {"{\"metrics\": {\"ipc\": 1.5}, \"name\": \"x\"}", "ipc", 1.5},
                 {"log\n{\"l2\": {\"misses\": 7}}\n", "l2.misses", 7},
                 {"0.25\n", "value", 0.25}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct run_record record = {0};
        ck_assert(read_printed_metrics(cases[i].text, strlen(cases[i].text), &record,
                                       &(struct error){0}));
        ck_assert_double_eq(record_value(&record, cases[i].name), cases[i].value);
        record_free(&record);
    }
    ck_assert(!read_printed_metrics("no numbers", 10, &(struct run_record){0}, &(struct error){0}));
}
END_TEST

START_TEST(a_command_gets_replication_and_claims) {
    shell("mkdir sub");
    write_file("sub/model.sh", "echo \"score = $(($1 * 100 + $2 % 7))\"\n");
    write_file("sub/s.ini",
               "[study]\nruns = 8\nmetric = score\nbetter = higher\n"
               "[workload w]\ncommand = sh model.sh {depth} {seed}\n[sweep]\ndepth = 1, 2\n"
               "[claim c]\nexpect = depth=2 beats depth=1 by 50%\n");
    expect_exit(0, "check sub/s.ini --out out");
    assert_contains(read_file("out/runs.csv"),
                    "workload,config,depth,seed,status,score\nw,depth=1,1,");
    ck_assert_int_eq(shell("varisim repeat out $(tail -n 1 out/runs.csv | cut -d, -f4)").status, 0);
    write_file("sub/model.sh", "echo \"score = $((1000 / $1))\"\n");
    ck_assert_int_eq(shell("varisim repeat out $(tail -n 1 out/runs.csv | cut -d, -f4)").status, 1);
    assert_contains(expect_exit(1, "check sub/s.ini --out out").err, "16 runs done, 0 reused");
}
END_TEST

START_TEST(arguments_never_meet_a_shell) {
    write_file("show.sh", "printf '[%s]' \"$@\" >arguments; echo 1\n");
    write_file("s.ini", "[study]\nruns = 1\nmetric = value\n[workload a b]\n"
                        "command = sh show.sh {workload} {text} $HOME * 'x > y'\n"
                        "[config c]\ntext = $(touch owned) 'q\n");
    expect_exit(0, "study s.ini --out out");
    ck_assert_str_eq(read_file("arguments"), "[a b][$(touch owned) 'q][$HOME][*][x > y]");
}
END_TEST

START_TEST(metrics_may_come_from_a_file_and_differ_between_runs) {
    write_file("s.ini",
               "[study]\nruns = 2\n[workload w]\nread = stats-{seed}\n"
               "command = sh -c 'printf \"cycles 5\\nonly{seed} 1\\nseed 9\" >stats-{seed}'\n");
    expect_exit(0, "study s.ini --out out");
    ck_assert_str_eq(read_file("out/runs.csv"),
                     "workload,config,seed,status,cycles,only1,metric.seed,only2\n"
                     "w,default,1,ok,5,1,9,\nw,default,2,ok,5,,9,1\n");
}
END_TEST

START_TEST(a_command_that_goes_wrong_is_explained) {
    const struct {
        const char *keys, *said;
        int code;
    } cases[] = {
        {"command = sh -c 'echo sorry >&2; exit 3'", "exited with code 3: sorry", 4},
        {"command = echo hello", "no metric was printed", 4},
        {"command = sleep 30\ntimeout = 0.1", "timeout of 0.1 s", 4},
        {"command = true\nread = f{seed}", "did not write f1", 4},
        {"command = echo cycels 4", "gave no metric 'cycles'; the nearest is 'cycels'", 2}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *study = format_text("[study]\nruns = 1\n[workload w]\n%s\n", cases[i].keys);
        write_file("s.ini", study);
        free(study);
        assert_contains(expect_exit(cases[i].code, "study s.ini --out out 2>&1").out,
                        cases[i].said);
    }
}
END_TEST

TEST_MAIN(metrics_are_read_in_the_forms_that_tools_print, a_command_gets_replication_and_claims,
          arguments_never_meet_a_shell, metrics_may_come_from_a_file_and_differ_between_runs,
          a_command_that_goes_wrong_is_explained)
