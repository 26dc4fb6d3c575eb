/* Programs as a user runs them: through the command line, on the timed machine. */
#include "tests/workloads/linux/guests.h"

#include <string.h>

#define THREADS GUEST("threads")
#define FILES GUEST("files")
#define FAULTS GUEST("faults")

/* Returns what `varisim run` said on standard error. */
static const char *run_ending_with(int status, const char *words) {
    struct shell_result result = shell("varisim run %s", words);
    ck_assert_msg(result.status == status, "%s gave %d: %s", words, result.status, result.err);
    return result.err;
}

START_TEST(a_file_that_cannot_run_is_bad_input) {
    write_file("main.c", "int main(void) { return 0; }\n");
    shell("head -c 9000 " FILES " > cut");
    assert_contains(run_ending_with(2, "-- ./main.c"), "compile it");
    assert_contains(run_ending_with(2, "-- ./cut"), "is corrupt");
    assert_contains(run_ending_with(2, "-- ./absent"), "absent");
    assert_contains(run_ending_with(2, "--stdin absent -- " FILES " echoing"), "absent");
}
END_TEST

START_TEST(a_run_that_fails_says_why) {
    const char *report = run_ending_with(4, "-- " FAULTS " crashing");
    assert_contains(report, "SIGSEGV: writing address 0x10");
    assert_contains(report, "in poke");
    assert_contains(run_ending_with(4, "-- " FAULTS " asserting"),
                    "Assertion `nowhere != NULL' failed");
    assert_contains(run_ending_with(4, "-- " THREADS " deadlock"), "held by thread 0");
    assert_contains(run_ending_with(4, "--max-instructions 100k -- " FAULTS " endless"),
                    "100000 instructions (--max-instructions)");
    assert_contains(run_ending_with(4, "--max-memory 4MiB -- " FAULTS " hogging"),
                    "4MiB (--max-memory)");
    assert_contains(run_ending_with(4, "-- " FILES " echoing"), "exited with code 7");
}
END_TEST

START_TEST(one_failed_run_among_good_ones_is_named) {
    struct shell_result result = shell("varisim run --runs 16 -- " FAULTS " flaky 2>&1");
    ck_assert_int_eq(result.status, 4);
    assert_contains(result.out, "seed");
    assert_contains(result.out, "SIGSEGV");
}
END_TEST

START_TEST(an_unsupported_call_is_named_once_for_all_runs) {
    shell("mkfifo fifo");
    const char *warnings = run_ending_with(0, "--runs 3 -- " FILES " escaping");
    assert_contains(warnings, "(socket)");
    ck_assert(!contains(strstr(warnings, "(socket)") + 1, "(socket)"));
}
END_TEST

START_TEST(every_run_reads_the_same_input) {
    json_t *result = shell_json(
        "printf same | varisim run --json --runs 2 --any-exit-code --stdin - -- " FILES " echoing");
    ck_assert_str_eq(json_string_value(json_at(result, "runs/0/output")), "same");
    ck_assert_str_eq(json_string_value(json_at(result, "runs/1/output")), "same");
    ck_assert(number_at(result, "runs/1/exit_code") == 7);
}
END_TEST

START_TEST(each_run_has_its_own_overlay) {
    shell("mkdir data; printf host > kept; printf moving > data/moved; touch doomed");
    run_ending_with(0, "--runs 2 --save-files out -- " FILES " changing");
    ck_assert_str_eq(shell("cat kept out/seed-1/kept out/seed-2/kept").out,
                     "hosthost and guesthost and guest");
}
END_TEST

START_TEST(a_window_counts_the_marked_transactions) {
    json_t *whole = shell_json("varisim run --json -- " THREADS " counting");
    ck_assert(number_at(whole, "runs/0/metrics/transactions") == 1200);
    assert_contains(json_string_value(json_at(whole, "runs/0/output")), "done");
    json_t *part = shell_json(
        "varisim run --json --skip-transactions 500 --transactions 100 -- " THREADS " counting");
    ck_assert(number_at(part, "runs/0/metrics/transactions") == 100);
    ck_assert(number_at(part, "runs/0/metrics/cycles") <
              number_at(whole, "runs/0/metrics/cycles") / 4);
    assert_contains(run_ending_with(2, "--transactions 1201 -- " THREADS " counting"), "1200");
}
END_TEST

TEST_MAIN_IF(path_exists(THREADS), GUESTS_MISSING, a_file_that_cannot_run_is_bad_input,
             a_run_that_fails_says_why, one_failed_run_among_good_ones_is_named,
             an_unsupported_call_is_named_once_for_all_runs, every_run_reads_the_same_input,
             each_run_has_its_own_overlay, a_window_counts_the_marked_transactions)
