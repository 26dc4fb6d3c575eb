#include "base/allocate.h"
#include "stats/anova.h"
#include "stats/bootstrap.h"
#include "stats/distributions.h"
#include "stats/drift.h"
#include "stats/hodges_lehmann.h"
#include "stats/holm.h"
#include "stats/mann_whitney.h"
#include "stats/model_checking.h"
#include "stats/modes.h"
#include "stats/sample_size.h"
#include "stats/spa.h"
#include "tests/stats/golden.h"
#include "tests/support/harness.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sf_gamma.h>

START_TEST(methods_match_the_golden_values) {
    ck_assert_uint_eq(check_golden_file(SOURCE_DIR "/tests/stats/golden.json"), 15);
}
END_TEST

START_TEST(a_domain_error_in_gsl_does_not_abort) {
    ck_assert_double_nan(gsl_sf_lnbeta(0, 0));
    ck_assert_double_nan(t_critical(0.95, 0));
    ck_assert_double_nan(summarize(NULL, 0).mean);
}
END_TEST

START_TEST(selected_shifts_equal_listed_shifts) {
    struct random random = random_seeded(1, 0);
    for (size_t trial = 0; trial < 400; trial++) {
        double a[20], b[20], listed[400];
        size_t n = 6 + trial % 15, m = 6 + trial % 7, count = 0;
        bool paired = trial % 2;
        for (size_t i = 0; i < 20; i++) {
            a[i] = (double)random_below(&random, 3 + trial) - (double)trial / 4;
            b[i] = (double)random_below(&random, 3 + trial);
        }
        for (size_t i = 0; i < n; i++)
            for (size_t j = paired ? i : 0; j < (paired ? n : m); j++)
                listed[count++] = paired ? (a[i] + a[j]) / 2 : a[i] - b[j];
        sort_values(listed, count);
        struct hodges_lehmann shift =
            paired ? hodges_lehmann_paired(a, n) : hodges_lehmann_independent(a, n, b, m);
        struct interval interval = hodges_lehmann_interval(&shift, 0.95);
        size_t rank = rank_null_critical(&shift.null, 0.025);
        ck_assert_double_eq(hodges_lehmann_estimate(&shift), sorted_median(listed, count));
        ck_assert(interval.low == listed[rank - 1] && interval.high == listed[count - rank]);
        ck_assert((interval.low > 0 || interval.high < 0) == (hodges_lehmann_p(&shift) <= 0.05));
        hodges_lehmann_free(&shift);
    }
}
END_TEST

/* The printed tables reject at U <= 23 for 10 and 10, U <= 127 for 20 and 20, W <= 8 for 10. */
START_TEST(critical_ranks_match_the_printed_tables) {
    struct rank_null nulls[] = {rank_null_of_two_samples(10, 10), rank_null_of_two_samples(20, 20),
                                rank_null_of_signs(10)};
    const size_t printed[] = {23, 127, 8};
    for (size_t i = 0; i < COUNT_OF(nulls); i++) {
        ck_assert_uint_eq(rank_null_critical(&nulls[i], 0.025), printed[i] + 1);
        rank_null_free(&nulls[i]);
    }
    ck_assert_uint_eq(hodges_lehmann_least_count(0.95, false), 4);
    ck_assert_uint_eq(hodges_lehmann_least_count(0.95, true), 6);
}
END_TEST

START_TEST(the_largest_exact_rank_sums_are_near_normal) {
    const size_t sizes[][2] = {{50, 50}, {50, 1600}, {20, 10000}};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        struct rank_null null = rank_null_of_two_samples(sizes[i][0], sizes[i][1]);
        ck_assert_ptr_nonnull(null.cumulative);
        for (int z = 0; z < 3; z++)
            ck_assert_double_eq_tol(
                rank_null_at_most(&null, null.most / 2 - z * sqrt(null.variance)),
                gsl_cdf_ugaussian_Q(z), 0.003);
        rank_null_free(&null);
    }
}
END_TEST

START_TEST(swapping_samples_swaps_the_tails) {
    const double a[] = {1, 2, 2, 5, 7}, b[] = {2, 6, 8};
    struct mann_whitney forward = mann_whitney(a, 5, b, 3), backward = mann_whitney(b, 3, a, 5);
    ck_assert(forward.exact && forward.u == 4 && backward.u == 11);
    ck_assert(forward.p.less == backward.p.greater && forward.p.less < 0.5);
}
END_TEST

START_TEST(holm_steps_down_and_stops) {
    const double p[] = {0.04, 0.01, NAN, 0.03};
    double adjusted[4];
    holm_adjust(p, 4, adjusted);
    const double expected[] = {0.06, 0.03, NAN, 0.06};
    for (size_t i = 0; i < 4; i++)
        if (!isnan(p[i])) ck_assert_double_eq_tol(adjusted[i], expected[i], 1e-12);
    ck_assert_double_nan(adjusted[2]);
}
END_TEST

