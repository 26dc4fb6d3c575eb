#include "tests/sim/simulate.h"

#define FREE_SWITCHES PAPER "os.switch_cost=0 os.wake_latency=0 core.model=blocking "

START_TEST(threads_share_a_core_by_the_quantum) {
    const char *trace = "threads 2\ncompute 100000\n";
    struct outcome cheap = simulate(FREE_SWITCHES "os.quantum=10000", trace);
    struct outcome dear = simulate(FREE_SWITCHES "os.quantum=10000 os.switch_cost=500", trace);
    ck_assert_double_eq_tol(metric_of(&cheap, "os.preemptions"), 19, 2);
    ck_assert_double_eq_tol(metric_of(&cheap, "cycles"), 200000, 300);
    ck_assert_double_eq(metric_of(&dear, "cycles"),
                        metric_of(&cheap, "cycles") + 500 * metric_of(&dear, "os.switches"));
}

START_TEST(threads_spread_over_64_cores) {
    struct outcome outcome = simulate(FREE_SWITCHES "cores=64", "threads 64\ncompute 100000\n");
    ck_assert_double_lt(metric_of(&outcome, "cycles"), 102000);
    ck_assert_double_eq(metric_of(&outcome, "core63.instructions"), 100000);
}

START_TEST(an_idle_core_takes_over_a_waiting_thread) {
    struct outcome outcome = simulate(FREE_SWITCHES "cores=2 os.quantum=1000",
                                      "thread 0\ncompute 50000\nthread 1\ncompute 5000\n"
                                      "thread 2\ncompute 50000\n");
    ck_assert_double_ge(metric_of(&outcome, "os.migrations"), 1);
    ck_assert_double_lt(metric_of(&outcome, "cycles"), 56000);
}

START_TEST(a_sleeping_thread_leaves_its_core_to_another) {
    struct outcome outcome =
        simulate(FREE_SWITCHES, "thread 0\nsleep 50us\ncompute 1000\nthread 1\ncompute 90000\n");
    ck_assert_double_eq_tol(metric_of(&outcome, "cycles"), 101000, 300);
}

START_TEST(a_lock_serialises_its_holders) {
    struct outcome outcome =
        simulate(FREE_SWITCHES "cores=4", "threads 4\nlock a\ncompute 10000\nunlock a\n");
    ck_assert_double_eq_tol(metric_of(&outcome, "cycles"), 40500, 500);
    ck_assert_double_ge(metric_of(&outcome, "os.blocks"), 3);
}

START_TEST(a_deadlock_says_who_waits_for_what) {
    struct machine *machine =
        machine_from(PAPER "cores=2",
                     "thread 0\nlock a\ncompute 9000\nlock b\nunlock b\nunlock a\n"
                     "thread 1\nlock b\ncompute 9000\nlock a\nunlock a\nunlock b\n",
                     1);
    struct error error;
    ck_assert_int_eq(machine_advance(machine, (struct span){0}, &error), STOP_DEADLOCK);
    assert_contains(error.text, "thread 0 waits for lock 'b'");
    assert_contains(error.text, "thread 1 waits for lock 'a'");
    machine_destroy(machine);
}

TEST_MAIN(threads_share_a_core_by_the_quantum, threads_spread_over_64_cores,
          an_idle_core_takes_over_a_waiting_thread, a_sleeping_thread_leaves_its_core_to_another,
          a_lock_serialises_its_holders, a_deadlock_says_who_waits_for_what)
