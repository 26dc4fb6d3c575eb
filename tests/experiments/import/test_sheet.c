#include "base/allocate.h"
#include "base/random.h"
#include "experiments/import/numeral.h"
#include "experiments/import/sheet.h"

#include "tests/support/harness.h"

#include <math.h>
#include <string.h>

static struct sheet sheet;
static struct error error;

/* NULL, with `error` set, if the file or the column is refused. */
static double *read_column(const char *text, const char *name, struct sheet_options options) {
    size_t column;
    sheet_free(&sheet);
    if (text) write_file("t.csv", text);
    if (!sheet_read("t.csv", options, &sheet, &error)) return NULL;
    return sheet_find(&sheet, name, &column, &error) ? sheet_numbers(&sheet, column, &error) : NULL;
}

static void expect_pair(const char *text, const char *name, struct sheet_options options,
                        double first, double second) {
    double *values = read_column(text, name, options);
    ck_assert_msg(values, "%s in: %s", error.text, text);
    ck_assert_msg(sheet.row_count == 2 && values[0] == first && values[1] == second,
                  "%zu rows from %g in: %s", sheet.row_count, values[0], text);
    free(values);
}

START_TEST(saved_tables_read_like_a_clean_one) {
    static const char *const texts[] = {
        "name,run time\na,1234.5\nb,7\n",
        "\xef\xbb\xbfNAME,Run_Time\r\na,1234.5\r\nb,7",
        "name\trun time\ra\t1234.5\rb\t7\r",
        "name;run time\nGr\xf6\xdf;1.234,5\nb;7\n",
        "name;run time\na;1\u00a0234,5\nb;7,0\n",
        "name,run time\na,\"1,234.5\"\nb,7\n",
        "name,run time\na,\"1234,5\"\nb,7\n",
        "name | run time\na | 1'234.5\nb | +7\n",
        "name  runtime\n  a   1.2345e3\n  b   7\n",
        "sep=;\nname;run time\na;1234,5\nb;7\n",
        "Results, March 2024;\n;\nname;run time\n\na;1234,5\n;\nb;7\n\n",
        "Runs:,2\n# made by a script\nname,run time (s)\na,1234.5\nb,7\nTotal,1241.5\n",
        "Results,,\n,name,run time\n,a,1234.5\n,b,7\n\nSource: the lab\n",
        "name,run time\n-,(s)\na,1234.5\nname,run time\nb,7\n",
        "name,run time,note\n\"a\n1\",1234.5,x;y\nb,7,\"say \"\"hi\"\"\"\n",
        "run time\n1234,5\n7\n",
        "run time,\n1234.5,\n7,\n",
        "run time\n1,234.5\n7\n",
        "Title\nrun time\n1 234.5\n7\n",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        expect_pair(texts[i], "run time", (struct sheet_options){0}, 1234.5, 7);
    ck_assert_int_eq(shell("printf 'a\\tx\\nb\\t1\\nc\\t2\\n' | iconv -t UTF-16 >t.csv").status, 0);
    expect_pair(NULL, "x", (struct sheet_options){0}, 1, 2);
}
END_TEST

START_TEST(each_line_left_out_is_named) {
    expect_pair("Report\n\nname,x\na,1\n# again\nb,2\nmean,1.5\n", "x", (struct sheet_options){0},
                1, 2);
    ck_assert_uint_eq(sheet.remarks.count, 3);
    assert_contains(sheet.remarks.at[0], "t.csv:1: 'Report'");
    assert_contains(sheet.remarks.at[1], "t.csv:7: 'mean'");
    assert_contains(sheet.remarks.at[2], "t.csv:5: '# again'");
}
END_TEST

START_TEST(other_cells_or_an_option_settle_the_decimal_mark) {
    struct sheet_options none = {0}, comma = {.decimal = DECIMAL_COMMA};
    expect_pair("x\n1,234\n0,875\n", "x", none, 1.234, 0.875);
    expect_pair("x\n1,234\n1,000,000\n", "x", none, 1234, 1e6);
    expect_pair("x;y\n1.234;0,5\n2.345;1\n", "x", none, 1234, 2345);
    expect_pair("x\n1,234\n2,345\n", "x", comma, 1.234, 2.345);
    expect_pair("a;x\nb;1,234\nc;2,345\n", "x", none, 1.234, 2.345);
    assert_contains(sheet.remarks.at[0], "t.csv:2: '1,234' is ambiguous");
    expect_pair("a,x\nb,\"1,234\"\nc,\"2,345\"\n", "x", none, 1234, 2345);
    assert_contains(sheet.remarks.at[0], "t.csv:2: '1,234' is ambiguous");
    expect_pair("32\t64\n900\t800\n910\t805\n", "64", (struct sheet_options){.header = HEADER_YES},
                800, 805);
}
END_TEST

START_TEST(what_is_ambiguous_or_wrong_is_refused_with_its_line) {
    static const char *const cases[][2] = {
        {"x\n1,234\n2,345\n", "t.csv:2: '1,234' is ambiguous"},
        {"a;x\nb;1.234\nc;2.345\n", "t.csv:2: '1.234' is ambiguous"},
        {"100,200\n101,203\n", "t.csv:1: '100,200' is ambiguous"},
        {"32;64\n900;800\n910;805\n905;801\n", "t.csv:1: these numbers are unlike"},
        {"a;x\nb;1.5\nc;2,5\n", "t.csv:3: '2,5' under 'x' is not a number"},
        {"a,x\nb,crashed\nb,2\nb,3\n", "t.csv:2: 'crashed'"},
        {"x\n1\n2\ncrashed\n", "t.csv:4: 'crashed'"},
        {"x\n#DIV/0!\n2\n3\n", "t.csv:2: '#DIV/0!'"},
        {"a,x\nb,5%\nc,0.05\n", "t.csv:3: '0.05' under 'x': some numbers there have a % sign"},
        {"a,x\nb,1\nc,1,234\nd,2\n", "t.csv:3: 3 cells stand under 2 headings"},
        {"a,x\nb,1\n\"c,2\nd,3\n", "t.csv:3: a quote is never closed"},
        {"a,x\nb,1e200\n", "t.csv:2: '1e200' under 'x' is past the limit"},
        {"x,X ,x\n1,2,3\n", "fits 2 columns"},
        {"a,y\nb,1\n", "there is no 'x'"},
        {"a,x\n", "headings but no data"},
        {"\n \n", "empty"},
        {"PK\3\4", "save it as CSV"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ck_assert_msg(!read_column(cases[i][0], "x", (struct sheet_options){0}), "%s", cases[i][0]);
        assert_contains(error.text, cases[i][1]);
    }
}
END_TEST

START_TEST(numerals_need_whole_groups) {
    static const char *const wrong[] = {"1,23,4", "1.2.3", "0,123.5", "12 ms", "0x10",
                                        "1e",     ".",     "5,",      "(1"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        ck_assert_msg(!is_numeral(wrong[i]), "%s", wrong[i]);
    ck_assert_double_eq(numeral_read("12,34,567").with_point, 1234567);
    ck_assert_double_eq(numeral_read("\u22121,5E3").with_comma, -1500);
    ck_assert_double_eq(numeral_read("(2.5)").with_point, -2.5);
}
END_TEST

static void put_grouped(struct buffer *text, uint64_t whole, char mark) {
    if (whole >= 1000) put_grouped(text, whole / 1000, mark);
    if (whole >= 1000) buffer_put(text, &mark, 1);
    buffer_print(text, whole >= 1000 ? "%03d" : "%d", (int)(whole % 1000));
}

START_TEST(random_numbers_survive_every_locale) {
    static const char styles[][4] = {",.,", ";,.", ";, ", "\t.,", "\t,.", ";.'"};
    struct random random = random_seeded(1, 0);
    for (int round = 0; round < 300; round++) {
        const char *style = styles[round % COUNT_OF(styles)];
        struct buffer text = {0};
        double values[2];
        buffer_print(&text, "name%cx\n", style[0]);
        for (size_t i = 0; i < 2; i++) {
            uint64_t cents = random_next(&random) >> (20 + random_below(&random, 40));
            values[i] = (double)cents / 100;
            buffer_print(&text, "n%zu%c\"", i, style[0]);
            put_grouped(&text, cents / 100, style[2]);
            buffer_print(&text, "%c%02d\"\n", style[1], (int)(cents % 100));
        }
        expect_pair(text.data, "x", (struct sheet_options){0}, values[0], values[1]);
        buffer_free(&text);
    }
}
END_TEST

TEST_MAIN(saved_tables_read_like_a_clean_one, each_line_left_out_is_named,
          other_cells_or_an_option_settle_the_decimal_mark,
          what_is_ambiguous_or_wrong_is_refused_with_its_line, numerals_need_whole_groups,
          random_numbers_survive_every_locale)
