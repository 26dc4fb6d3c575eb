/* Each method, as a user reaches it. */
#include "tests/experiments/judge/expect.h"

#include <stdio.h>

static json_t *golden(void) {
    return shell_json("cat " SOURCE_DIR "/tests/stats/golden.json");
}

static void write_column(FILE *file, const char *group, json_t *values) {
    for (size_t i = 0; i < json_array_size(values); i++)
        fprintf(file, "%s,%.17g\n", group, json_number_value(json_array_get(values, i)));
}

static void write_groups(json_t *a, json_t *b) {
    FILE *file = fopen("t.csv", "w");
    fputs("group,x\n", file);
    write_column(file, "a", a);
    write_column(file, "b", b);
    fclose(file);
}

START_TEST(two_groups_give_the_golden_figures) {
    json_t *gold = golden();
    write_groups(json_at(gold, "samples/values/normal_a"),
                 json_at(gold, "samples/values/normal_b"));
    json_t *found = shell_json("varisim analyze t.csv --json --bootstrap");
    static const char *const same[][2] = {
        {"groups/0/cov_percent", "descriptive/cases/0/cov_percent"},
        {"groups/0/range_percent", "descriptive/cases/0/range_of_variability_percent"},
        {"pairs/0/wcr_percent", "wrong_conclusion_ratio/cases/0/wcr_percent"},
        {"pairs/0/p_value", "mann_whitney/cases/0/p_exact_two_sided"},
        {"pairs/0/mann_whitney_u", "mann_whitney/cases/0/u_a"},
        {"pairs/0/t_test/welch/p_value", "t_test/cases/0/welch/p_two_sided"},
        {"anova/p_value", "t_test/cases/0/pooled/p_two_sided"}};
    for (size_t i = 0; i < sizeof same / sizeof *same; i++)
        expect_near(found, same[i][0], number_at(gold, same[i][1]));
    ck_assert_double_lt(number_at(found, "groups/0/bootstrap/bca/low"), 101.071);
    const char *text = shell("varisim analyze t.csv --details").out;
    assert_contains(text, "lower is only assumed");
    assert_contains(text, "Shapiro-Wilk");
    assert_contains(text, "cannot tell a from b");
}
END_TEST

START_TEST(the_direction_turns_the_verdict) {
    const char *command = "varisim analyze " DATA "/long.csv --json --metric";
    json_t *lower = shell_json("%s cycles", command);
    json_t *higher = shell_json("%s cycles --higher-is-better", command);
    expect_text(higher, "pairs/0/verdict", "a");
    expect_near(higher, "pairs/0/speedup/low", 1 / number_at(lower, "pairs/0/speedup/high"));
    expect_text(shell_json("%s ipc", command), "pairs/0/verdict", "b");
    expect_text(shell_json("%s ipc --baseline large", command), "pairs/0/verdict", "a");
    expect_text(shell_json("%s ipc --margin 20", command), "pairs/0/verdict", "equivalent");
    expect_text(shell_json("%s ipc --sequential", command), "pairs/0/verdict", "inconclusive");
}
END_TEST

START_TEST(the_ratio_estimator_gives_the_golden_figures) {
    json_t *gold = golden();
    write_groups(json_at(gold, "samples/values/cpi_before"),
                 json_at(gold, "samples/values/cpi_after"));
    json_t *found = json_at(shell_json("varisim analyze t.csv --paired --population 200 --json"),
                            "pairs/0/ratio_estimator");
    expect_near(found, "value", number_at(gold, "ratio_estimator/cases/1/ratio"));
    expect_near(found, "normal/low", number_at(gold, "ratio_estimator/cases/1/z95_low"));
    expect_refusal(shell("varisim analyze t.csv --population 10"), "less than the 30 pairs");
    expect_refusal(shell("sed 2d t.csv | varisim analyze --paired"),
                   "a has 29 values and b has 30");
}
END_TEST

