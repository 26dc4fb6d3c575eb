/* Where the threads of a drmemtrace wait for each other. */
#include "tests/traces/drmemtrace_file.h"
#include "tests/traces/examples.h"

#include <string.h>

enum { WAIT = 128, WAKE = 129, SHARED_WAIT = 0, MUTEX = 0x5000 };

/* Threads 1 and 2 start together, and have run 10 and 20 instructions. */
static struct buffer two_threads(void) {
    struct buffer file = {0};
    put_header(&file, X86_FILE);
    for (uint64_t id = 1; id <= 2; id++) {
        put_thread(&file, id, 1000);
        put_work(&file, 10 * id);
    }
    return file;
}

/* The events of the trace's text, each after its thread's number. */
static void assert_waits(struct buffer *file, const char *expected) {
    save_records(file, "trace");
    const char *waits = shell("varisim trace dump trace | awk '$1 == \"thread\" { t = $2 } "
                              "/after|sleep/ { $1 = $1; print t, $0 }'")
                            .out;
    ck_assert_str_eq(waits, expected);
}

START_TEST(a_futex_waits_for_the_wake_on_its_address) {
    struct buffer file = two_threads();
    put_futex(&file, MUTEX, WAIT, 2, 1010, 9000);
    put_work(&file, 30000);
    put_thread(&file, 1, 1000);
    put_work(&file, 40000);
    put_futex(&file, MUTEX, WAKE, 1, 8000, 8010);
    put_work(&file, 5);
    put_futex(&file, MUTEX + 4, WAKE, 1, 8500, 8510);
    put_work(&file, 5);
    put_futex(&file, MUTEX, WAKE, 1, 9500, 9510);
    put_work(&file, 5);
    assert_waits(&file, "1 after 0 40010\n");
    json_t *run = shell_json("varisim run trace --set core.model=blocking --json");
    double cycles = number_at(run, "runs/0/metrics/cycles");
    ck_assert_msg(cycles > 70000 && cycles < 90000, "%.0f cycles", cycles);
    assert_contains(shell("varisim run trace 2>&1").out, "lock order is not decided afresh");
}
END_TEST

START_TEST(a_thread_starts_after_its_clone_and_a_join_waits_for_its_end) {
    struct buffer file = two_threads();
    put_marker(&file, 2, 2000);
    put_marker(&file, 25, 56);
    put_work(&file, 100);
    put_futex(&file, MUTEX, SHARED_WAIT, 3, 2500, 9000);
    put_work(&file, 1);
    put_thread(&file, 3, 3000);
    put_work(&file, 7);
    put_exit(&file, 3, 8000);
    assert_waits(&file, "1 after 2 end\n2 after 1 20\n");
}
END_TEST

START_TEST(other_long_calls_follow_timestamps_or_else_sleep) {
    struct buffer file = two_threads();
    const uint64_t calls[][2] = {{1010, 1020}, {2000, 4000}, {6000, 7000}};
    for (size_t i = 0; i < 3; i++) {
        put_marker(&file, 2, calls[i][0]);
        put_marker(&file, 26, 0);
        put_marker(&file, 2, calls[i][1]);
        put_work(&file, 1);
    }
    put_thread(&file, 1, 1015);
    put_work(&file, 5);
    put_marker(&file, 2, 3000);
    put_work(&file, 5);
    put_exit(&file, 1, 5000);
    assert_waits(&file, "1 after 0 15\n1 sleep 100000ns\n");
}
END_TEST

START_TEST(the_order_survives_conversion_and_a_checkpoint) {
    write_file("order.txt", "varisim-trace 2 recorded lacks locks\nthread\ncompute 9000\n"
                            "thread\nafter 0 6000\ncompute 9000\nthread\nafter 1 end\ncompute 5\n");
    ck_assert_int_eq(shell("varisim trace convert order.txt -o order.vst").status, 0);
    ck_assert_str_eq(shell("varisim trace dump order.vst").out,
                     shell("varisim trace dump order.txt").out);
    json_t *run = shell_json("varisim checkpoint order.vst --skip 1000 -o saved >&2 && varisim run "
                             "order.vst --checkpoint saved --set core.model=blocking --json");
    ck_assert_double_gt(number_at(run, "runs/0/metrics/cycles"), 14000);
    write_file("absent.txt", "compute\nafter 1 5\n");
    assert_refused("absent.txt", ":2: there is no thread 1");
}
END_TEST

START_TEST(threads_that_follow_each_other_deadlock_unless_recorded) {
    const char *threads = "thread\nafter 1 5\ncompute 9\nthread\nafter 0 5\ncompute 9\n";
    write_file("typed.txt", threads);
    assert_contains(shell("varisim run typed.txt 2>&1").out, "which has run 0 of 5 instructions");
    struct shell_result result =
        shell("(echo varisim-trace 2 recorded; cat typed.txt) | varisim run - 2>&1");
    ck_assert_int_eq(result.status, 0);
    assert_contains(result.out, "cut a wait short");
}
END_TEST

TEST_MAIN(a_futex_waits_for_the_wake_on_its_address,
          a_thread_starts_after_its_clone_and_a_join_waits_for_its_end,
          other_long_calls_follow_timestamps_or_else_sleep,
          the_order_survives_conversion_and_a_checkpoint,
          threads_that_follow_each_other_deadlock_unless_recorded)
