/* Names and lines from files in every state, and the Callgrind format. */
#include "base/allocate.h"
#include "experiments/profile/symbols/demangle.h"
#include "tests/experiments/profile/profiles.h"

#include <string.h>

#define OBJCOPY "riscv64-linux-gnu-objcopy "

static json_t *lines_of(const char *program) {
    return shell_json("varisim profile --runs 1 --by line --json -- %s branch", program);
}

START_TEST(names_are_as_in_the_source) {
    static const char *const rows[][2] = {
        {"walk.constprop.0", "walk"},
        {"memcpy@@GLIBC_2.14", "memcpy"},
        {"table.3", "table"},
        {"_ZN4grid4walkEi.cold", "grid::walk(int)"},
        {"_ZN4grid4walk17h0123456789abcdefE", "grid::walk"},
        {"_RNvCs15kBYyAo9fc_7mycrate7example", "mycrate::example"}};
    char *first = readable_symbol("_Z1fv");
    size_t count = strcmp(first, "f()") == 0 ? COUNT_OF(rows) : 3; /* libiberty is optional */
    if (count < COUNT_OF(rows)) puts("skipped: demangling needs libiberty");
    free(first);
    for (size_t i = 0; i < count; i++) {
        char *name = readable_symbol(rows[i][0]);
        ck_assert_str_eq(name, rows[i][1]);
        free(name);
    }
}
END_TEST

START_TEST(a_separate_debug_file_and_a_stripped_program) {
    shell(OBJCOPY "--only-keep-debug --compress-debug-sections " PLANTED "/riscv lines && " OBJCOPY
                  "--strip-all --add-gnu-debuglink=lines " PLANTED "/riscv program");
    expect_text(lines_of("./program"), "rows/0/name", planted_line("/* unpredictable"));
    /* A debug file of another build would give wrong lines. */
    json_t *found = lines_of("$(echo >>lines; echo ./program)");
    ck_assert_ptr_eq(json_at(found, "rows/0"), row_named(found, "program+0x"));
    assert_contains(text_at(found, "warnings/0"), "program is stripped");
}
END_TEST

START_TEST(broken_debug_information_gives_addresses) {
    static const char *const sections[] = {".debug_info", ".debug_line", ".debug_abbrev"};
    shell("yes | head -c 3000 >noise");
    for (size_t i = 0; i < COUNT_OF(sections); i++) {
        shell(OBJCOPY "--update-section %s=noise " PLANTED "/riscv program", sections[i]);
        json_t *found = lines_of("./program");
        ck_assert_ptr_eq(json_at(found, "rows/0"), row_named(found, "program+0x"));
        assert_contains(text_at(found, "rows/0/name"), "(count_large)");
        assert_contains(text_at(found, "warnings/0"), "broken debugging information");
    }
}
END_TEST

START_TEST(source_text_and_symbols_stay_text) {
    write_file("a.c",
               "volatile int sink;\n"
               "void odd(void) __asm__(\"\\\"<b>x;y\\\"\");\n"
               "void odd(void) {\n"
               "    for (int i = 0; i < 30000; i++) sink = i; /* <script>alert(1)</script> */\n"
               "}\n"
               "int main(void) { odd(); }\n");
    const char *command =
        "varisim profile --runs 1 --html page.html --folded stacks --json -- ./a.out";
    expect_text(shell_json("riscv64-linux-gnu-gcc -g -static a.c && %s", command), "rows/0/name",
                "<b>x;y");
    assert_contains(read_file("page.html"), "alert(1)");
    ck_assert(!contains(read_file("page.html"), "<script>alert"));
    ck_assert(!contains(read_file("page.html"), "<b>x"));
    assert_contains(read_file("stacks"), "main;<b>x:y ");
    json_t *line = json_at(shell_json("rm a.c; %s", command), "sources/0/lines/0");
    expect_near(line, "line", 4);
    ck_assert(json_is_null(json_at(line, "text")));
}
END_TEST

START_TEST(callgrind_annotate_agrees) {
    json_t *found =
        shell_json("varisim profile --runs 1 --callgrind out --json -- " PLANTED "/riscv calls");
    if (!have_program("callgrind_annotate")) {
        puts("skipped: there is no callgrind_annotate");
        return;
    }
    const char *read = "callgrind_annotate --auto=no --show=%s --inclusive=%s out | awk '/:%s$/ { "
                       "gsub(\",\", \"\"); print $1 }'";
    ck_assert_double_eq(strtod(shell(read, "Ir", "no", "work").out, NULL),
                        number_at(row_named(found, "work"), "metrics/instructions"));
    ck_assert_double_eq_tol(strtod(shell(read, "Cycles", "yes", "dear_caller").out, NULL),
                            number_at(row_named(found, "dear_caller"), "metrics/inclusive_cycles"),
                            5);
    assert_contains(read_file("out"), "calls=1000 ");
    ck_assert_str_eq(shell("callgrind_annotate out").err, "");
}
END_TEST

TEST_MAIN_IF(path_exists(PLANTED "/riscv"), "there is no RISC-V compiler",
             names_are_as_in_the_source, a_separate_debug_file_and_a_stripped_program,
             broken_debug_information_gives_addresses, source_text_and_symbols_stay_text,
             callgrind_annotate_agrees)
