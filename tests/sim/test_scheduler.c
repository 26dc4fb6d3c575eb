#include "base/allocate.h"
#include "tests/sim/simulate.h"

/* Each takes one instruction a cycle. */
static const char *const cores[] = {"core.model=blocking", "core.width=1",
                                    "core.width=1 frontend.lookahead=16"};
#define ON_EACH_CORE for (size_t core = 0; core < COUNT_OF(cores); core++)

static struct outcome with_free_switches(size_t core, const char *settings, const char *trace) {
    char *all =
        format_text(PAPER "os.switch_cost=0 os.wake_latency=0 %s %s", cores[core], settings);
    struct outcome outcome = simulate(all, trace);
    free(all);
    return outcome;
}

START_TEST(threads_share_a_core_by_the_quantum) {
    ON_EACH_CORE {
        const char *trace = "threads 2\ncompute 100000\n";
        struct outcome cheap = with_free_switches(core, "os.quantum=10000", trace);
        struct outcome dear =
            with_free_switches(core, "os.quantum=10000 os.switch_cost=500", trace);
        ck_assert_double_eq_tol(metric_of(&cheap, "os.preemptions"), 19, 2);
        ck_assert_double_eq_tol(metric_of(&cheap, "cycles"), 200000, 300);
        ck_assert_double_eq_tol(metric_of(&dear, "cycles"),
                                metric_of(&cheap, "cycles") + 500 * metric_of(&dear, "os.switches"),
                                10);
    }
}

START_TEST(threads_spread_over_64_cores) {
    ON_EACH_CORE {
        struct outcome outcome =
            with_free_switches(core, "cores=64", "threads 64\ncompute 100000\n");
        ck_assert_double_lt(metric_of(&outcome, "cycles"), 102000);
        ck_assert_double_eq(metric_of(&outcome, "core63.instructions"), 100000);
    }
}

START_TEST(an_idle_core_takes_over_a_waiting_thread) {
    ON_EACH_CORE {
        struct outcome outcome =
            with_free_switches(core, "cores=2 os.quantum=1000",
                               "thread 0\ncompute 50000\nthread 1\ncompute 5000\n"
                               "thread 2\ncompute 50000\n");
        ck_assert_double_ge(metric_of(&outcome, "os.migrations"), 1);
        ck_assert_double_lt(metric_of(&outcome, "cycles"), 56000);
    }
}

START_TEST(a_sleeping_thread_leaves_its_core_to_another) {
    ON_EACH_CORE {
        struct outcome outcome = with_free_switches(
            core, "", "thread 0\nsleep 50us\ncompute 1000\nthread 1\ncompute 90000\n");
        ck_assert_double_eq_tol(metric_of(&outcome, "cycles"), 101000, 300);
    }
}

START_TEST(a_lock_serialises_its_holders) {
    ON_EACH_CORE {
        struct outcome outcome =
            with_free_switches(core, "cores=4", "threads 4\nlock a\ncompute 10000\nunlock a\n");
        ck_assert_double_eq_tol(metric_of(&outcome, "cycles"), 40500, 500);
        ck_assert_double_ge(metric_of(&outcome, "os.blocks"), 3);
    }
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
