/* Through the shared library, as a user's program would. */
#include "tests/support/harness.h"

#include <math.h>
#include <varisim.h>

enum { RUNS = 6 };

static struct varisim_error error;

static struct varisim_workload *short_workload(void) {
    const char *words[] = {"contended-lock", "--transactions", "20", NULL};
    struct varisim_workload *workload = varisim_workload_create(words, &error);
    ck_assert_msg(workload, "%s", error.text);
    return workload;
}

START_TEST(runs_equal_those_of_the_command) {
    struct varisim_workload *workload = short_workload();
    struct varisim_machine *machine = varisim_machine_create("default", &error);
    ck_assert(varisim_machine_set(machine, "l2.size", "256KiB", &error));
    struct varisim_runs *runs =
        varisim_run(machine, workload, (struct varisim_plan){7, RUNS, 2}, &error);
    varisim_machine_destroy(machine);
    varisim_workload_destroy(workload);
    ck_assert_msg(runs, "%s", error.text);

    double cycles[RUNS];
    json_t *expected = json_at(shell_json("varisim run contended-lock --transactions 20 --set "
                                          "l2.size=256KiB --seed 7 --runs %d --json",
                                          RUNS),
                               "runs");
    ck_assert(varisim_runs_values(runs, "Cycles", cycles, &error));
    for (size_t i = 0; i < RUNS; i++)
        ck_assert_double_eq(cycles[i], number_at(json_array_get(expected, i), "metrics/cycles"));
    ck_assert(!varisim_runs_values(runs, "cycels", cycles, &error));
    assert_contains(error.text, "cycles");
    ck_assert(!varisim_runs_values(runs, "core60.ipc", cycles, &error));
    varisim_runs_destroy(runs);
}
END_TEST

START_TEST(bad_input_gives_a_sentence) {
    ck_assert(!varisim_machine_create("no-such-machine", &error));
    assert_contains(error.text, "no-such-machine");
    ck_assert(!varisim_workload_create((const char *[]){"padded", "--wramup", "5", NULL}, &error));
    assert_contains(error.text, "warmup");
    ck_assert(!varisim_workload_create((const char *[]){NULL}, &error));

    struct varisim_workload *workload = short_workload();
    struct varisim_machine *machine = varisim_machine_create(NULL, &error);
    ck_assert(!varisim_machine_set(machine, "l2.sise", "1MiB", &error));
    assert_contains(error.text, "l2.size");
    ck_assert(!varisim_run(machine, workload, (struct varisim_plan){.runs = 0}, &error));
    ck_assert(varisim_machine_set(machine, "l1d.ways", "7", &error));
    ck_assert(!varisim_run(machine, workload, (struct varisim_plan){.runs = 1}, &error));
    assert_contains(error.text, "l1d");
    varisim_machine_destroy(machine);
    varisim_workload_destroy(workload);
}
END_TEST

START_TEST(a_summary_matches_one_worked_out_on_paper) {
    const double values[] = {3, 1, NAN, 2, 6, 5, 4};
    struct varisim_summary summary;
    ck_assert(varisim_summarize(values, 7, varisim_default_criteria(), &summary, &error));
    ck_assert_uint_eq(summary.count, 6);
    ck_assert_double_eq_tol(summary.sd, sqrt(3.5), 1e-12);
    ck_assert_double_eq_tol(summary.mean.high, 3.5 + 2.570582 * sqrt(3.5 / 6), 1e-5);
    ck_assert(summary.quantile.low == 1 && summary.quantile.high == 6);
    ck_assert_double_eq_tol(summary.coverage, 1 - 2.0 / 64, 1e-12);

    ck_assert(varisim_summarize(values, 2, varisim_default_criteria(), &summary, &error));
    ck_assert(isnan(summary.quantile.low) && summary.count_needed == 6);
    ck_assert(!varisim_summarize(values, 0, varisim_default_criteria(), &summary, &error));
    ck_assert(!varisim_summarize(values, 7, (struct varisim_criteria){0}, &summary, &error));
}
END_TEST

START_TEST(the_verdict_follows_the_criteria) {
    const double a[] = {200, 202, 204, 206, 208}, b[] = {100, 101, 102, 103, 104};
    struct varisim_criteria criteria = varisim_default_criteria();
    struct varisim_comparison result;
    ck_assert(varisim_compare(a, 5, b, 5, criteria, &result, &error));
    ck_assert(result.verdict == VARISIM_B_IS_BETTER && result.wcr_percent == 0);
    ck_assert_double_eq_tol(result.speedup.value, 2, 1e-9);
    ck_assert_double_eq_tol(result.p_value, 2.0 / 252, 1e-9);
    criteria.higher_is_better = true;
    ck_assert(varisim_compare(a, 5, b, 5, criteria, &result, &error));
    ck_assert_int_eq(result.verdict, VARISIM_A_IS_BETTER);
    ck_assert(varisim_compare(a, 5, a, 5, criteria, &result, &error));
    ck_assert_int_eq(result.verdict, VARISIM_INCONCLUSIVE);
    criteria.margin_percent = 10;
    ck_assert(varisim_compare(a, 5, a, 5, criteria, &result, &error));
    ck_assert_int_eq(result.verdict, VARISIM_EQUIVALENT);
}
END_TEST

TEST_MAIN(runs_equal_those_of_the_command, bad_input_gives_a_sentence,
          a_summary_matches_one_worked_out_on_paper, the_verdict_follows_the_criteria)
