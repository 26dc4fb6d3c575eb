#include "base/random.h"
#include "stats/screening/effects.h"
#include "stats/screening/ranks.h"
#include "tests/support/harness.h"

#include <gsl/gsl_cdf.h>

static int sign_at(const struct design *design, size_t row, size_t column) {
    return design_is_high(design, row, column) ? 1 : -1;
}

static json_t *load_golden(void) {
    json_t *file =
        json_load_file(SOURCE_DIR "/tests/stats/golden.json", JSON_DECODE_INT_AS_REAL, NULL);
    ck_assert_ptr_nonnull(file);
    return file;
}

START_TEST(every_size_is_orthogonal) {
    for (size_t size = 4; size <= DESIGN_SIZE_LIMIT; size += 4) {
        struct design design = design_plackett_burman(size);
        ck_assert(design.rows == size && design.columns == size - 1);
        bool sound = true;
        for (size_t a = 0; a < design.columns; a++) {
            for (size_t b = a; b < design.columns; b++) {
                int sum = 0;
                for (size_t row = 0; row < size; row++)
                    sum += sign_at(&design, row, a) * (a == b ? 1 : sign_at(&design, row, b));
                sound &= sum == 0;
            }
            sound &= !design_is_high(&design, size - 1, a);
        }
        size_t faulty[2];
        ck_assert_msg(sound && design_is_orthogonal(&design, faulty), "size %zu", size);
        design_fold_over(&design);
        ck_assert(design.rows == 2 * size && design_is_orthogonal(&design, faulty));
        design.high[1] ^= true;
        ck_assert(!design_is_orthogonal(&design, faulty) && faulty[1] == 1);
        design_free(&design);
    }
    ck_assert(!design_plackett_burman(10).rows && !design_plackett_burman(108).rows);
}

START_TEST(first_rows_are_the_golden_ones) {
    json_t *golden = load_golden(), *test = NULL;
    size_t i = 0;
    json_array_foreach(json_at(golden, "plackett_burman/cases"), i, test) {
        struct design design = design_plackett_burman((size_t)number_at(test, "X"));
        char row[DESIGN_SIZE_LIMIT] = "";
        for (size_t column = 0; column < design.columns; column++)
            row[column] = design_is_high(&design, 0, column) ? '+' : '-';
        ck_assert_str_eq(row, json_string_value(json_at(test, "first_row")));
        design_free(&design);
    }
    ck_assert_uint_eq(i, 11);
    json_decref(golden);
}

START_TEST(table_4_of_the_paper) {
    json_t *golden = load_golden(), *table = json_at(golden, "plackett_burman/yi_table4");
    struct design design = design_plackett_burman(8);
    struct summary cells[8];
    for (size_t row = 0; row < 8; row++)
        cells[row] = (struct summary){
            .count = 1, .mean = json_number_value(json_array_get(json_at(table, "results"), row))};
    for (size_t i = 0; i < 7; i++)
        ck_assert_double_eq(effect_of(&design, cells, i),
                            json_number_value(json_array_get(json_at(table, "effects"), i)));
    ck_assert_double_nan(effect_p_value(1, effect_noise(cells, 8)));
    design_free(&design);
    json_decref(golden);
}

START_TEST(foldover_keeps_interactions_out_of_effects) {
    struct design design = design_plackett_burman(12);
    design_fold_over(&design);
    struct summary cells[24];
    for (size_t row = 0; row < 24; row++)
        cells[row].mean = 5 * sign_at(&design, row, 0) * sign_at(&design, row, 1);
    for (size_t i = 0; i < design.columns; i++)
        ck_assert_double_eq(effect_of(&design, cells, i), 0);
    design.rows = 12;
    ck_assert_double_eq(fabs(effect_of(&design, cells, 2)), 20);
    design_free(&design);
}

START_TEST(noise_is_rarely_taken_for_an_effect) {
    enum { TRIALS = 2000, ROWS = 12, RUNS = 3 };
    struct design design = design_plackett_burman(ROWS);
    struct random random = random_seeded(1, 0);
    int found = 0, false_alarms = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        struct summary cells[ROWS];
        for (size_t row = 0; row < ROWS; row++) {
            double runs[RUNS], sd = design_is_high(&design, row, 2) ? 3 : 1;
            for (size_t run = 0; run < RUNS; run++)
                runs[run] =
                    2 * sign_at(&design, row, 0) + gsl_cdf_gaussian_Pinv(random_unit(&random), sd);
            cells[row] = summarize(runs, RUNS);
        }
        struct effect_noise noise = effect_noise(cells, ROWS);
        found += effect_interval(effect_of(&design, cells, 0), noise, 0.95).low > 0;
        false_alarms += effect_p_value(effect_of(&design, cells, 1), noise) < 0.05;
    }
    ck_assert_int_gt(found, 0.98 * TRIALS);
    ck_assert(false_alarms > 0.02 * TRIALS && false_alarms < 0.06 * TRIALS);
    design_free(&design);
}

START_TEST(a_factorial_agrees_with_two_way_analysis) {
    const double runs[4][3] = {{15, 18, 12}, {45, 48, 51}, {25, 28, 19}, {75, 75, 81}};
    struct summary cells[4];
    for (size_t row = 0; row < 4; row++) cells[row] = summarize(runs[row], 3);
    struct design design = design_full_factorial(2);
    struct factorial_anova anova;
    factorial_anova(&design, cells, &anova);
    struct anova_two_way expected = anova_two_way(cells, 2, 2);
    ck_assert_double_eq_tol(anova.terms[0][0].f, expected.columns.f, 1e-9);
    ck_assert_double_eq_tol(anova.terms[1][1].f, expected.rows.f, 1e-9);
    ck_assert_double_eq_tol(anova.terms[0][1].p, expected.interaction.p, 1e-12);
    ck_assert_double_eq_tol(anova.total, 7032, 1e-9);
    design_free(&design);
}

START_TEST(ties_share_a_rank_and_groups_do_not_chain) {
    double ranks[4];
    rank_effects((const double[]){0, -7, 7, 9}, 4, ranks);
    ck_assert(ranks[0] == 4 && ranks[1] == 2.5 && ranks[2] == 2.5 && ranks[3] == 1);
    size_t leader[3];
    const double in_a_line[] = {0, 6, 11, 6, 0, 5, 11, 5, 0};
    group_similar(in_a_line, 3, 10, leader);
    ck_assert(leader[0] == 0 && leader[1] == 1 && leader[2] == 1);
    group_similar(in_a_line, 3, 12, leader);
    ck_assert(leader[1] == 0 && leader[2] == 0);
    ck_assert_double_eq_tol(similarity_threshold(43), 63.2456, 1e-4);
}

TEST_MAIN(every_size_is_orthogonal, first_rows_are_the_golden_ones, table_4_of_the_paper,
          foldover_keeps_interactions_out_of_effects, noise_is_rarely_taken_for_an_effect,
          a_factorial_agrees_with_two_way_analysis, ties_share_a_rank_and_groups_do_not_chain)
