/* Tables 4 and 9 to 12 of Yi et al., through the command. */
#include "experiments/import/sheet.h"
/* Check defines `fail` as a macro, so it comes last. */
#include "tests/support/harness.h"

#include <stdlib.h>

#define TABLES SHARED_DIR "/reference/screening/"

static struct sheet table_at(const char *path) {
    struct sheet sheet;
    struct error error;
    ck_assert_msg(sheet_read(path, (struct sheet_options){0}, &sheet, &error), "%s", error.text);
    return sheet;
}

static double number_in(const struct sheet *sheet, size_t row, size_t column) {
    return strtod(sheet_cell(sheet, row, column), NULL);
}

START_TEST(effects) {
    json_t *factors =
        json_at(shell_json("varisim screen --responses " TABLES "yi_table4.csv --json"), "factors");
    const double published[] = {-23, -67, -137, 129, -105, -225, 73};
    ck_assert_uint_eq(json_array_size(factors), 7);
    for (size_t i = 0; i < 7; i++) {
        json_t *factor = json_array_get(factors, i);
        ck_assert_double_eq(number_at(factor, "effects/0/effect"),
                            published[*json_string_value(json_at(factor, "name")) - 'A']);
    }
}

static void check_sums(json_t *analysis, const char *path) {
    struct sheet sheet = table_at(path);
    ck_assert_uint_eq(sheet.row_count, 43);
    for (size_t i = 0; i < sheet.row_count; i++) {
        json_t *factor = json_array_get(json_at(analysis, "factors"), i);
        size_t row = (size_t)number_at(factor, "column");
        ck_assert_str_eq(json_string_value(json_at(factor, "name")), sheet_cell(&sheet, row, 0));
        ck_assert_double_eq(number_at(factor, "rank_sum"), number_in(&sheet, row, 14));
    }
    sheet_free(&sheet);
}

START_TEST(rank_sums_before_and_after) {
    json_t *result = shell_json("varisim screen --json --ranks " TABLES
                                "yi_table9.csv --after " TABLES "yi_table12.csv");
    check_sums(result, TABLES "yi_table9.csv");
    check_sums(json_at(result, "enhancement"), TABLES "yi_table12.csv");
    ck_assert_str_eq(json_string_value(json_at(result, "enhancement/changes/3/name")), "Int ALUs");
    ck_assert_double_eq(number_at(result, "enhancement/changes/3/change"), 19);
    assert_contains(json_string_value(json_at(result, "warnings/0")), "RUU Entries");
}

START_TEST(distances_and_groups) {
    json_t *result = shell_json("varisim screen --json --ranks " TABLES "yi_table9.csv");
    struct sheet distances = table_at(TABLES "yi_table10.csv"),
                 groups = table_at(TABLES "yi_table11.csv");
    for (size_t a = 0; a < 13; a++)
        for (size_t b = 0; b < 13; b++)
            ck_assert_double_eq_tol(json_number_value(json_array_get(
                                        json_array_get(json_at(result, "distances"), a), b)),
                                    number_in(&distances, a, b + 1), 0.0501);
    size_t row = 0, group = 0, place = 0;
    json_t *members = NULL, *member = NULL;
    json_array_foreach(json_at(result, "groups"), group, members) {
        json_array_foreach(members, place, member) {
            ck_assert_double_eq(number_in(&groups, row, 0), group + 1);
            ck_assert_str_eq(json_string_value(member), sheet_cell(&groups, row, 1));
            row++;
        }
    }
    ck_assert_uint_eq(row, 13);
    sheet_free(&distances);
    sheet_free(&groups);
}

TEST_MAIN_IF(path_exists(TABLES), "the published tables are not here", effects,
             rank_sums_before_and_after, distances_and_groups)
