/* Traces are profiled by address; and what a profile says of differences and of variability. */
#include "base/allocate.h"
#include "base/json.h"
#include "tests/experiments/profile/profiles.h"

#define LOCKED "contended-lock --transactions 60"

START_TEST(the_parts_add_up_on_every_kind_of_core) {
    expect_exact_profile(LOCKED);
    expect_exact_profile("--set core.model=blocking --warmup 3K --instructions 9K false-sharing");
    expect_exact_profile(
        "-c champsim-default --warm-once --warmup 3K --instructions 9K contended-lock");
}
END_TEST

START_TEST(locks_and_lines_of_traces) {
    json_t *first =
        json_at(shell_json("varisim profile contended-lock --by lock --runs 2 --json"), "rows/0");
    expect_text(first, "name", "table");
    expect_near(first, "metrics/acquisitions", 8 * 60);
    first =
        json_at(shell_json("varisim profile barrier-phases --by lock --runs 2 --json"), "rows/0");
    expect_near(first, "metrics/contended_percent", 75);
    const char *command = "varisim profile --transactions 800 --by cache-line --runs 2";
    first = json_at(shell_json("%s false-sharing --json", command), "rows/0");
    expect_text(first, "name", "0x10000");
    expect_text(first, "sharing", "false");
    assert_contains(shell("%s padded", command).out, "No cache line moved");
}
END_TEST

START_TEST(a_parameter_with_no_effect_has_no_cause) {
    size_t wrong = 0, i;
    for (int seed = 1; seed < 100; seed += 10) {
        json_t *found =
                   shell_json("varisim profile contended-lock --transactions 12 --runs 8 --seed %d "
                              "--vary fp_sqrt.latency=20,30 --json",
                              seed),
               *row;
        bool changed = false;
        json_array_foreach(json_at(found, "rows"), i, row) changed |=
            json_is_true(json_at(row, "changed"));
        wrong += changed;
    }
    ck_assert_uint_le(wrong, 2); /* at 5%, more has a chance of 1.2% */
}
END_TEST

/* One load misses to memory, and has all of the noise; the other instructions are steady. */
static const char two_loops[] =
    "varisim-trace 1\nthreads 1\n"
    "  repeat 300\n    load 0x100000 stride 4096 pc 0x400010 reads r1 writes r1\n  end\n"
    "  repeat 3000\n    compute 10\n  end\n";

START_TEST(the_cause_of_a_difference_and_of_the_spread) {
    write_file("t.txt", two_loops);
    json_t *one =
        shell_json("varisim profile t.txt --runs 12 --set memory.model=fixed --json | tee a.json");
    const char *load = text_at(one, "rows/0/name");
    expect_near(one, "rows/0/metrics/instructions", 300);
    expect_text(one, "variability/0/name", load);
    ck_assert_double_eq_tol(number_at(one, "variability/0/share/value"), 100, 15);
    ck_assert_double_lt(number_at(one, "rows/0/share/low"), number_at(one, "rows/0/share/value"));
    json_t *two = shell_json("varisim profile t.txt --runs 6 --vary "
                             "memory.controller_latency=200,20 --json | tee b.json");
    expect_text(two, "rows/0/name", load);
    ck_assert_double_lt(number_at(two, "rows/0/difference/high"), 0);
    assert_contains(text_at(two, "sentence"), "mostly waiting for memory");
    expect_text(shell_json("varisim profile t.txt --runs 4 --vary clock=2GHz,4GHz --json"), "unit",
                "ns");
    shell("varisim report a.json -o a.html; varisim report b.json -o b.html");
    assert_contains(read_file("a.html"), "Flame graph");
    assert_contains(read_file("b.html"), "Differential flame graph");
}
END_TEST

START_TEST(the_result_does_not_depend_on_the_jobs) {
    const char *command = "varisim profile " LOCKED " --runs 4 --by cache-line --csv -";
    ck_assert_str_eq(shell("%s -j 1", command).out, shell("%s -j 3", command).out);
}
END_TEST

START_TEST(what_cannot_be_profiled_is_refused) {
    expect_refusal(shell("varisim profile padded --vary l2.ways=2,4,8"), "there are 3");
    expect_refusal(shell("varisim profile padded --vary l2.ways=2,4 --callgrind x"), "one case");
    expect_refusal(shell("varisim profile padded --runs auto"), "takes a number");
    expect_refusal(shell("varisim profile padded --versus missing"), "--versus");
    ck_assert_int_eq(shell("varisim profile deadlock --folded x").status, 4);
    ck_assert(!path_exists("x"));
}
END_TEST

TEST_MAIN(the_parts_add_up_on_every_kind_of_core, locks_and_lines_of_traces,
          a_parameter_with_no_effect_has_no_cause, the_cause_of_a_difference_and_of_the_spread,
          the_result_does_not_depend_on_the_jobs, what_cannot_be_profiled_is_refused)
