/* Each planted fault comes first in its view, by name, and vanishes when it is mended. */
#include "base/allocate.h"
#include "tests/experiments/profile/profiles.h"

/* RISC-V is linked statically, and x86-64 dynamically. */
#define FOR_EACH_PROCESSOR(program)                                                                \
    for (const char *const *next = (const char *[]){PLANTED "/riscv", PLANTED "/x86", NULL},       \
                           *program;                                                               \
         (program = *next); next++)                                                                \
        if (path_exists(program))

static json_t *profiled(const char *program, const char *mended, const char *view,
                        const char *fault) {
    return shell_json("varisim profile --runs 2 --json --by %s -- %s%s %s", view, program, mended,
                      fault);
}

static double share_of(json_t *profile, const char *name) {
    json_t *row = row_named(profile, name);
    return row ? number_at(row, "share/value") : 0;
}

START_TEST(false_sharing) {
    FOR_EACH_PROCESSOR(program) {
        json_t *found = profiled(program, "", "cache-line", "sharing");
        json_t *first = json_at(found, "rows/0");
        ck_assert_ptr_eq(first, row_named(found, "counters"));
        expect_text(first, "sharing", "false");
        expect_text(first, "threads/2/writes", "16-23");
        assert_contains(text_at(first, "sites/0/name"), planted_line("falsely shared"));
        assert_contains(text_at(found, "sentence"), "pad");
        expect_text(row_named(found, "total"), "sharing", "true");
        ck_assert_double_lt(
            share_of(profiled(program, "-mended", "cache-line", "sharing"), "counters"), 0.5);
        /* The block is allocated before the region of interest. */
        assert_contains(text_at(profiled(program, "", "cache-line", "heap,sharing"), "rows/0/name"),
                        planted_line("counters' block"));
    }
}
END_TEST

START_TEST(a_hot_lock) {
    FOR_EACH_PROCESSOR(program) {
        json_t *first = json_at(profiled(program, "", "lock", "lock"), "rows/0");
        expect_text(first, "name", "hot_lock");
        expect_near(first, "metrics/acquisitions", 400);
        ck_assert_double_gt(number_at(first, "share/value"), 30);
        ck_assert_double_gt(number_at(first, "metrics/contended"), 2);
        /* 400 times 200 steps, each of which waits for the one before. */
        ck_assert_double_gt(number_at(first, "metrics/hold_cycles"), 160000);
        assert_contains(text_at(first, "sites/0/name"), planted_line("/* hot lock"));
        ck_assert_ptr_null(row_named(profiled(program, "-mended", "lock", "lock"), "hot_lock"));
        assert_contains(text_at(profiled(program, "", "lock", "heap,lock"), "rows/0/name"),
                        planted_line("lock's block"));
    }
}
END_TEST

START_TEST(barriers_conditions_and_readers) {
    FOR_EACH_PROCESSOR(program) {
        json_t *found = profiled(program, "", "lock", "meet");
        expect_text(row_named(found, "meeting"), "kind", "barrier");
        expect_near(row_named(found, "meeting"), "metrics/contended_percent", 75);
        expect_text(row_named(found, "ready"), "kind", "condition variable");
        expect_near(row_named(found, "ready"), "metrics/acquisitions", 3);
        expect_text(row_named(found, "table_lock"), "kind", "read-write lock");
        ck_assert_double_eq(number_at(row_named(found, "table_lock"), "metrics/contended"), 0);
    }
}
END_TEST

START_TEST(a_column_wise_walk_that_was_inlined) {
    FOR_EACH_PROCESSOR(program) {
        json_t *found =
            shell_json("varisim profile --runs 4 --json --versus '%s-mended walk' -- %s walk",
                       program, program);
        expect_text(found, "profiles/0/rows/0/name", "walk_matrix");
        expect_text(found, "profiles/1/rows/0/name", "work");
        expect_text(found, "comparison/pairs/0/verdict", "b");
        expect_text(found, "rows/0/name", "walk_matrix");
        ck_assert(json_is_true(json_at(found, "rows/0/cause")));
        ck_assert(json_is_false(json_at(row_named(found, "work"), "cause")));
        ck_assert_double_eq_tol(number_at(found, "rows/0/share/value"), 100, 5);
    }
    expect_text(shell_json("varisim profile --runs 1 --no-inline --json -- " PLANTED "/riscv walk"),
                "rows/0/name", "main");
}
END_TEST

START_TEST(an_unpredictable_branch) {
    FOR_EACH_PROCESSOR(program) {
        const char *line = planted_line("/* unpredictable");
        json_t *first = json_at(profiled(program, "", "line", "branch"), "rows/0");
        expect_text(first, "name", line);
        ck_assert_double_gt(number_at(first, "metrics/branch.mispredicts"), 3000);
        json_t *mended = profiled(program, "-mended", "line", "branch");
        ck_assert_double_lt(number_at(row_named(mended, line), "metrics/branch.mispredicts"), 50);
        ck_assert_ptr_ne(json_at(mended, "rows/0"), row_named(mended, line));
    }
}
END_TEST

/* work() has two callers in flight at once, and one gives it three times as much to do. */
START_TEST(callers_recursion_and_longjmp) {
    FOR_EACH_PROCESSOR(program) {
        json_t *found =
            shell_json("varisim profile --runs 1 --json --folded stacks -- %s calls", program);
        double cheap = number_at(row_named(found, "cheap_caller"), "metrics/inclusive_cycles");
        double dear = number_at(row_named(found, "dear_caller"), "metrics/inclusive_cycles");
        ck_assert(dear > 2.5 * cheap && dear < 4 * cheap);
        json_t *recursive = json_at(row_named(found, "fibonacci"), "metrics");
        expect_near(recursive, "inclusive_cycles", number_at(recursive, "cycles"));
        assert_contains(read_file("stacks"), ";main;make_calls;cheap_caller;work ");
        ck_assert(!contains(read_file("stacks"), "fibonacci;fibonacci;fibonacci;fibonacci"));
        ck_assert_double_eq_tol(
            strtod(shell("awk '{ sum += $NF } END { print sum }' stacks").out, NULL),
            number_at(found, "totals/cycles"), 1);
    }
}
END_TEST

START_TEST(the_parts_add_up_and_the_run_is_unchanged) {
    FOR_EACH_PROCESSOR(program) {
        char *workload = format_text("--warmup 5K --instructions 60K -- %s heap,sharing", program);
        expect_exact_profile(workload);
        free(workload);
    }
    expect_exact_profile("--set cores=2 --set os.quantum=3000 -- " PLANTED "/riscv meet");
}
END_TEST

TEST_MAIN_IF(path_exists(PLANTED "/riscv"), "there is no RISC-V compiler", false_sharing,
             a_hot_lock, barriers_conditions_and_readers, a_column_wise_walk_that_was_inlined,
             an_unpredictable_branch, callers_recursion_and_longjmp,
             the_parts_add_up_and_the_run_is_unchanged)
