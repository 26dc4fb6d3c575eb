#include "tests/support/harness.h"

#include "base/allocate.h"

#include <ftw.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TIMEOUT_SECONDS = 240, SKIPPED = 77, OPEN_FOLDERS = 16 };

static char *scratch;
/* Reachable from here, so that tests need not free what the harness hands them. */
static void **owned;
static size_t owned_count, owned_room;

static void *own(void *block) {
    RESERVE(owned, owned_room, owned_count + 1);
    return owned[owned_count++] = block;
}

static void enter_empty_folder(void) {
    char *folder = own(format_text("%s/XXXXXX", scratch));
    ck_assert(mkdtemp(folder) && chdir(folder) == 0);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type, (void)walk;
    return remove(path);
}

int run_tests(const char *name, const TTest *const *tests, size_t count) {
    const char *temporary = getenv("TMPDIR");
    scratch = format_text("%s/varisim-test-XXXXXX", temporary ? temporary : "/tmp");
    if (!mkdtemp(scratch)) return EXIT_FAILURE;
    setenv("PATH", own(format_text("%s:%s", BUILD_DIR, getenv("PATH"))), 1);

    TCase *cases = tcase_create("all");
    tcase_set_timeout(cases, TIMEOUT_SECONDS);
    tcase_add_checked_fixture(cases, enter_empty_folder, NULL);
    for (size_t i = 0; i < count; i++) tcase_add_test(cases, tests[i]);
    Suite *suite = suite_create(name);
    suite_add_tcase(suite, cases);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    nftw(scratch, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

int skip_tests(const char *reason) {
    printf("skipped: %s\n", reason);
    return SKIPPED;
}

bool path_exists(const char *path) {
    return access(path, F_OK) == 0;
}

bool have_program(const char *name) {
    return system(own(format_text("command -v %s >/dev/null", name))) == 0;
}

bool contains(const char *text, const char *part) {
    return strstr(text, part) != NULL;
}

void write_bytes(const char *path, const void *bytes, size_t size) {
    FILE *file = fopen(path, "wb");
    ck_assert_msg(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0,
                  "cannot write %s", path);
}

void write_file(const char *path, const char *text) {
    write_bytes(path, text, strlen(text));
}

const char *read_file(const char *path) {
    FILE *file = fopen(path, "rb");
    ck_assert_msg(file && fseek(file, 0, SEEK_END) == 0, "cannot read %s", path);
    size_t size = (size_t)ftell(file);
    rewind(file);
    char *text = own(allocate(size + 1, 1));
    ck_assert_uint_eq(fread(text, 1, size, file), size);
    fclose(file);
    return text;
}

static struct shell_result run_shell(const char *command) {
    int status =
        system(own(format_text("(%s\n) </dev/null >%s/out 2>%s/err", command, scratch, scratch)));
    return (struct shell_result){WIFEXITED(status) ? WEXITSTATUS(status) : -1,
                                 read_file(own(format_text("%s/out", scratch))),
                                 read_file(own(format_text("%s/err", scratch)))};
}

struct shell_result shell(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *command = own(format_text_list(format, arguments));
    va_end(arguments);
    return run_shell(command);
}

json_t *shell_json(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *command = own(format_text_list(format, arguments));
    va_end(arguments);
    struct shell_result result = run_shell(command);
    ck_assert_msg(result.status == 0, "%s: exit %d: %.1500s", command, result.status, result.err);
    json_t *value = json_loads(result.out, JSON_ALLOW_NUL, NULL);
    ck_assert_msg(value, "%s: not JSON: %.1500s", command, result.out);
    return own(value);
}

json_t *json_at(json_t *value, const char *path) {
    char *rest = own(copy_text(path));
    for (char *step; value && (step = strsep(&rest, "/"));)
        value = json_is_array(value) ? json_array_get(value, strtoul(step, NULL, 10))
                                     : json_object_get(value, step);
    ck_assert_msg(value, "the JSON has no %s", path);
    return value;
}

double number_at(json_t *value, const char *path) {
    json_t *number = json_at(value, path);
    ck_assert_msg(json_is_number(number), "%s is not a number", path);
    return json_number_value(number);
}