/* Cell means 10 -+ 2 (rows) -+ 1 (columns) +- 0.5 (interaction), each value 1 from its mean. */
START_TEST(two_way_anova_separates_known_effects) {
    const double values[][2] = {{6.5, 8.5}, {7.5, 9.5}, {9.5, 11.5}, {12.5, 14.5}};
    struct summary cells[4];
    for (size_t i = 0; i < 4; i++) cells[i] = summarize(values[i], 2);
    struct anova_two_way anova = anova_two_way(cells, 2, 2);
    ck_assert_double_eq_tol(anova.rows.f, 16, 1e-9);
    ck_assert_double_eq_tol(anova.columns.f, 4, 1e-9);
    ck_assert_double_eq_tol(anova.interaction.f, 1, 1e-9);
    ck_assert_double_eq_tol(anova.rows.p, 2 * t_upper_tail(4, 4), 1e-12);

    /* In a 2 by 2 layout the interaction is its contrast squared, over the sum of 1 / n. */
    cells[0] = summarize((double[]){7.5}, 1);
    ck_assert_double_eq_tol(anova_two_way(cells, 2, 2).interaction.sum_of_squares, 4 / 2.5, 1e-9);
}
END_TEST

/* The textbook's 64 a group for half a standard deviation, and 17 for a whole one. */
START_TEST(runs_for_power_match_the_textbook) {
    ck_assert_double_eq(runs_for_power(0.5, 1, 1, 0.95, 0.8), 64);
    ck_assert_double_eq(runs_for_power(1, 1, 1, 0.95, 0.8), 17);
    ck_assert_double_nan(runs_for_power(0, 1, 1, 0.95, 0.8));
}
END_TEST

START_TEST(the_two_algorithms_differ_on_the_boundary) {
    ck_assert_int_eq(check_as_published((struct trials){0, 1, 0.9}, 0.9), ASSERT_NEGATIVE);
    ck_assert_int_eq(check_fixed((struct trials){0, 1, 0.9}, 0.9), ASSERT_NONE);
    ck_assert_int_eq(check_fixed((struct trials){21, 21, 0.9}, 0.9), ASSERT_NONE);
    ck_assert_int_eq(check_fixed((struct trials){22, 22, 0.9}, 0.9), ASSERT_POSITIVE);
    ck_assert_double_eq_tol(clopper_pearson_interval(10, 10, 0.95).low, pow(0.025, 0.1), 1e-12);
}
END_TEST

START_TEST(spa_ranks_hold_for_millions_of_runs) {
    for (size_t count = 1000000; count <= 100000000; count *= 10) {
        struct spa_ranks ranks = spa_ranks(count, (struct spa_goal){0.5, 0.95, SPA_EXACT});
        ck_assert_double_eq_tol((double)ranks.low, (double)count / 2 - 0.979982 * sqrt(count), 2);
        ck_assert(ranks.coverage >= 0.95 && ranks.coverage < 0.951);
    }
}
END_TEST

START_TEST(bca_leans_towards_the_long_tail) {
    double values[200];
    for (size_t i = 0; i < 200; i++) values[i] = exp(gsl_cdf_ugaussian_Pinv((i + 0.5) / 200));
    struct random random = random_seeded(1, 0);
    struct bootstrap result = bootstrap(values, 200, statistic_mean(), 4000, 0.95, &random);
    double width = 2 * 1.96 * summarize(values, 200).sd / sqrt(200);
    ck_assert_double_eq_tol(result.percentile.high - result.percentile.low, width, width / 20);
    ck_assert(result.bca.low > result.percentile.low && result.bca.high > result.percentile.high);
}
END_TEST

START_TEST(modes_and_drift_are_found_and_seldom_imagined) {
    struct random random = random_seeded(2, 0);
    int false_modes = 0, true_modes = 0, true_drifts = 0;
    for (int trial = 0; trial < 200; trial++) {
        double one[30], two[30], drifting[30];
        for (int i = 0; i < 30; i++) {
            one[i] = gsl_cdf_ugaussian_Pinv(random_unit(&random));
            two[i] = one[i] + (i % 5 ? 0 : 15);
            drifting[i] = one[i] + i * 0.15;
            if (trial % 2) one[i] = round(3 * one[i]);
        }
        sort_values(one, 30);
        sort_values(two, 30);
        false_modes += !isnan(valley_between_modes(one, 30));
        true_modes += fabs(valley_between_modes(two, 30) - 7.5) < 4;
        true_drifts += drift_test(drifting, 30).p < 0.01;
    }
    ck_assert_int_le(false_modes, 4);
    ck_assert_int_ge(true_modes, 150);
    ck_assert_int_ge(true_drifts, 190);
}
END_TEST

TEST_MAIN(methods_match_the_golden_values, a_domain_error_in_gsl_does_not_abort,
          selected_shifts_equal_listed_shifts, critical_ranks_match_the_printed_tables,
          the_largest_exact_rank_sums_are_near_normal, swapping_samples_swaps_the_tails,
          holm_steps_down_and_stops, two_way_anova_separates_known_effects,
          runs_for_power_match_the_textbook, the_two_algorithms_differ_on_the_boundary,
          spa_ranks_hold_for_millions_of_runs, bca_leans_towards_the_long_tail,
          modes_and_drift_are_found_and_seldom_imagined)