START_TEST(rows_are_paired_by_their_names) {
    write_file("t.csv", "app,config,x\np,a,10\nq,a,20\nq,b,10\np,b,5\n");
    json_t *found = shell_json("varisim analyze t.csv --by config --paired --json");
    expect_text(found, "input/paired_by", "app");
    expect_near(found, "groups/1/values/0", 5);
    expect_refusal(shell("echo r,b,7 | cat t.csv - | varisim analyze --by config --paired"),
                   ":6: app 'r' has no partner in a");
    expect_near(shell_json("echo p,b,7 | cat t.csv - | varisim analyze --pair-by app --json"),
                "groups/1/values/0", 6);
}
END_TEST

/* The paper's data is not published; these differences have the rank sums behind its p values. */
START_TEST(luo_and_johns_table_4) {
    json_t *cases = json_at(golden(), "luo_john_table4/cases"), *test;
    size_t i, printed = 0;
    json_array_foreach(cases, i, test) {
        FILE *file = fopen("t.csv", "w");
        fputs("benchmark,train,ref\n", file);
        for (size_t k = 0; k < 10; k++) {
            double reference = 2000 - 150 * (double)k;
            double difference = json_number_value(json_array_get(json_at(test, "differences"), k));
            fprintf(file, "b%zu,%g,%g\n", k, reference + difference, reference);
        }
        fclose(file);
        json_t *found = shell_json("varisim analyze t.csv --reference ref --json");
        double p = number_at(found, "equivalence/0/wilcoxon/p_value");
        expect_near(test, "p_exact_two_sided", p);
        printed += fabs(p / number_at(test, "printed") - 1) < 5e-4;
    }
    ck_assert_uint_eq(printed, 7); /* no rank sum gives the eighth, 0.999 */
}
END_TEST

START_TEST(not_rejected_is_not_equivalent) {
    write_file("t.csv",
               "ref,close,noisy,off\n1,1.01,1.5,1.2\n2,1.99,1.2,2.5\n3,3.02,4,3.5\n"
               "4,3.97,2.9,4.9\n5,5.01,7,6.2\n6,5.96,4.4,7\n7,7.05,9,8.3\n8,7.9,6.5,9.9\n");
    json_t *found = shell_json("varisim analyze t.csv --reference ref --margin 5 --json");
    expect_text(found, "equivalence/0/verdict", "equivalent");
    ck_assert_double_gt(number_at(found, "equivalence/1/wilcoxon/p_value"), 0.5);
    expect_text(found, "equivalence/1/verdict", "inconclusive");
    expect_text(found, "equivalence/2/verdict", "different");
    ck_assert_double_lt(number_at(found, "equivalence/0/least_margin_percent"), 5);
    assert_contains(shell("varisim analyze t.csv --reference ref").out, "stand in for ref");
    expect_refusal(shell("varisim analyze t.csv --reference test"), "ref, close, noisy, off");
}
END_TEST

START_TEST(a_suites_mean_speedup) {
    /* Speedups of 1, 2, 2 and 4: mean 2.25, variance 19/12. */
    write_file("t.csv", "benchmark,base,new\na,3,3\nb,4,2\nc,8,4\nd,8,2\n");
    json_t *found =
        json_at(shell_json("varisim analyze t.csv --suite --json"), "suite/0/intervals");
    expect_near(found, "normal/high", 2.25 + 1.959963984540054 * sqrt(19.0 / 48));
    expect_near(found, "t/high", 2.25 + 3.182446305284263 * sqrt(19.0 / 48));
    expect_near(found, "geometric/value", 2);
    ck_assert(number_at(found, "bca/low") >= 1 && number_at(found, "bca/high") <= 4);
    json_t *given = shell_json("echo 1 2 2 4 | varisim analyze --suite --json");
    ck_assert(json_equal(json_at(given, "suite/0/intervals"), found));
    assert_contains(shell("varisim analyze t.csv --suite").out, "over 4 benchmarks");
}
END_TEST

