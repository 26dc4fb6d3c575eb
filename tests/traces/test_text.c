#include "base/allocate.h"
#include "tests/traces/examples.h"
#include "traces/census.h"

START_TEST(addresses_follow_thread_and_iteration) {
    struct trace *trace = open_text("threads 2\nrepeat 2\nrepeat 2\n"
                                    "load 0x1000 per-thread 1KiB stride 64 span 192\nend\nend\n");
    static const uint64_t expected[] = {0x1400, 0x1440, 0x1480, 0x1400};
    struct uop uops[4];
    ck_assert_uint_eq(uops_of(trace, 1, uops, 4), 4);
    for (size_t i = 0; i < 4; i++) ck_assert_uint_eq(uops[i].address, expected[i]);
    trace_close(trace);
}
END_TEST

START_TEST(equal_seeds_give_equal_random_addresses) {
    struct trace *trace = open_text("repeat 100\nload 0x1000 random 4KiB seed 1\n"
                                    "store 0x1000 random 4KiB seed 1\nend\n");
    struct uop uops[200];
    size_t moves = 0;
    ck_assert_uint_eq(uops_of(trace, 0, uops, 200), 200);
    for (size_t i = 0; i < 200; i += 2) {
        ck_assert_uint_eq(uops[i].address, uops[i + 1].address);
        ck_assert_uint_lt(uops[i].address - 0x1000, 4096);
        moves += i && uops[i].address != uops[i - 1].address;
    }
    ck_assert_uint_gt(moves, 90);
    trace_close(trace);
}
END_TEST

START_TEST(branches_are_taken_as_told) {
    struct trace *trace = open_text("repeat 1000\nbranch every 4\nbranch chance 30%\nend\n");
    static struct uop uops[2000];
    size_t taken[2] = {0};
    uops_of(trace, 0, uops, 2000);
    for (size_t i = 0; i < 2000; i++) taken[i % 2] += uops[i].flags & UOP_TAKEN;
    ck_assert_uint_eq(taken[0], 250);
    ck_assert_double_eq_tol(taken[1], 300, 50);
    ck_assert_uint_ne(uops[0].pc, uops[1].pc);
    trace_close(trace);
}
END_TEST

START_TEST(a_huge_repeat_is_counted_without_being_expanded) {
    struct trace *trace = open_text("threads 3\nrepeat 1M\nlock a\nrepeat 1M\ncompute 7\n"
                                    "+ load 8\nend\nunlock a\ntransaction\nend\n");
    struct census census;
    struct error error;
    ck_assert(trace_census(trace, &census, &error));
    ck_assert_uint_eq(trace_facts(trace)->instructions, 21000006000000);
    ck_assert_uint_eq(census.total.instructions, 21000006000000);
    ck_assert_uint_eq(census.threads[2].uops[UOP_LOAD], 1000000000000);
    ck_assert_uint_eq(census.total.events[EVENT_TRANSACTION], 3000000);
    census_free(&census);
    trace_close(trace);
}
END_TEST

START_TEST(ordinary_spellings_read_alike) {
    static const char *const spellings[] = {
        "\xef\xbb\xbfthread 0\r\nlock a\r\nload 4096 writes r1\r\nsleep 2us\r\nunlock a",
        "THREAD 0:\n\tLock a  # mine\n\n\tLOAD 0x1000, writes=R1 // first\nsleep 2 us\nunlock A\n",
        "lock a\rload\302\2404KiB writes r1 ; first\rsleep 2000ns\runlock a\r"};
    const char *clean = "lock a\nload 0x1000 writes r1\nsleep 2000ns\nunlock a\n";
    struct trace *expected = open_text(clean);
    for (size_t i = 0; i <= COUNT_OF(spellings); i++) {
        write_file("variant", i < COUNT_OF(spellings) ? spellings[i] : clean);
        if (i == COUNT_OF(spellings)) shell("iconv -t UTF-16 variant > wide && mv wide variant");
        struct trace *trace = open_trace("variant");
        ck_assert_uint_eq(digest_of(trace), digest_of(expected));
        trace_close(trace);
    }
    trace_close(expected);
}
END_TEST

START_TEST(mistakes_name_their_line) {
    static const char *const cases[][2] = {
        {"compute\nlaod 8\n", ":2: unknown operation 'laod'; did you mean 'load'?"},
        {"load\n", ":1: 'load' needs an address"},
        {"load 8 strid 4\n", ":1: 'load' has no option 'strid'"},
        {"compute reads r256\n", "r1 to r255"},
        {"compute -3\n", ":1: expected a count"},
        {"branch\n", "a branch needs one of"},
        {"compute\nsleep 5\n", ":2: 'sleep' needs a time"},
        {"compute\nunlock a\n", ":2: unbalanced lock: thread 0 does not hold 'a'"},
        {"lock a\nlock a\n", ":2: unbalanced lock: thread 0 has held 'a' since line 1"},
        {"thread 1\nlock a\ncompute\n", ":2: unbalanced lock: thread 1 never unlocks 'a'"},
        {"repeat 2\nlock a\nend\nunlock a\n", ":2: unbalanced lock: 'a' is not released"},
        {"compute\nrepeat 2\ncompute\n", ":2: this repeat has no 'end'"},
        {"compute\nend\n", ":2: there is no repeat"},
        {"+ load 8\n", ":1: '+' adds one operation"},
        {"threads 5000\n", "at most 4096 threads"},
        {"repeat 1e9\nrepeat 1e9\ncompute\nend\nend\n", ":2: the trace would be longer"},
        {"# nothing\nthread 0\n", "empty"},
        {"load 0 size 65\n", "the limit is 64"},
        {"load 0 size 0\n", "at least 1"},
        {"varisim-trace 3\ncompute\n", "version 3"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_file("bad.txt", cases[i][0]);
        assert_refused("bad.txt", cases[i][1]);
    }
}
END_TEST

START_TEST(endless_input_meets_a_limit) {
    shell("yes 'repeat 1' | head -n 100 > deep");
    assert_refused("deep", ":65: repeats nest at most 64 deep");
    struct shell_result result = shell("tr '\\0' x < /dev/zero | varisim trace info -");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "standard input:1:");
}
END_TEST

START_TEST(a_dump_reads_back_as_it_was) {
    for (uint64_t seed = 0; seed < 4; seed++) {
        struct trace *trace = random_trace(seed, 1 + seed, 3000, 200);
        struct trace *again = open_text(text_of(trace));
        ck_assert_uint_eq(digest_of(again), digest_of(trace));
        ck_assert_uint_eq(trace_facts(again)->instructions, trace_facts(trace)->instructions);
        trace_close(again);
        trace_close(trace);
    }
}
END_TEST

TEST_MAIN(addresses_follow_thread_and_iteration, equal_seeds_give_equal_random_addresses,
          branches_are_taken_as_told, a_huge_repeat_is_counted_without_being_expanded,
          ordinary_spellings_read_alike, mistakes_name_their_line, endless_input_meets_a_limit,
          a_dump_reads_back_as_it_was)
