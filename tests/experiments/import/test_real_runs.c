/* Real gem5 runs and the SPA authors' data, which are not in the repository. */
#include "tests/experiments/judge/expect.h"
#include "tests/stats/golden.h"

#define RUNS SHARED_DIR "/reference/stats/runs"

START_TEST(the_library_gives_their_golden_figures) {
    ck_assert_uint_eq(check_golden_file(RUNS "/golden.json"), 10);
}
END_TEST

START_TEST(analyze_gives_them_too) {
    json_t *gold = shell_json("cat " RUNS "/golden.json");
    json_t *found = shell_json("varisim analyze " RUNS "/gem5_ferret_l2_simticks.csv "
                               "--metric simticks --by l2_size --json");
    expect_near(found, "groups/1/sd", number_at(gold, "descriptive/cases/0/sd"));
    expect_near(found, "groups/1/mean_interval/low", number_at(gold, "t_interval/cases/1/low"));
    expect_near(found, "pairs/0/wcr_percent", 100 * 221.0 / 900);
    expect_text(found, "pairs/0/verdict", "b");
}
END_TEST

START_TEST(figure_4_of_the_spa_paper) {
    const char *command =
        "varisim analyze " RUNS "/spa_fig4_speedups.csv --spa paper --confidence 0.9";
    assert_contains(shell("%s", command).out, "[1.41, 1.48]");
    json_t *found = shell_json("%s --proportion 0.9 --json", command);
    expect_near(found, "groups/0/spa/runs_needed", 22);
    ck_assert_double_eq_tol(number_at(found, "groups/0/spa/coverage"), 0.839, 0.001);
}
END_TEST

START_TEST(old_and_new_gem5_files_read_together) {
    json_t *found =
        shell_json("varisim analyze " RUNS "/stats_*.txt --metric simTicks --dump 1 --json");
    expect_near(found, "groups/0/mean", 91859);
    expect_near(found, "groups/1/mean", 3406084111500);
    expect_near(found, "groups/2/mean", 1218564443000);
}
END_TEST

TEST_MAIN_IF(path_exists(RUNS), "the reference runs are absent",
             the_library_gives_their_golden_figures, analyze_gives_them_too,
             figure_4_of_the_spa_paper, old_and_new_gem5_files_read_together)
