/* What the tests of studies share. */
#pragma once
#include "tests/support/harness.h"

/* A workload whose runs are quick and differ from seed to seed, on a machine that is quick to make.
 */
#define QUICK_MACHINE "l2.size = 64KiB\n"
#define QUICK_WORKLOAD "[workload lock]\nrun = contended-lock --transactions 8\n"

/* Runs `varisim ARGUMENTS` and asserts its exit code. */
struct shell_result expect_exit(int code, const char *arguments);
/* Asserts that two result folders have the very same tables. */
void assert_same_tables(const char *first, const char *second);
size_t count_lines(const char *path);
const char *string_in(json_t *value, const char *path);
