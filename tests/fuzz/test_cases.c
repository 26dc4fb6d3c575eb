/* Replays the fuzzers' seeds and each input that once showed a fault, without libFuzzer. */
#include "base/allocate.h"
#include "base/paths.h"
#include "tests/fuzz/target.h"
#include "tests/support/harness.h"

#include <glob.h>

static void replay_file(const struct fuzz_target *target, const char *path) {
    struct error error;
    struct buffer bytes = {0};
    ck_assert_msg(read_whole_file(path, &bytes, &error), "%s", error.text);
    fprintf(stderr, "%s\n", path);
    target->run(cursor_over(&bytes));
    buffer_free(&bytes);
}

START_TEST(each_target_survives_its_cases) {
    const struct fuzz_target *target = NULL;
    for (size_t i = 0; (target = fuzz_target_at(i)); i++) {
        glob_t cases;
        char *pattern = format_text("%s/tests/fuzz/cases/%s/*", SOURCE_DIR, target->name);
        ck_assert_msg(glob(pattern, 0, NULL, &cases) == 0, "%s has no cases", target->name);
        for (size_t j = 0; j < cases.gl_pathc; j++) replay_file(target, cases.gl_pathv[j]);
        globfree(&cases);
        free(pattern);
    }
}
END_TEST

TEST_MAIN(each_target_survives_its_cases)
