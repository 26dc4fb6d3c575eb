#include "base/ini_file.h"
#include "base/lines.h"
#include "base/output.h"
#include "tests/support/harness.h"

START_TEST(saved_forms_read_alike) {
    write_file("clean", "[caf\xc3\xa9]\n  a = 1 ; note\n\nb: 2");
    const char *forms[] = {"cat",
                           "sed 's/$/\\r/'",
                           "tr '\\n' '\\r'",
                           "iconv -f UTF-8 -t UTF-16",
                           "iconv -f UTF-8 -t UTF-16BE",
                           "iconv -f UTF-8 -t WINDOWS-1252",
                           "gzip",
                           "xz",
                           "sed '1s/^/\\xef\\xbb\\xbf/'"};
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
        ck_assert_int_eq(shell("%s <clean >form", forms[i]).status, 0);
        struct ini_file file;
        struct error error;
        ck_assert_msg(ini_file_read("form", &file, &error), "%s: %s", forms[i], error.text);
        ck_assert_uint_eq(file.count, 3);
        ck_assert_str_eq(file.entries[1].section, "caf\xc3\xa9");
        ck_assert_str_eq(file.entries[1].value, "1");
        ck_assert_str_eq(file.entries[2].key, "b");
        ck_assert_uint_eq(file.entries[2].line, 4);
        ini_file_free(&file);
    }
}
END_TEST

START_TEST(bad_files_are_named_with_the_cause) {
    const char *cases[][2] = {
        {"echo; echo words", "bad:2: expected KEY = VALUE"},
        {"echo '[open'", "bad:1: expected a header"},
        {"printf 'abc = 12\\0'", "NUL"},
        {"yes a=1 | head -9999 | xz | head -c 60", "xz data is truncated"},
        {"yes a=1 | head -9999 | gzip | head -c 60", "gzip data is truncated"},
        {"head -c 17000000 /dev/zero | tr '\\0' a", "limit of 16 MiB"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        shell("(%s) >bad", cases[i][0]);
        struct ini_file file;
        struct error error;
        ck_assert(!ini_file_read("bad", &file, &error));
        assert_contains(error.text, cases[i][1]);
    }
}
END_TEST

START_TEST(output_appears_only_when_committed) {
    struct output output;
    struct error error;
    write_file("result", "old");
    ck_assert(output_open(&output, "result", &error));
    fputs("half", output.stream);
    fflush(output.stream);
    output_discard(&output);
    ck_assert_str_eq(shell("ls; cat result").out, "result\nold");
    ck_assert(output_open(&output, "result", &error));
    fputs("new", output.stream);
    ck_assert(output_commit(&output, &error));
    ck_assert_str_eq(shell("ls; cat result").out, "result\nnew");
}
END_TEST

START_TEST(a_full_disk_is_an_error) {
    struct output output;
    struct error error;
    ck_assert(output_open(&output, "/dev/full", &error));
    fputs("text", output.stream);
    ck_assert(!output_commit(&output, &error));
    assert_contains(error.text, "No space left");
}
END_TEST

START_TEST(output_keeps_the_mode_of_what_it_replaces) {
    shell("echo old >private; chmod 600 private");
    for (int linkable = 0; linkable < 2; linkable++) {
        struct output output;
        struct error error;
        ck_assert(output_open(&output, "private", &error));
        output.linkable &= linkable; /* as on a file system without O_TMPFILE */
        fprintf(output.stream, "new %d", linkable);
        ck_assert_str_eq(shell("ls").out, "private\n");
        ck_assert(output_commit(&output, &error));
        ck_assert_str_eq(shell("ls; stat -c %%a private").out, "private\n600\n");
        ck_assert_str_eq(read_file("private"), linkable ? "new 1" : "new 0");
    }
}
END_TEST

START_TEST(output_never_replaces_an_input) {
    shell("echo a=1 | tee first >second; ln -s first link");
    struct ini_file file;
    struct output output, twin;
    struct error error;
    ck_assert(ini_file_read("first", &file, &error));
    ini_file_free(&file);
    ck_assert(!output_open(&output, "link", &error));
    assert_contains(error.text, "link is an input");

    ck_assert(output_open(&output, "second", &error));
    ck_assert(!ini_file_read("./second", &file, &error));
    ck_assert(!output_commit(&output, &error));
    ck_assert_str_eq(read_file("second"), "a=1\n");

    ck_assert(output_open(&output, "new", &error));
    ck_assert(!output_open(&twin, "./new", &error));
    assert_contains(error.text, "two outputs");
    output_discard(&output);
}
END_TEST

START_TEST(a_comment_starts_only_outside_quotes) {
    const char *cases[][2] = {{"a = sh -c \"x ; y\" ; z", "sh -c \"x ; y\""},
                              {"a = 'x # y'\t# z", "'x # y'"},
                              {"a = \"x \\\" ; y\"", "\"x \\\" ; y\""},
                              {"a = Ann's ; Bob's", "Ann's"},
                              {"a = \"open ; z", "\"open"},
                              {"a = 1\xc2\xa0; z", "1"},
                              {"a=#ff0000", "#ff0000"},
                              {"a = 1 ; \x83\x81\x83\x82\x90", "1"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct ini_file file;
        struct error error;
        write_file("one.ini", cases[i][0]);
        ck_assert_msg(ini_file_read("one.ini", &file, &error), "%s", error.text);
        ck_assert_str_eq(file.entries[0].value, cases[i][1]);
        ini_file_free(&file);
    }
}
END_TEST

TEST_MAIN(saved_forms_read_alike, bad_files_are_named_with_the_cause,
          output_appears_only_when_committed, a_full_disk_is_an_error,
          output_keeps_the_mode_of_what_it_replaces, output_never_replaces_an_input,
          a_comment_starts_only_outside_quotes)
