#include "base/allocate.h"
#include "tests/support/harness.h"

#include <math.h>

#define UNCERTAINTY "varisim uncertainty "
#define EXAMPLES SOURCE_DIR "/configs/uncertainty/"

#define assert_near(value, expected, share)                                                        \
    ck_assert_double_eq_tol(value, expected, (share)*fabs(expected))

START_TEST(the_cmp_model_of_the_paper) {
    json_t *result = shell_json(UNCERTAINTY EXAMPLES "cmp.ini --json");
    ck_assert_double_le(number_at(result, "simulations"), 95);
    assert_near(number_at(result, "outputs/0/mean"), 0.437551, 0.002);
    assert_near(number_at(result, "outputs/0/sd"), 0.099488, 0.02);
    ck_assert_uint_eq(json_array_size(json_at(result, "warnings")), 0);
    json_t *drawn =
        shell_json(UNCERTAINTY EXAMPLES "cmp.ini --method monte-carlo --runs 20K --json");
    ck_assert_double_eq(number_at(drawn, "simulations"), 20000);
    ck_assert_double_lt(number_at(drawn, "outputs/0/mean_interval/low"), 0.437551);
    ck_assert_double_gt(number_at(drawn, "outputs/0/mean_interval/high"), 0.437551);
    assert_near(number_at(result, "thresholds/0/probability"),
                number_at(drawn, "thresholds/0/probability"), 0.03);
}
END_TEST

START_TEST(the_dram_experiment_of_the_paper) {
    shell("awk 'BEGIN { for (i = 0; i < 500; i++) printf \"%%x %%s %%d\\n\", "
          "i * i * 7919 %% 9973 * 4096, i %% 3 ? \"READ\" : \"WRITE\", 12 * i }' > trace");
    json_t *chaos = shell_json(UNCERTAINTY EXAMPLES "dram.ini trace --json");
    json_t *drawn = shell_json(UNCERTAINTY EXAMPLES
                               "dram.ini trace --method monte-carlo --samples 5000 --json");
    ck_assert_double_le(number_at(chaos, "rule/nodes"), 60);
    for (size_t i = 0; i < 4; i++)
        assert_near(number_at(json_array_get(json_at(chaos, "outputs"), i), "mean"),
                    number_at(json_array_get(json_at(drawn, "outputs"), i), "mean"), 0.01);
}
END_TEST

/* Sobol's product of (2 x + a) / (1 + a), each factor with a variance of 1 / (3 (1 + a)^2). */
START_TEST(known_sobol_indices_and_quantiles) {
    json_t *result = shell_json(
        UNCERTAINTY "--formula 'g = 2*x * (2*y + 1)/2 * (2*z + 3)/4' --formula 'twice = 2 * x' "
                    "--param 'x ~ uniform(0, 1)' --param 'y ~ uniform(0, 1)' --order 3 "
                    "--param 'z ~ uniform(0, 1)' --threshold 'twice > 0.5 and y < 0.5' --json");
    const double x = 1 / 3.0, y = 1 / 12.0, z = 1 / 48.0, all = (1 + x) * (1 + y) * (1 + z) - 1;
    assert_near(number_at(result, "outputs/0/sd"), sqrt(all), 1e-9);
    assert_near(number_at(result, "outputs/0/sobol/0/first_order"), x / all, 1e-9);
    assert_near(number_at(result, "outputs/0/sobol/1/total"), y * (1 + x) * (1 + z) / all, 1e-9);
    assert_near(number_at(result, "outputs/0/sobol/2/first_order"), z / all, 1e-9);
    assert_near(number_at(result, "outputs/1/quantiles/4/value"), 1.5, 0.01);
    assert_near(number_at(result, "outputs/1/histogram/20/share"), 0.02, 0.1);
    assert_near(number_at(result, "thresholds/0/probability"), 0.375, 0.02);
}
END_TEST

START_TEST(a_bad_fit_is_told_and_a_constant_is_none) {
    struct shell_result result = shell(UNCERTAINTY "--formula 'x > 1' --param 'x ~ normal(0, 1)'");
    ck_assert_int_eq(result.status, 0);
    assert_contains(result.out, "The surrogate fits value badly");
    json_t *constant = shell_json(UNCERTAINTY "--formula 0.1 --param 'x ~ normal(0, 1)' --json");
    ck_assert_double_eq(number_at(constant, "outputs/0/sd"), 0);
    ck_assert(json_is_null(json_at(constant, "outputs/0/sobol/0/total")));
    ck_assert_uint_eq(json_array_size(json_at(constant, "warnings")), 0);
}
END_TEST

