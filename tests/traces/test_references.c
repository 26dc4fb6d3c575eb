/* Lackey's, Pin's and Dinero's lists of addresses, and USIMM's and Pin's for the DRAM. */
#include "tests/traces/examples.h"

#include <string.h>

static void assert_read(const char *text, enum trace_format format, const char *expected) {
    struct trace *trace = open_text(text);
    ck_assert_uint_eq(trace_facts(trace)->format, format);
    ck_assert_str_eq(strstr(text_of(trace), "thread 0\n") + strlen("thread 0\n"), expected);
    trace_close(trace);
}

START_TEST(lackey_accesses_belong_to_the_instruction_before) {
    assert_read("==12== Lackey, an example Valgrind tool\n==12== \n"
                "I  00400100,3\n M 7ffc1000,8\nI  00400103,2\n"
                "I  00400100,3\n S 7ffc1040,4\nI  00400103,2\nI  00400105,1\n==12== Exit code: 0\n",
                TRACE_LACKEY,
                "  load 0x7ffc1000 size 8 writes r255 pc 0x400100\n"
                "  + store 0x7ffc1000 size 8 reads r255\n"
                "  branch taken target 0x400100 pc 0x400103\n"
                "  store 0x7ffc1040 size 4 pc 0x400100\n"
                "  branch not-taken pc 0x400103\n  compute pc 0x400105\n");
    assert_read(" L 10,1\r\n S 18,1\r\n", TRACE_LACKEY,
                "  load 0x10 size 1\n  store 0x18 size 1\n");
    assert_contains(shell("varisim run typed.txt 2>&1").out, "but those that access data");
}
END_TEST

START_TEST(pinatrace_joins_the_load_and_store_of_one_instruction) {
    assert_read(
        "0x400100: R 0x7000\n0x400100: W 0x7000\n0x400104: R (nil)\n0x400104: R 0x8\n#eof\n",
        TRACE_PINATRACE,
        "  load 0x7000 writes r255 pc 0x400100\n  + store 0x7000 reads r255\n"
        "  load 0x0 pc 0x400104\n  load 0x8 pc 0x400104\n");
    assert_contains(shell("head -3 typed.txt | varisim trace info -").err, "may be cut short");
}
END_TEST

START_TEST(din_has_two_forms) {
    assert_read("2 408ed4 a comment\n0 0x1003\n2 408ed8\n1 2000\n3 10\n", TRACE_DIN,
                "  load 0x1000 size 4 pc 0x408ed4\n  load 0x10 size 4 writes r255 pc 0x408ed8\n"
                "  + store 0x2000 size 4 reads r255\n");
    assert_read("0 1000\n1 2000\n0 1000\n", TRACE_DIN,
                "  load 0x1000 size 4\n  store 0x2000 size 4\n  load 0x1000 size 4\n");
    assert_read("i 1000 4\nm 2000 10\nv 0 100000\ni 1004 4\nW 3001 1\n", TRACE_DIN,
                "  load 0x2000 size 16 pc 0x1000\n  store 0x3001 size 1 pc 0x1004\n");
}
END_TEST

START_TEST(text_is_read_however_it_was_saved) {
    write_file("clean", "I  00400100,3\n L 7ffc1000,8\nI  00400103,3\n");
    const char *clean = shell("varisim trace dump clean").out;
    const char *const savings[] = {"iconv -t UTF-16 clean", "tr '\\n' '\\r' < clean",
                                   "echo My trace; echo; tr , ';' < clean"};
    for (size_t i = 0; i < sizeof savings / sizeof *savings; i++)
        ck_assert_str_eq(shell("(%s) | varisim trace dump -", savings[i]).out, clean);
}
END_TEST

START_TEST(a_bad_line_is_named) {
    static const char *const cases[][2] = {
        {"I  400100,3\n L 7000,8\nhello\n", ":3: expected I, L, S or M"},
        {"I  400100,3\n L 7000,8\n L 70", ":3: expected I, L, S or M"},
        {"I  400100,3\n L 7000,8\n L 7000,99999\n", ":3: a size of 99999"},
        {"0x1: R 0x7000\n0x1: R 0x7000\n0x1: X 0x7000\n", ":3: expected PC: R ADDRESS"},
        {"2 40a\n2 40e\n0 xyz\n", ":3: the address 'xyz'"},
        {"3 20734016\n1 20846400\n6 20734208\n2 20841280\n", "DRAM requests"},
        {"seed,cycles\n1,1532\n2,1498\n0,1510\n", "not a trace"},
        {"seed cycles\n1 1532\n2 1498\n", "not a trace"},
        {"R 0,1,2,3,4\nW 0,1,2,3,5\n", "not a trace"},
        {"12 R 0x1f40 0x400100\n0 W 0x2f80\n", "DRAM requests"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        write_file("bad", cases[i][0]);
        assert_refused("bad", cases[i][1]);
    }
    json_t *forced =
        shell_json("printf '3 20\\n1 24\\n' | varisim trace info - --trace-format din --json");
    ck_assert_double_eq(number_at(forced, "traces/0/stores"), 1);
    assert_contains(shell("echo 3 20 | varisim run - --trace-format text").err,
                    "unknown operation");
}
END_TEST

START_TEST(dram_reads_usimm_and_pinatrace) {
    static const char *const cases[][3] = {
        {"12 R 0x1f40 0x400100\n0 W 0x2f80\n7 R 0x9000 0x400108\n", "usimm",
         "0x1f40 READ 3\n0x2f80 WRITE 3\n0x9000 READ 5\n"},
        {"12 R 0x1f400040\n0 W 0x2f800080\n", "usimm", "0x1f400040 READ 3\n0x2f800080 WRITE 3\n"},
        {"0x400100: R 0x7c1000\n0x400104: W 0x7c1040\n#eof\n", "pinatrace",
         "0x7c1000 READ 0\n0x7c1040 WRITE 0\n"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        write_file("given", cases[i][0]);
        write_file("timed", cases[i][2]);
        assert_contains(shell("varisim dram given --json").out, cases[i][1]);
        struct shell_result result = shell(
            "varisim dram given --log a && varisim dram timed --log b && grep RD a && cmp a b");
        ck_assert_msg(result.status == 0, "%s%s", result.out, result.err);
    }
    assert_contains(shell("echo 'I  00400100,3' | varisim dram -").err, "it is a lackey trace");
}
END_TEST

TEST_MAIN(lackey_accesses_belong_to_the_instruction_before,
          pinatrace_joins_the_load_and_store_of_one_instruction, din_has_two_forms,
          text_is_read_however_it_was_saved, a_bad_line_is_named, dram_reads_usimm_and_pinatrace)
