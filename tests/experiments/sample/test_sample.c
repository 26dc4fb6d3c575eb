#include "base/allocate.h"
#include "tests/support/harness.h"

#include <string.h>

#define PHASES "phases.txt --set cores=1 --set l2.size=256KiB --unit-size 200 --unit-warmup 400"

/* 600,000 instructions, in which computing alternates with walking over half of the L2. */
static void write_phases(void) {
    write_file(
        "phases.txt",
        "varisim-trace 1\nthreads 1\nrepeat 30\n"
        "repeat 1000\ncompute 9\nmultiply reads r1 writes r1\nend\n"
        "repeat 1000\ncompute 9\nload 0x100000 stride 64 span 128KiB reads r1 writes r1\nend\n"
        "end\n");
}

static double full_cpi(const char *arguments) {
    return number_at(shell_json("varisim run --json %s", arguments), "runs/0/metrics/cpi");
}

static void assert_holds(json_t *interval, double truth) {
    ck_assert_msg(number_at(interval, "low") <= truth && truth <= number_at(interval, "high"),
                  "%g is outside [%g, %g]", truth, number_at(interval, "low"),
                  number_at(interval, "high"));
}

static void assert_refused(const char *arguments, const char *cause) {
    struct shell_result result = shell("varisim sample %s", arguments);
    ck_assert_msg(result.status == 2 && !*result.out, "%s gave %d", arguments, result.status);
    assert_contains(result.err, cause);
}

START_TEST(each_method_holds_the_full_run) {
    write_phases();
    double truth = full_cpi("phases.txt --set cores=1 --set l2.size=256KiB");
    const char *const methods[] = {"stratified", "systematic", "random"};
    for (size_t i = 0; i < COUNT_OF(methods); i++) {
        json_t *result = shell_json("varisim sample " PHASES " --units 211 --confidence 0.999 "
                                    "--method %s --json",
                                    methods[i]);
        assert_holds(json_at(result, "estimates/0/cpi"), truth);
        ck_assert_double_eq(number_at(result, "estimates/0/cpi/n"), 211);
        ck_assert_double_lt(number_at(result, "estimates/0/timed_percent"), 22);
        ck_assert(json_is_null(json_at(result, "speedup")));
    }
    json_t *cold = shell_json("varisim sample " PHASES
                              " --units 30 --warming bounded --warm-distance 0 --json");
    ck_assert_double_gt(number_at(cold, "estimates/0/cpi/value"), 1.5 * truth);
    ck_assert_uint_gt(json_array_size(json_at(cold, "warnings")), 0);
}

START_TEST(matched_units_need_fewer_for_a_speedup) {
    write_phases();
    json_t *result =
        shell_json("varisim sample " PHASES " --vary l2.latency=20,16 --confidence 0.999 --json");
    assert_holds(json_at(result, "speedup"),
                 full_cpi("phases.txt --set cores=1 --set l2.size=256KiB --set l2.latency=20") /
                     full_cpi("phases.txt --set cores=1 --set l2.size=256KiB --set l2.latency=16"));
    ck_assert_double_gt(number_at(result, "speedup/low"), 1);
    ck_assert_double_lt(2 * number_at(result, "speedup/units_needed"),
                        number_at(result, "speedup/units_needed_for_cpi"));
    struct shell_result text =
        shell("varisim sample " PHASES " --vary l2.latency=20,16 --details --csv units.csv");
    assert_contains(text.out, "times fewer");
    assert_contains(read_file("units.csv"), "start,l2.latency=20,l2.latency=16");
}

/* In a direct-mapped L2 that the data half fill, two page placements differ by several per cent. */
START_TEST(a_parameter_without_effect_does_not_win) {
    write_phases();
    for (int seed = 1; seed <= 3; seed++) {
        json_t *result =
            shell_json("varisim sample " PHASES " --set l2.ways=1 --units 100 --seed %d "
                       "--vary fp_sqrt.latency=20,25,30 --json",
                       seed);
        ck_assert(json_is_null(json_at(result, "winner")));
        ck_assert_double_eq(number_at(result, "speedups/0/value"), 1);
        ck_assert_double_eq(number_at(result, "speedups/1/value"), 1);
        assert_contains(json_string_value(json_at(result, "sentence")), "No machine is shown");
        assert_contains(json_string_value(json_at(result, "placement")),
                        "share one page placement");
    }
}

