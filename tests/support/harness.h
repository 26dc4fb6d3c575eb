/* What every test file shares: its main function, a scratch folder, and a way to run the command.
 */
#pragma once
#include <check.h>
#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>

#undef fail /* an old macro of Check, which would hide that of base/error.h */

#define SHARED_DIR SOURCE_DIR "/../shared"

/* Runs the listed START_TEST cases, each in its own process and its own empty working folder. */
#define TEST_MAIN(...) TEST_MAIN_IF(true, "", __VA_ARGS__)

/* The same, but the whole file skips visibly, with `reason`, unless `condition` holds. */
#define TEST_MAIN_IF(condition, reason, ...)                                                       \
    int main(void) {                                                                               \
        const TTest *tests[] = {__VA_ARGS__};                                                      \
        if (!(condition)) return skip_tests(reason);                                               \
        return run_tests(__FILE__, tests, sizeof tests / sizeof *tests);                           \
    }

#define assert_contains(text, part)                                                                \
    ck_assert_msg(contains(text, part), "'%s' is not in: %.1500s", part, text)

/* Owned by the harness, and valid until the test ends. */
struct shell_result {
    int status;
    const char *out, *err;
};

int run_tests(const char *name, const TTest *const *tests, size_t count);
int skip_tests(const char *reason);
bool path_exists(const char *path);
bool have_program(const char *name);
bool contains(const char *text, const char *part);

void write_file(const char *path, const char *text);
void write_bytes(const char *path, const void *bytes, size_t size);
const char *read_file(const char *path);

/* Runs a shell command line with the built `varisim` first on PATH. */
__attribute__((format(printf, 1, 2))) struct shell_result shell(const char *format, ...);
/* The same, but asserts exit code 0 and parses standard output. The harness owns the value. */
__attribute__((format(printf, 1, 2))) json_t *shell_json(const char *format, ...);
/* Follows a path such as "runs/0/metrics/l1d.misses"; fails the test if it is not there. */
json_t *json_at(json_t *value, const char *path);
double number_at(json_t *value, const char *path);
