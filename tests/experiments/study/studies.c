#include "tests/experiments/study/studies.h"

struct shell_result expect_exit(int code, const char *arguments) {
    struct shell_result result = shell("varisim %s", arguments);
    ck_assert_msg(result.status == code, "varisim %s: exit %d, not %d: %.700s%.700s", arguments,
                  result.status, code, result.err, result.out);
    return result;
}

void assert_same_tables(const char *first, const char *second) {
    const char *const tables[] = {"runs.csv", "summary.csv"};
    for (size_t i = 0; i < 2; i++)
        ck_assert_msg(shell("cmp %s/%s %s/%s", first, tables[i], second, tables[i]).status == 0,
                      "%s differs between %s and %s", tables[i], first, second);
}

size_t count_lines(const char *path) {
    size_t count = 0;
    for (const char *c = read_file(path); *c; c++) count += *c == '\n';
    return count;
}

const char *string_in(json_t *value, const char *path) {
    const char *text = json_string_value(json_at(value, path));
    ck_assert_msg(text, "%s is not a string", path);
    return text;
}