#define MACHINE                                                                                    \
    UNCERTAINTY "loads.txt --set memory.model=fixed --set cores=1 --set l2.size=64KiB --json "     \
                "--set core.model=blocking --param 'memory.latency ~ binomial(200, 0.5)' "         \
                "--metric cycles,l2.misses "

START_TEST(seed_noise_stands_apart_and_runs_resume) {
    shell("(echo varisim-trace 1; echo threads 1; seq -f 'load %%.0f' 64 64 6400) > loads.txt");
    json_t *result = shell_json(MACHINE "--runs 8 --out runs");
    /* Each miss adds the latency, whose sd is sqrt(50), and its own 0 to 4, whose sd is sqrt(2). */
    double misses = number_at(result, "outputs/1/mean");
    assert_near(number_at(result, "outputs/0/sd"), misses * sqrt(50), 0.03);
    assert_near(number_at(result, "outputs/0/seed_sd"), sqrt(2 * misses), 0.25);
    ck_assert_double_eq(number_at(result, "simulations"),
                        8 * json_array_size(json_at(result, "points")));
    const char *stored = shell("rm runs/result.json; cat runs/* | cksum").out;
    json_t *again = shell_json(MACHINE "--runs 8 --out runs -j 1");
    ck_assert(json_equal(json_at(result, "outputs"), json_at(again, "outputs")));
    ck_assert_str_eq(stored, shell("rm runs/result.json; cat runs/* | cksum").out);
    ck_assert(
        json_is_null(json_at(shell_json(MACHINE "--set perturb.max=0"), "outputs/0/seed_sd")));
}
END_TEST

#define WALK                                                                                       \
    UNCERTAINTY "walk.txt --set cores=1 --set l2.size=128KiB --set l2.ways=1 --set l1d.size=4KiB " \
                "--param 'fp_sqrt.latency ~ discrete_uniform(20, 30)' --json "

START_TEST(a_parameter_without_effect_is_not_ranked) {
    write_file("walk.txt", "varisim-trace 1\nthreads 1\nrepeat 3000\n"
                           "load 0x100000 stride 64 span 64KiB reads r1 writes r1\nend\n");
    static const char *const ways[] = {"--seed 1", "--seed 1000", "--runs 1",
                                       "--runs 1 --set os.pages=random"};
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        json_t *output = json_at(
            shell_json(WALK "--param 'fp_divide.latency ~ discrete_uniform(8, 16)' %s", ways[i]),
            "outputs/0");
        ck_assert(json_is_null(json_at(output, "matters_most")));
        ck_assert(json_is_false(json_at(output, "sobol/0/above_noise")));
        ck_assert(json_is_false(json_at(output, "sobol/1/above_noise")));
        /* Chebyshev: the 5% and 95% quantiles lie within sqrt(20) sd of the mean. */
        ck_assert_double_le(number_at(output, "quantiles/5/value") -
                                number_at(output, "quantiles/1/value"),
                            2 * sqrt(20) * number_at(output, "sd"));
    }
    json_t *result = shell_json(WALK "--param 'l2.latency ~ discrete_uniform(10, 200)'");
    assert_contains(json_string_value(json_at(result, "sentence")), "l2.latency matters most");
    assert_contains(json_string_value(json_at(result, "placement")), "covers placements");
    ck_assert(json_is_false(json_at(result, "outputs/0/sobol/0/above_noise")));
}
END_TEST

#define OUTSIDE UNCERTAINTY "--param 'rob ~ list(64, 128, 256)' --param 'v ~ uniform(0.5, 1.5)' "

START_TEST(an_outside_simulator) {
    ck_assert_int_eq(shell(OUTSIDE "--points points.csv").status, 0);
    assert_contains(read_file("points.csv"), "point,role,weight,rob,v");
    /* Twice each, backwards, 1 above and 1 below rob * v. */
    shell("(echo point,seed,time; tail -n +2 points.csv | tac | awk -F, '{ for (s = -1; s < 2; "
          "s += 2) printf \"%%d,%%d,%%.12g\\n\", $1, s + 2, $4 * $5 + s }') > results.csv");
    json_t *result = shell_json(OUTSIDE "--results results.csv --json");
    ck_assert_uint_eq(json_array_size(json_at(result, "outputs")), 1);
    assert_near(number_at(result, "outputs/0/mean"), 448 / 3.0, 1e-9);
    assert_near(number_at(result, "outputs/0/seed_sd"), sqrt(2), 1e-6);

    shell(OUTSIDE "--formula 'time = rob * v' --csv - | tr ,. ';,' > saved.csv");
    assert_near(number_at(shell_json(OUTSIDE "--results saved.csv --json"), "outputs/0/mean"),
                448 / 3.0, 1e-9);
    assert_contains(shell(OUTSIDE "--results saved.csv --seed 2").err, "but this point has");
    assert_contains(shell("grep -v ^3, results.csv | " OUTSIDE "--results -").err, "point 3 of");
    assert_contains(shell("sed '4s/[^,]*$//' results.csv | " OUTSIDE "--results -").err,
                    ":4: time has no value");
}
END_TEST

