#include "base/text.h"
#include "tests/support/harness.h"

#include <string.h>

START_TEST(counts_take_suffixes) {
    const struct {
        const char *text;
        uint64_t count, size;
    } cases[] = {{"10M", 10000000, 10 << 20},
                 {"32KiB", 32768, 32768},
                 {"1.5 mib", 3 << 19, 3 << 19},
                 {"0x40", 64, 64},
                 {"1e6", 1000000, 1000000},
                 {"1_000", 1000, 1000},
                 {"010", 10, 10},
                 {"18446744073709551615", UINT64_MAX, UINT64_MAX}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct error error;
        uint64_t count = 0, size = 0;
        ck_assert(parse_count(cases[i].text, &count, &error) &&
                  parse_size(cases[i].text, &size, &error));
        ck_assert_uint_eq(count, cases[i].count);
        ck_assert_uint_eq(size, cases[i].size);
    }
}
END_TEST

START_TEST(other_text_is_no_count) {
    const char *cases[] = {"", "-1", "1.5", "12x", "1e30", "nan", "inf", "1,000", "_1", "K"};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct error error;
        uint64_t count = 0;
        ck_assert_msg(!parse_count(cases[i], &count, &error), "%s", cases[i]);
        assert_contains(error.text, cases[i]);
    }
}
END_TEST

START_TEST(the_nearest_name_is_suggested) {
    struct suggestion typo = {.typed = "l2.szie"}, tail = {.typed = "rob"};
    const char *names[] = {"cores", "l2.ways", "l2.size", "core.rob"};
    for (size_t i = 0; i < 4; i++)
        suggestion_offer(&typo, names[i]), suggestion_offer(&tail, names[i]);
    ck_assert_str_eq(typo.best, "l2.size");
    ck_assert_str_eq(tail.best, "core.rob");
}
END_TEST

START_TEST(trim_strips_no_break_spaces) {
    char text[] = " \xc2\xa0 a b\t\xc2\xa0";
    ck_assert_str_eq(trim(text), "a b");
}
END_TEST

TEST_MAIN(counts_take_suffixes, other_text_is_no_count, the_nearest_name_is_suggested,
          trim_strips_no_break_spaces)