START_TEST(two_columns_give_a_two_way_anova) {
    /* Effects of +-5 and +-1, no interaction, and residuals of +-1. */
    write_file("t.csv", "r,c,x\na,p,13\na,p,15\na,q,15\na,q,17\nb,p,23\nb,p,25\nb,q,25\nb,q,27\n");
    json_t *found = json_at(shell_json("varisim analyze t.csv --by r,c --json"), "anova_two_way");
    expect_near(found, "0/f", 100);
    expect_near(found, "1/f", 4);
    expect_near(found, "2/ss", 0);
    expect_near(found, "3/ss", 8);
    assert_contains(shell("head -7 t.csv | varisim analyze --by r --by c").out,
                    "every combination");
}
END_TEST

START_TEST(properties_of_columns_set_the_exit_code) {
    const char *command = "varisim analyze " DATA "/long.csv --metric cycles --property";
    expect_near(shell_json("%s 'ipc > 0.9 -> cycles < 1.2M' --json", command),
                "properties/1/successes", 6);
    ck_assert_int_eq(shell("%s 'ipc > 0.85'", command).status, 1);
    ck_assert_int_eq(shell("%s 'gap(ipc) < 5%%'", command).status, 3);
    expect_refusal(shell("%s 'ipx > 1'", command), "did you mean 'ipc'");
    const char *paper =
        "| varisim analyze --property 'value > 0' --proportion 0.9 --confidence 0.9";
    ck_assert_int_eq(shell("seq 22 %s", paper).status, 0);
    assert_contains(shell("seq 21 %s", paper).out, "at least 22 runs");
}
END_TEST

START_TEST(warnings_are_in_plain_words) {
    assert_contains(shell("seq 40 | varisim analyze").out, "drift over run order");
    assert_contains(shell("echo 3 1 2 | varisim analyze").out, "too few runs");
    assert_contains(shell("echo 3 3 3 | varisim analyze").out, "do not vary at all");
    const char *split =
        shell("seq 80 | awk '{print $1 %% 2 * 100 + $1 * 7 %% 11}' | varisim analyze --details")
            .out;
    assert_contains(split, "several modes");
    assert_contains(split, "not normally distributed");
}
END_TEST

/* On a population without ties the error rates of the order statistics are known exactly. */
START_TEST(evaluate_finds_the_true_error_rates) {
    json_t *found = json_at(shell_json("seq 1000 6000 | varisim evaluate --json"), "populations/0");
    expect_near(found, "truth", 3500);
    ck_assert_double_eq_tol(number_at(found, "methods/0/error_rate/value"), 0.0525, 0.025);
    ck_assert_double_eq_tol(number_at(found, "methods/1/error_rate/value"), 0.1338, 0.035);
    ck_assert_double_gt(number_at(found, "methods/0/width_percent"),
                        number_at(found, "methods/1/width_percent"));
    assert_contains(shell("seq 500 | varisim evaluate --proportion 0.9 --trials 5").out,
                    "needs --runs 29");
    write_file("t.csv", "a,b\n2,1\n4,2\n12,4\n");
    expect_near(shell_json("varisim evaluate t.csv --speedup --proportion 0.7 --trials 5 --json"),
                "populations/0/truth", 4);
    assert_contains(shell("varisim evaluate t.csv --trials 5 --csv -").out, "\nb,spa_exact,");
}
END_TEST

TEST_MAIN(two_groups_give_the_golden_figures, the_direction_turns_the_verdict,
          the_ratio_estimator_gives_the_golden_figures, rows_are_paired_by_their_names,
          luo_and_johns_table_4, not_rejected_is_not_equivalent, a_suites_mean_speedup,
          two_columns_give_a_two_way_anova, properties_of_columns_set_the_exit_code,
          warnings_are_in_plain_words, evaluate_finds_the_true_error_rates)
