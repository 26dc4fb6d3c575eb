#include "base/allocate.h"
#include "tests/support/harness.h"

START_TEST(info_counts_each_thread_and_the_footprint) {
    write_file("two.txt", "thread\nload 0\nload 8\nstore 0x4000\nlock a\nunlock a\n"
                          "thread\nbranch taken\ntransaction\n");
    json_t *traces = json_at(shell_json("varisim trace info two.txt padded --json"), "traces");
    ck_assert_str_eq(json_string_value(json_at(traces, "0/format")), "text");
    ck_assert_double_eq(number_at(traces, "0/instructions"), 6);
    ck_assert_double_eq(number_at(traces, "0/by_thread/0/loads"), 2);
    ck_assert_double_eq(number_at(traces, "0/by_thread/1/branches"), 1);
    ck_assert_double_eq(number_at(traces, "0/locks"), 1);
    ck_assert_double_eq(number_at(traces, "0/data_bytes"), 128);
    ck_assert_double_eq(number_at(traces, "1/transactions"), 20000);
    ck_assert(json_is_null(json_at(traces, "1/data_bytes")));
    assert_contains(shell("varisim trace info two.txt").out, "of 6 instructions in 2 threads");
}
END_TEST

START_TEST(the_name_chooses_format_and_compression) {
    static const char *const cases[][3] = {{"a.vst", "native", "none"},
                                           {"a.TXT.gz", "text", "gzip"},
                                           {"a.champsimtrace.xz", "champsim", "xz"},
                                           {"a.vst.zst", "native", "zstd"},
                                           {"a", "native", "none"},
                                           {"b.vst --format champsim", "champsim", "none"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        json_t *result = shell_json("varisim trace convert padded --thread 1 --instructions 500 "
                                    "-o %s && set -- %s && varisim trace info $1 --json",
                                    cases[i][0], cases[i][0]);
        ck_assert_str_eq(json_string_value(json_at(result, "traces/0/format")), cases[i][1]);
        ck_assert_str_eq(json_string_value(json_at(result, "traces/0/compression")), cases[i][2]);
        ck_assert_double_eq(number_at(result, "traces/0/instructions"), 500);
        ck_assert_double_eq(
            number_at(result, "traces/0/atomics") + number_at(result, "traces/0/stores"), 12);
    }
}
END_TEST

START_TEST(a_converted_trace_runs_the_same) {
    json_t *text = shell_json("varisim run contended-lock --transactions 50 --json");
    json_t *native = shell_json("varisim trace convert contended-lock -o - | "
                                "varisim run - --transactions 50 --json");
    ck_assert(json_equal(json_at(text, "runs/0/metrics"), json_at(native, "runs/0/metrics")));
}
END_TEST

START_TEST(a_thread_that_is_cut_gives_its_locks_back) {
    ck_assert_str_eq(
        shell("varisim trace dump deadlock --thread 1 --instructions 4").out,
        "varisim-trace 2\nthread 0\n  lock checking\n  compute 3\n  unlock checking\n");
}
END_TEST

START_TEST(mistakes_leave_the_old_file) {
    static const char *const cases[][2] = {
        {"", "info, dump, convert or record"},
        {"info", "needs a trace file"},
        {"info padded -o kept", "does not take --output"},
        {"dump padded --transactions 3", "does not take --transactions"},
        {"dump padded --json", "does not take --json"},
        {"convert padded", "needs -o FILE"},
        {"convert padded kept", "name the result with -o"},
        {"convert absent.xz -o kept", "absent.xz: No such file"},
        {"convert padded -o kept --thread 4", "has no thread 4"},
        {"convert padded -o kept --format champsim", "choose it with --thread"},
        {"convert padded -o absent/file", "cannot write absent/file"},
        {"convert padded -o /dev/full", "No space left"},
        {"record padded -o kept", "is no program"},
        {"convert padded -o kept.bz2", "written as .gz, .xz or .zst"}};
    write_file("kept", "old");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct shell_result result = shell("varisim trace %s", cases[i][0]);
        ck_assert_int_eq(result.status, 2);
        assert_contains(result.err, cases[i][1]);
    }
    ck_assert_str_eq(shell("ls; cat kept").out, "kept\nold");
}
END_TEST

TEST_MAIN(info_counts_each_thread_and_the_footprint, the_name_chooses_format_and_compression,
          a_converted_trace_runs_the_same, a_thread_that_is_cut_gives_its_locks_back,
          mistakes_leave_the_old_file)
