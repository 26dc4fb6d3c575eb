/* The library in a host that has changed the process's settings. */
#include "tests/support/harness.h"

#include <fenv.h>
#include <gsl/gsl_errno.h>
#include <locale.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <varisim.h>

static struct varisim_error error;

static double metric_of(const char *metric, const char *const *words) {
    struct varisim_machine *machine = varisim_machine_create(NULL, &error);
    ck_assert_msg(varisim_machine_set(machine, "dram.tCK", "1.5", &error), "%s", error.text);
    struct varisim_workload *workload = varisim_workload_create(words, &error);
    ck_assert_msg(workload, "%s", error.text);
    struct varisim_runs *runs =
        varisim_run(machine, workload, (struct varisim_plan){1, 2, 2}, &error);
    double values[2];
    ck_assert_msg(runs && varisim_runs_values(runs, metric, values, &error), "%s", error.text);
    varisim_runs_destroy(runs);
    varisim_workload_destroy(workload);
    varisim_machine_destroy(machine);
    return values[1];
}

static const char *const short_run[] = {"padded", "--instructions", "3K", NULL};

START_TEST(a_decimal_comma_changes_nothing) {
    double plain = metric_of("ipc", short_run);
    write_file("comma", "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\ngrouping 3\n"
                        "END LC_NUMERIC\n");
    shell("mkdir locales; localedef --force -i comma locales/comma");
    char *here = get_current_dir_name(), folder[4096];
    snprintf(folder, sizeof folder, "%s/locales", here);
    free(here);
    setenv("LOCPATH", folder, true);
    if (!setlocale(LC_NUMERIC, "comma")) {
        skip_tests("localedef needs the package locales");
        return;
    }
    ck_assert(varisim_default_criteria().confidence == 0.95);
    ck_assert(metric_of("ipc", short_run) == plain);
    ck_assert_str_eq(localeconv()->decimal_point, ",");
    setlocale(LC_NUMERIC, "C");
}
END_TEST

START_TEST(the_floating_point_mode_changes_nothing) {
    double plain = metric_of("ipc", short_run);
    bool guest = shell("riscv64-linux-gnu-gcc -O2 -static " SOURCE_DIR
                       "/tests/tools/library/guest/arithmetic.c -o guest")
                     .status == 0;
    fesetround(FE_UPWARD);
    feenableexcept(FE_INVALID | FE_DIVBYZERO);
#ifdef __x86_64__
    const unsigned flush_subnormals = 0x8040; /* as -ffast-math sets MXCSR */
    __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | flush_subnormals);
#endif
    ck_assert(metric_of("ipc", short_run) == plain);
    if (guest) metric_of("cycles", (const char *[]){"--", "./guest", NULL});
    struct varisim_summary summary;
    ck_assert(varisim_summarize((double[]){0}, 1, varisim_default_criteria(), &summary, &error));
    ck_assert_int_eq(fegetround(), FE_UPWARD);
}
END_TEST

static void keep_warning(const char *text, void *kept) {
    snprintf(kept, sizeof error.text, "%s", text);
}

START_TEST(warnings_go_to_the_handler_or_else_to_standard_error) {
    char kept[sizeof error.text] = "";
    ck_assert(freopen("errors", "w", stderr));
    struct varisim_machine *machine = varisim_machine_create(NULL, &error);
    varisim_set_warning_handler(keep_warning, kept);
    ck_assert(varisim_machine_set(machine, "os.quantum", "100.000", &error));
    varisim_set_warning_handler(NULL, NULL);
    ck_assert(varisim_machine_set(machine, "os.quantum", "200.000", &error));
    fflush(stderr);
    assert_contains(kept, "100.000 is read as 100");
    assert_contains(read_file("errors"), "varisim: warning: 200.000");
    ck_assert(!contains(read_file("errors"), "100.000"));
    varisim_machine_destroy(machine);
}
END_TEST

static void own_gsl_handler(const char *reason, const char *file, int line, int code) {
    ck_abort_msg("%s:%d: %s (%d)", file, line, reason, code);
}

START_TEST(signals_and_the_gsl_handler_stay_the_hosts) {
    int ends[2];
    ck_assert(pipe(ends) == 0 && dup2(ends[1], STDERR_FILENO) >= 0 && close(ends[0]) == 0);
    signal(SIGPIPE, SIG_DFL);
    gsl_set_error_handler(own_gsl_handler);
    struct varisim_machine *machine = varisim_machine_create(NULL, &error);
    ck_assert(varisim_machine_set(machine, "os.quantum", "100.000", &error)); /* which warns */
    varisim_machine_destroy(machine);
    sigset_t blocked;
    sigprocmask(SIG_BLOCK, NULL, &blocked);
    ck_assert(!sigismember(&blocked, SIGPIPE));
    ck_assert(gsl_set_error_handler(NULL) == own_gsl_handler);
}
END_TEST

TEST_MAIN(a_decimal_comma_changes_nothing, the_floating_point_mode_changes_nothing,
          warnings_go_to_the_handler_or_else_to_standard_error,
          signals_and_the_gsl_handler_stay_the_hosts)