START_TEST(the_sentence_names_the_winner_and_the_next) {
    write_phases();
    const char *text = shell("varisim sample " PHASES " --vary l2.latency=30,10,20 --quiet").out;
    assert_contains(text, "l2.latency=10 is the fastest of 3 machines");
    assert_contains(text, "l2.latency=20 is 0.");
    assert_contains(text, "] times as fast as l2.latency=10 (95% confidence over all pairs");
    ck_assert_ptr_eq(strchr(text, '\n'), text + strlen(text) - 1);
}

START_TEST(a_pilot_chooses_the_units) {
    write_phases();
    json_t *result = shell_json("varisim sample " PHASES " --warmup 50K --error 4 --json");
    ck_assert_double_gt(number_at(result, "sampling/pilots/0/error_percent"), 4);
    ck_assert_double_le(number_at(result, "estimates/0/cpi/error_percent"), 4);
    ck_assert_double_gt(number_at(result, "estimates/0/cpi/error_percent"), 3);
    assert_contains(shell("varisim sample " PHASES " --error 0.1").out, "was not reached");
}

START_TEST(phases_favour_more_units) {
    write_phases();
    json_t *result = shell_json("varisim sample " PHASES " --autocorrelation --json");
    json_t *analysis = json_at(result, "estimates/0/autocorrelation");
    ck_assert_double_gt(number_at(analysis, "lags/0"), 0.8);
    ck_assert_str_eq(json_string_value(json_at(analysis, "verdict")), "more");
    write_file("flip.txt", "varisim-trace 1\nthreads 1\nrepeat 300\ncompute 200\n"
                           "repeat 200\nmultiply reads r1 writes r1\nend\nend\n");
    assert_contains(shell("varisim sample flip.txt --set core.rob=8 --warmup 2000 --unit-size 200 "
                          "--autocorrelation")
                        .out,
                    "Longer units pay better");
}

START_TEST(waits_between_units_still_count) {
    write_file("nap.txt", "varisim-trace 1\nthreads 1\nrepeat 3000\ncompute 50\nend\nsleep 1ms\n"
                          "repeat 3000\ncompute 50\nend\n");
    json_t *result = shell_json("varisim sample nap.txt --units 30 --json");
    double truth = full_cpi("nap.txt");
    ck_assert_double_gt(truth, 6);
    ck_assert_double_eq_tol(number_at(result, "estimates/0/cpi/value"), truth, 0.01 * truth);
}

START_TEST(stored_passes_give_the_same_answer) {
    write_phases();
    double values[3];
    for (size_t i = 0; i < COUNT_OF(values); i++)
        values[i] = number_at(
            shell_json("varisim sample " PHASES " --out runs --json --seed %d", i < 2 ? 1 : 2),
            "estimates/0/cpi/value");
    ck_assert(values[0] == values[1] && values[1] != values[2]);
}

START_TEST(what_cannot_be_sampled_is_refused) {
    write_phases();
    assert_refused("phases.txt --units 301", "too short: it has 600000 instructions");
    assert_refused("phases.txt --unit-size 1M", "too short");
    assert_refused("phases.txt --instructions 1M", "too short");
    assert_refused("phases.txt --units 5", "--units");
    assert_refused("phases.txt --units 50 --error 2", "leave out --units");
    assert_refused("phases.txt --warming l2 --error 0.5", "needs --warming full");
    assert_refused("phases.txt --transactions 5", "counted in instructions");
    assert_refused("phases.txt --vary l1d.ways=2,7", "l1d.size");
    assert_refused("false-sharing", "several threads");
    assert_refused("phases.txt phases.txt", "several threads or processes");
}

TEST_MAIN(each_method_holds_the_full_run, matched_units_need_fewer_for_a_speedup,
          a_parameter_without_effect_does_not_win, the_sentence_names_the_winner_and_the_next,
          a_pilot_chooses_the_units, phases_favour_more_units, waits_between_units_still_count,
          stored_passes_give_the_same_answer, what_cannot_be_sampled_is_refused)
