#include "stats/autocorrelation.h"
#include "stats/ratio_estimator.h"
#include "stats/sampling/precision.h"
#include "stats/sampling/selection.h"
#include "tests/support/harness.h"

enum { POPULATION = 4096 };

START_TEST(each_unit_is_as_likely_as_any_other) {
    enum { UNITS = 40, CHOSEN = 8, TRIALS = 4000 };
    for (unsigned way = 0; way < 6; way++) {
        struct selection_rule rule = {way / 2, CHOSEN, UNITS, way % 2};
        int hits[UNITS] = {0};
        bool sound = true;
        for (uint64_t seed = 0; seed < TRIALS; seed++) {
            struct selection selection = selection_start(rule, random_seeded(seed, 0));
            uint64_t count = 0, unit = 0;
            for (uint64_t least = 0; (unit = selection_next(&selection)) < UNITS;
                 least = unit + 1) {
                sound &= unit >= least;
                hits[unit]++;
                count++;
            }
            sound &= rule.endless ? unit != NO_UNIT : unit == NO_UNIT && count == CHOSEN;
        }
        ck_assert_msg(sound, "way %u", way);
        for (size_t unit = 0; unit < UNITS; unit++) ck_assert(hits[unit] > 700 && hits[unit] < 900);
    }
}

static double coverage(const double *population, enum selection_method method) {
    enum { CHOSEN = 128, TRIALS = 1000 };
    double truth = 0, covered = 0, values[CHOSEN], ones[CHOSEN];
    for (size_t i = 0; i < POPULATION; i++) truth += population[i] / POPULATION;
    for (uint64_t seed = 0; seed < TRIALS; seed++) {
        struct selection selection = selection_start(
            (struct selection_rule){method, CHOSEN, POPULATION, false}, random_seeded(seed, 0));
        for (size_t i = 0; i < CHOSEN; i++)
            values[i] = population[selection_next(&selection)], ones[i] = 1;
        struct interval interval =
            sampled_interval(sampled_ratio(values, ones, CHOSEN, POPULATION), 0.95);
        covered += interval.low <= truth && truth <= interval.high;
    }
    return covered / TRIALS;
}

START_TEST(intervals_hold_for_skewed_units) {
    double population[POPULATION];
    struct random random = random_seeded(1, 0);
    for (size_t i = 0; i < POPULATION; i++) population[i] = pow(log(random_unit(&random)), 2);
    double covered = coverage(population, SELECT_RANDOM);
    ck_assert(covered > 0.935 && covered < 0.985);
}

START_TEST(a_loop_in_step_fools_only_systematic_sampling) {
    double population[POPULATION];
    for (size_t i = 0; i < POPULATION; i++) population[i] = i % 32 < 8 ? 5 : 1;
    ck_assert_double_eq(coverage(population, SELECT_SYSTEMATIC), 0);
    ck_assert_double_gt(coverage(population, SELECT_STRATIFIED), 0.935);
}

START_TEST(without_skew_it_is_the_papers_estimator) {
    const double before[] = {1, 2, 3, 4, 5}, after[] = {2, 2, 2, 2, 2};
    struct interval ours = sampled_interval(sampled_ratio(before, after, 5, 20), 0.9);
    struct interval theirs = ratio_interval(ratio_estimate(before, after, 5, 20), 0.9);
    ck_assert_double_eq_tol(ours.low, theirs.low, 1e-12);
    ck_assert_double_eq_tol(ours.high, theirs.high, 1e-12);
}

START_TEST(units_needed_follow_the_variation) {
    struct sampled_ratio ratio = {100, 1e9, .value = 1, .cov = 0.5};
    ck_assert_double_eq(units_for_error(ratio, 0.02, 0.95, 30), 2404);
    ck_assert_double_eq(units_for_error(ratio, 0.5, 0.95, 30), 30);
    ratio.allowance = 0.01;
    ck_assert_double_eq(units_for_error(ratio, 0.03, 0.95, 30), 2404);
    ratio.allowance = 0;
    ratio.population = 2400;
    ck_assert_double_eq_tol(units_for_error(ratio, 0.02, 0.95, 30), 1200, 3);
}

START_TEST(bursts_give_the_autocorrelation_of_the_whole) {
    double series[POPULATION] = {0};
    struct random random = random_seeded(2, 0);
    for (size_t i = 1; i < POPULATION; i++)
        series[i] = 0.7 * series[i - 1] + random_unit(&random) - 0.5;
    for (size_t lag = 1; lag < 5; lag++)
        ck_assert_double_eq_tol(burst_autocorrelation(series, POPULATION, 16, lag),
                                autocorrelation(series, POPULATION, lag), 0.02);
    ck_assert_double_eq_tol(burst_b_factor(series, POPULATION, 4),
                            autocorrelation_b_factor(series, POPULATION, 4), 0.03);
}

TEST_MAIN(each_unit_is_as_likely_as_any_other, intervals_hold_for_skewed_units,
          a_loop_in_step_fools_only_systematic_sampling, without_skew_it_is_the_papers_estimator,
          units_needed_follow_the_variation, bursts_give_the_autocorrelation_of_the_whole)
