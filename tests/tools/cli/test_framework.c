#include "base/allocate.h"
#include "base/csv_writer.h"
#include "base/quote.h"
#include "base/random.h"

#include "tests/support/harness.h"

#include <math.h>
#include <string.h>

START_TEST(bad_usage_names_its_cause) {
    const char *const cases[][2] = {
        {"", "Usage: varisim COMMAND"},
        {"comprae", "did you mean 'compare'"},
        {"--json run", "the command comes before --json"},
        {"run padded --sead 2", "did you mean --seed"},
        {"run padded -seed 2", "did you mean --seed"},
        {"run padded --l2.size 1MiB", "--set l2.size=VALUE"},
        {"run padded --seed", "--seed needs a value"},
        {"run padded --runs 0", "from 1 to"},
        {"run padded -j 0", "not between 1 and 4096"},
        {"run padded --confidence 95", "such as 0.95 or 95%"},
        {"run padded --executor cloud", "not one of local|slurm"},
        {"run padded --executor slurm", "needs --out"},
        {"run padded --partition short", "need --executor slurm"},
        {"run padded --json --csv -", "both write to standard output"},
        {"run padded --csv missing/runs.csv", "cannot write missing/runs.csv"},
        {"run paded", "the nearest is 'padded'"},
        {"run .", "is a folder"},
        {"run", "no workload was named"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct shell_result result = shell("varisim %s", cases[i][0]);
        ck_assert_msg(result.status == 2, "'%s' gave %d", cases[i][0], result.status);
        assert_contains(result.err, cases[i][1]);
        ck_assert_str_eq(result.out, "");
    }
}
END_TEST

START_TEST(every_command_has_help_with_examples) {
    assert_contains(shell("varisim --version").out, "varisim 0.");
    struct shell_result result = shell(
        "for name in $(varisim --help | sed -n '/^Commands:/,/^$/s/^  \\([a-z]*\\).*/\\1/p'); do "
        "varisim $name --help | grep -A1 ^Examples: | grep -q \"varisim $name\" || exit 1; "
        "echo $name; done");
    ck_assert_int_eq(result.status, 0);
    assert_contains(result.out, "study\n");
}
END_TEST

START_TEST(option_values_may_be_attached_and_take_suffixes) {
    json_t *document = shell_json("varisim run --seed=7 -j1 padded --instructions 2K --json");
    ck_assert_double_eq(number_at(document, "format"), 1);
    ck_assert_double_eq(number_at(document, "runs/0/seed"), 7);
    ck_assert_double_eq(number_at(document, "window/instructions"), 2000);
}
END_TEST

START_TEST(a_full_standard_output_is_an_error) {
    struct shell_result result = shell("varisim list metrics >/dev/full");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "cannot write standard output");
}
END_TEST

START_TEST(any_word_survives_quoting_for_a_shell) {
    static const char alphabet[] = "a =$()`'\"\\*;&|<>~#!{}%-/.";
    struct random random = random_seeded(1, 0);
    struct words words = {0}, again = {0};
    char texts[200][9] = {{0}}, expected[200 * 10 + 1], *end = expected;
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        for (size_t k = random_below(&random, 9); k--;)
            texts[i][k] = alphabet[random_below(&random, sizeof alphabet - 1)];
        words_add(&words, texts[i]);
        end = stpcpy(stpcpy(end, texts[i]), "\n");
    }
    char *line = quote_for_shell(&words);
    ck_assert_str_eq(shell("printf '%%s\\n' %s", line).out, expected);
    ck_assert(split_words(line, &again, &(struct error){0}));
    ck_assert_uint_eq(again.count, words.count);
    for (size_t i = 0; i < words.count; i++) ck_assert_str_eq(again.at[i], words.at[i]);
    words_free(&words);
    words_free(&again);
    free(line);
}
END_TEST

START_TEST(text_cannot_act_in_a_terminal_or_a_page) {
    char *quoted[] = {quote_for_terminal("a\x1b[2J\xff"), quote_for_xml("<a b=\"&\">\x01"),
                      quote_for_markdown("a|b [c](d) e_f")};
    ck_assert_str_eq(quoted[0], "a\\x1b[2J\\xff");
    ck_assert_str_eq(quoted[1], "&#60;a b=&#34;&#38;&#34;&#62;\\x01");
    ck_assert_str_eq(quoted[2], "a\\|b \\[c\\](d) e_f");
    for (size_t i = 0; i < COUNT_OF(quoted); i++) free(quoted[i]);
}
END_TEST

START_TEST(csv_cells_stay_text_and_numbers_read_back) {
    struct csv_writer csv = {.stream = fopen("table.csv", "w")};
    const char *const texts[] = {"=1+1", "a,\"b\"", "-2", "@x"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) csv_put_text(&csv, texts[i]);
    csv_put_number(&csv, 0.1 + 0.2);
    csv_put_number(&csv, NAN);
    csv_put_number(&csv, 1e15);
    csv_end_row(&csv);
    fclose(csv.stream);
    ck_assert_str_eq(read_file("table.csv"),
                     "'=1+1,\"a,\"\"b\"\"\",-2,'@x,0.30000000000000004,,1000000000000000\n");
}
END_TEST

TEST_MAIN(bad_usage_names_its_cause, every_command_has_help_with_examples,
          option_values_may_be_attached_and_take_suffixes, a_full_standard_output_is_an_error,
          any_word_survives_quoting_for_a_shell, text_cannot_act_in_a_terminal_or_a_page,
          csv_cells_stay_text_and_numbers_read_back)
