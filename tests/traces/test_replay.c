/* On blocking cores at 1 GHz, an instruction takes a cycle and a cycle a nanosecond. */
#include "experiments/machines/machines.h"
#include "sim/machine.h"
#include "tests/traces/examples.h"

#define MACHINE "--set core.model=blocking --set clock=1GHz"
enum { SLACK = 9000 }; /* for misses, wake-ups and switches */

static void assert_takes(const char *text, double cycles) {
    write_file("trace.txt", text);
    json_t *result = shell_json("varisim run trace.txt " MACHINE " --json");
    double taken = number_at(result, "runs/0/metrics/cycles");
    ck_assert_msg(taken >= cycles && taken < cycles + SLACK, "%.0f cycles for:\n%s", taken, text);
}

START_TEST(a_lock_excludes_but_readers_share) {
    assert_takes("threads 3\nlock a\ncompute 20000\nunlock a\n", 60000);
    assert_takes("threads 3\nread-lock a\ncompute 20000\nunlock a\n", 20000);
    assert_takes("threads 2\nread-lock a\ncompute 20000\nunlock a\n"
                 "thread\ncompute 2000\nlock a\ncompute 20000\nunlock a\n",
                 40000);
}
END_TEST

/* In the order of the file, thread 1 would end at 90000. */
START_TEST(whoever_comes_first_gets_the_lock) {
    assert_takes("thread\ncompute 40000\nlock a\nunlock a\n"
                 "thread\nlock a\nunlock a\ncompute 50000\n",
                 50000);
}
END_TEST

START_TEST(barriers_and_signals_hold_threads_back) {
    assert_takes("thread\ncompute 30000\nbarrier b\nthread\nbarrier b\ncompute 20000\n", 50000);
    assert_takes("thread\nrepeat 3\ncompute 20000\nsignal s\nend\n"
                 "thread\nwait s 2\ncompute 40000\n",
                 80000);
}
END_TEST

START_TEST(sleep_and_io_take_their_time) {
    assert_takes("compute\nsleep 50us\ncompute\n", 50000);
    assert_takes("compute\nio 64KiB\ncompute\n", 20000 + 65536 / 2.147483648 - 1);
}
END_TEST

START_TEST(only_the_region_is_timed) {
    assert_takes("threads 2\ncompute 1M\nbarrier b\nregion-begin\ncompute 20000\nregion-end\n",
                 18000);
}
END_TEST

START_TEST(a_deadlock_says_who_waits_for_what) {
    struct shell_result result = shell("varisim run deadlock");
    ck_assert_int_eq(result.status, 4);
    assert_contains(result.err, "thread 0 waits for lock 'checking', held by thread 1");
    assert_contains(result.err, "thread 1 waits for lock 'savings', held by thread 0");
    write_file("lonely.txt", "thread\nbarrier b 3\nthread\nwait s 2\n");
    result = shell("varisim run lonely.txt");
    ck_assert_int_eq(result.status, 4);
    assert_contains(result.err, "waits at barrier 'b', which has had 1 of 3 arrivals");
    assert_contains(result.err, "waits on 's', which has had 0 of 2 signals");
}
END_TEST

START_TEST(a_recording_goes_on_and_warns_instead) {
    shell("varisim trace dump deadlock | sed '1s/$/ recorded/' > recorded.txt");
    struct shell_result result = shell("varisim run recorded.txt 2>&1");
    ck_assert_int_eq(result.status, 0);
    assert_contains(result.out, "cut a wait short to avoid a deadlock");
}
END_TEST

START_TEST(seeds_disagree_only_when_perturbed) {
    for (int most = 0; most <= 4; most += 4) {
        json_t *result = shell_json("varisim run contended-lock --transactions 100 --runs 2 --json "
                                    "--set perturb.max=%d",
                                    most);
        ck_assert_int_eq(
            json_equal(json_at(result, "runs/0/metrics"), json_at(result, "runs/1/metrics")),
            most == 0);
    }
}
END_TEST

static uint64_t transactions_to_the_end(struct machine *machine) {
    struct counters before, after;
    struct error error;
    machine_counters(machine, &before);
    ck_assert_int_eq(machine_advance(machine, (struct span){.mode = MODE_SKIP}, &error),
                     STOP_FINISHED);
    machine_counters(machine, &after);
    machine_destroy(machine);
    return counters_total(&after, COUNT_TRANSACTIONS) - counters_total(&before, COUNT_TRANSACTIONS);
}

START_TEST(a_copy_and_a_checkpoint_go_on_from_the_same_place) {
    struct trace *trace = open_trace(SOURCE_DIR "/traces/samples/contended-lock.txt");
    struct source *first = trace_source(trace), *second = trace_source(trace);
    trace_close(trace);
    struct config config;
    struct error error;
    ck_assert(machine_resolve(&(struct machine_options){0}, &config, &error));
    struct machine *machine = machine_create(&config, &first, 1, 1);
    struct machine *loaded = machine_create(&config, &second, 1, 1);
    ck_assert_int_eq(machine_advance(machine, (struct span){.transactions = 30}, &error),
                     STOP_LIMIT);
    struct buffer state = {0};
    machine_save(machine, &state);
    const uint8_t *bytes = (const uint8_t *)state.data;
    ck_assert(machine_load(loaded, &(struct cursor){bytes, bytes + state.size, false}, &error));
    ck_assert_uint_eq(transactions_to_the_end(machine_copy(machine)), 450);
    ck_assert_uint_eq(transactions_to_the_end(machine), 450);
    ck_assert_uint_eq(transactions_to_the_end(loaded), 450);
    buffer_free(&state);
}
END_TEST

START_TEST(the_samples_show_what_they_say) {
    json_t *shared = shell_json("varisim run false-sharing --transactions 2000 --json");
    json_t *padded = shell_json("varisim run padded --transactions 2000 --json");
    ck_assert_double_gt(number_at(shared, "runs/0/metrics/cycles"),
                        1.1 * number_at(padded, "runs/0/metrics/cycles"));
    json_t *recorded = shell_json("varisim run oltp-recorded --transactions 20 --runs 2 --json");
    ck_assert_double_ne(number_at(recorded, "runs/0/metrics/cycles"),
                        number_at(recorded, "runs/1/metrics/cycles"));
}
END_TEST

TEST_MAIN(a_lock_excludes_but_readers_share, whoever_comes_first_gets_the_lock,
          barriers_and_signals_hold_threads_back, sleep_and_io_take_their_time,
          only_the_region_is_timed, a_deadlock_says_who_waits_for_what,
          a_recording_goes_on_and_warns_instead, seeds_disagree_only_when_perturbed,
          a_copy_and_a_checkpoint_go_on_from_the_same_place, the_samples_show_what_they_say)