START_TEST(what_is_invalid_is_refused_before_any_run) {
    static const char *const cases[][2] = {
        {"padded --param 'l2.latency ~ binomial(4, 0.5)'", "outside that with probability 0.062"},
        {"padded --param 'dram.tCK ~ normal(1.25, 0.5)'", "dram.tCK must be from 0.05 to 100"},
        {"padded --param 'core.rob ~ list(0: 1e-9, 64: 1)'", "it reaches invalid values"},
        {"padded --param 'l2.ways ~ discrete_uniform(1, 8)'", "reach l2.ways=7, which is invalid"},
        {"padded --param 'dram.tRFC ~ list(9, 900)' --param 'dram.tREFI ~ list(900, 9000)'",
         "reach dram.tRFC=900 dram.tREFI=900"},
        {"padded --param 'l2.latency ~ normal(16, 1)'",
         "a continuous distribution gives fractional"},
        {"padded --param 'l2.latency ~ list(10, 12.5)'", "12.5 is fractional"},
        {"padded --param 'l2.latncy ~ list(1, 2)'", "did you mean 'l2.latency'"},
        {"padded --param 'core.model ~ list(0, 1)'", "is no number"},
        {"padded --param 'dram.CL ~ list(9, 10)' --param 'dram.tCL ~ list(9, 10)'", "already has"},
        {"padded --param 'l2.ways ~ list(1, 2)' --metric icp", "unknown metric"},
        {"padded --param 'l2.ways ~ list(1, 2)' --threshold ipc", "expected a condition"},
        {"padded --param 'l2.ways ~ list(1, 2)' --formula 1", "name one model"},
        {"--dram t --param 'l2.ways ~ list(1, 2)'", "only dram. parameters"},
        {"--formula a $(seq -f '--param=a%.0f~list(1,2)' 13)", "the limit of 12 dimensions"},
        {"--formula a1 $(seq -f '--param=a%.0f~beta(1,2)' 9) --order 3", "lower --order"},
        {"--formula x --param 'x ~ normal(0, -1)'", "SD must be above 0"},
        {"--formula x --param 'x ~ normal(inf, 1)'", "--param 'x ~ normal(inf, 1)'"},
        {"--formula x --param 'x ~ binomial(2.5, 0.5)'", "TRIALS must be a whole number"},
        {"--formula x --param 'x ~ uniform(1)'", "expected uniform(LOW, HIGH)"},
        {"--formula x --param 'x ~ nromal(0, 1)'", "did you mean 'normal'"},
        {"--formula x --param 'x ~ list(1: 2, 3)'", "give every value a weight"},
        {"--formula x --param 'x = 3'", "expected KEY ~ DISTRIBUTION"},
        {"--formula y --param 'x ~ list(1, 2)'", "'y' is no parameter"},
        {"--formula x --param 'x ~ list(1, 2)' --warmup 5", "--warmup has no bearing on a formula"},
        {"bad.ini", "bad.ini:3: 'x ~ gamma(1)': expected gamma(SHAPE, SCALE)"}};
    write_file("bad.ini", "format = \"1\"\nformula = 'x'\nparam = x ~ gamma(1)\n");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct shell_result result = shell(UNCERTAINTY "%s --out runs", cases[i][0]);
        assert_contains(result.err, cases[i][1]);
        ck_assert_int_eq(result.status, 2);
        ck_assert(!path_exists("runs"));
    }
    assert_contains(shell(UNCERTAINTY "--formula 'log(x)' --param 'x ~ list(-1, 2)'").err,
                    "value is undefined at x=-1");
}
END_TEST

TEST_MAIN(the_cmp_model_of_the_paper, the_dram_experiment_of_the_paper,
          known_sobol_indices_and_quantiles, a_bad_fit_is_told_and_a_constant_is_none,
          seed_noise_stands_apart_and_runs_resume, a_parameter_without_effect_is_not_ranked,
          an_outside_simulator, what_is_invalid_is_refused_before_any_run)
