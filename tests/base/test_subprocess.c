#include "base/subprocess.h"
#include "tests/support/harness.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* The background child holds the lock for as long as it lives. */
#define LEAVES_A_CHILD "exec 9>lock; flock 9; sleep 60 & touch started; "

static bool run_script(struct subprocess *process, const char *script) {
    struct error error;
    struct words command = {.at = (const char *[]){"sh", "-c", script, NULL}, .count = 3};
    return subprocess_run(process, &command, &error);
}

static bool child_has_ended(void) {
    return path_exists("started") && shell("flock -w 10 lock true").status == 0;
}

START_TEST(the_group_ends_with_the_command) {
    struct subprocess process = {0};
    ck_assert(run_script(&process, LEAVES_A_CHILD "echo done"));
    ck_assert_str_eq(process.out.data, "done\n");
    ck_assert(child_has_ended());
    subprocess_free(&process);
}
END_TEST

START_TEST(the_group_ends_at_the_timeout_though_it_ignores_sigterm) {
    struct subprocess process = {.timeout_seconds = 1};
    ck_assert(!run_script(&process, "trap '' TERM; " LEAVES_A_CHILD "wait"));
    ck_assert(process.timed_out && process.exit_code == 124);
    ck_assert(child_has_ended());
    subprocess_free(&process);
}
END_TEST

START_TEST(the_group_ends_when_we_are_killed) {
    pid_t parent = fork();
    if (!parent) _exit(run_script(&(struct subprocess){0}, LEAVES_A_CHILD "wait"));
    while (!path_exists("started")) usleep(10000);
    kill(parent, SIGKILL);
    waitpid(parent, NULL, 0);
    ck_assert(child_has_ended());
}
END_TEST

START_TEST(hidden_variables_are_not_inherited) {
    setenv("HIDDEN_ONE", "1", true);
    setenv("SHOWN", "2", true);
    struct subprocess process = {.hidden_variables = (const char *[]){"HIDDEN_", NULL}};
    ck_assert(run_script(&process, "echo $HIDDEN_ONE$SHOWN"));
    ck_assert_str_eq(process.out.data, "2\n");
    subprocess_free(&process);
}
END_TEST

TEST_MAIN(the_group_ends_with_the_command, the_group_ends_at_the_timeout_though_it_ignores_sigterm,
          the_group_ends_when_we_are_killed, hidden_variables_are_not_inherited)
