/* --html and `varisim report`, as far as they can be tested without a browser. */
#include "base/allocate.h"
#include "base/random.h"
#include "report/chart/scale.h"
#include "tests/report/examples.h"
#include "tools/pages/report.h"

#include <string.h>

#define COMPARISON "varisim compare locks.txt --vary l2.latency=16,17 --runs 6"

static void assert_refused(const char *command, const char *message) {
    struct shell_result result = shell("%s", command);
    ck_assert_msg(result.status == EXIT_BAD_INPUT, "%s: exit %d", command, result.status);
    assert_contains(result.err, message);
}

START_TEST(a_stored_result_gives_the_same_page) {
    examples_prepare();
    ck_assert_int_eq(shell(COMPARISON " --out runs --html direct.html --json >saved.json").status,
                     0);
    ck_assert_str_eq(shell("varisim report runs").out, "runs/report.html\n");
    ck_assert_str_eq(shell("varisim report saved.json").out, "saved.html\n");
    ck_assert_int_eq(
        shell("cmp direct.html runs/report.html && cmp direct.html saved.html && "
              "sed 's/$/\\r/' saved.json | iconv -t UTF-16 | varisim report - | cmp - direct.html")
            .status,
        0);
    const char *page = read_file("direct.html");
    assert_contains(page, "6 runs of l2.latency=17 (seeds 1000001 to 1000006)");
    assert_contains(page, "0 to 4 cycles on each L2 miss");
    assert_contains(page, "Hodges-Lehmann");
    assert_contains(page, "<pre>" COMPARISON);
}
END_TEST

START_TEST(bad_input_is_refused_and_keeps_an_older_page) {
    examples_prepare();
    write_file("page.html", "older");
    write_file("cut.json", "{\"format\": 1,\n\"command\": ");
    write_file("newer.json", "{\"format\": 2, \"command\": \"run\"}");
    write_file("other.json", "[1]");
    assert_refused("varisim report", "name one folder");
    assert_refused("varisim report absent -o page.html", "absent");
    assert_refused("varisim report . -o page.html", "not a folder of varisim results");
    assert_refused("varisim report cut.json -o page.html", "cut.json:3: not JSON");
    assert_refused("varisim report newer.json -o page.html", "needs a newer varisim");
    assert_refused("varisim report other.json -o page.html", "not a result of varisim");
    assert_refused("varisim run absent.txt --html page.html", "absent.txt");
    assert_refused("varisim run locks.txt --html absent/page.html", "absent/page.html");
    assert_refused("varisim run locks.txt --html - --json", "standard output");
    assert_refused("varisim run locks.txt --html page.html --csv page.html", "both write");
    ck_assert_str_eq(read_file("page.html"), "older");
}
END_TEST

START_TEST(a_hundred_thousand_runs_stay_under_5_mb) {
    struct random random = random_seeded(2, 0);
    FILE *file = fopen("runs.csv", "w");
    fputs("machine,seconds\n", file);
    for (int i = 0; i < 100000; i++)
        fprintf(file, "a machine with a long name %d,%.17g\n", i % 4,
                1e-3 * (1 + random_unit(&random)));
    fclose(file);
    ck_assert_int_eq(
        shell("varisim analyze runs.csv --by machine --metric seconds --html page.html").status, 0);
    ck_assert_uint_lt(strlen(read_file("page.html")), 5000000);
    ck_assert(contains(read_file("page.html"), "99900 more rows are in the CSV file"));
}
END_TEST

START_TEST(loading_drops_only_the_runs_that_a_page_does_not_use) {
    json_t *runs = json_array();
    for (int i = 0; i < DETAILED_RUNS + 5; i++)
        json_array_append_new(runs, json_pack("{si ss s[ii]}", "seed", i, "output",
                                              "\"runs\": [,]}\\", "runs", 1, 2));
    json_t *whole = json_pack("{si ss s[{sO sO} {sO}] si}", "format", 1, "command", "compare",
                              "groups", "runs", runs, "values", runs, "runs", runs, "runs", 7);
    for (size_t indent = 0; indent <= 2; indent += 2) {
        json_dump_file(whole, "result.json", JSON_INDENT(indent));
        json_t *loaded = report_load("result.json", &(struct error){0});
        ck_assert_uint_eq(json_array_size(json_at(loaded, "groups/0/runs")), DETAILED_RUNS);
        ck_assert(json_equal(json_at(loaded, "groups/1/runs/999"), json_array_get(runs, 999)));
        ck_assert(json_equal(json_at(loaded, "groups/0/values"), runs));
        ck_assert_double_eq(number_at(loaded, "runs"), 7);
        json_decref(loaded);
    }
    json_decref(whole);
    json_decref(runs);
}
END_TEST

/* Replaces about one value in `odds` with one of another kind or size. */
static void damage(json_t *value, struct random *random, uint64_t odds) {
    static const char *const others[] = {"null", "[]",    "{}",     "\"<b>\"", "-1",
                                         "0",    "1e308", "-1e308", "5e-324",  "[{}]"};
    const char *key;
    json_t *member;
    size_t i;
    json_object_foreach(value, key, member) {
        if (random_below(random, odds) || strcmp(key, "command") == 0 || strcmp(key, "format") == 0)
            damage(member, random, odds);
        else
            json_object_set_new(
                value, key,
                json_loads(others[random_below(random, COUNT_OF(others))], JSON_DECODE_ANY, NULL));
    }
    json_array_foreach(value, i, member) {
        if (random_below(random, odds))
            damage(member, random, odds);
        else
            json_array_set_new(
                value, i,
                json_loads(others[random_below(random, COUNT_OF(others))], JSON_DECODE_ANY, NULL));
    }
}

static void assert_gives_page(const json_t *document) {
    json_dump_file(document, "damaged.json", 0);
    struct shell_result result = shell("varisim report damaged.json -o -");
    ck_assert_msg(result.status == 0, "%s: %s",
                  json_string_value(json_object_get(document, "command")), result.err);
    ck_assert(contains(result.out, "</h1>") && contains(result.out, "</html>") &&
              !contains(result.out, "<b>"));
}

START_TEST(a_damaged_document_still_gives_a_page) {
    struct random random = random_seeded(3, 0);
    examples_prepare();
    for (size_t i = 0; example_at(i); i++) {
        example_make(example_at(i));
        json_t *document = shell_json("cat %s.json", example_at(i)->name);
        for (uint64_t odds = 2; odds < 40; odds += 1 + odds / 3) {
            json_t *copy = json_deep_copy(document);
            damage(copy, &random, odds);
            assert_gives_page(copy);
            json_decref(copy);
        }
    }
    json_t *unknown = shell_json(
        "echo '{\"format\": 1, \"command\": \"later\", \"parts\": [{\"name\": \"<b>\"}]}'");
    assert_gives_page(unknown);
}
END_TEST

static double value_of_label(const char *label) {
    char *suffix = NULL;
    double value = strtod(label, &suffix);
    return *suffix ? value * pow(1000, (double)strcspn(" kMGT", suffix)) : value;
}

START_TEST(ticks_say_where_they_stand_at_any_magnitude) {
    struct random random = random_seeded(4, 0);
    for (int trial = 0; trial < 3000; trial++) {
        double low = (random_unit(&random) - 0.3) * pow(10, (double)random_below(&random, 40) - 20);
        double span = trial % 10 ? fabs(low) * pow(10, 4 - 14 * random_unit(&random)) : 0;
        struct scale scale = scale_over((struct interval){low, low + span}, 0, 600, trial % 2);
        struct ticks ticks = scale_ticks(&scale, 64, false);
        ck_assert_msg(ticks.count >= 2 && ticks.count <= 11, "%zu ticks from %g over %g",
                      ticks.count, low, span);
        for (const struct tick *tick = ticks.at; tick < ticks.at + ticks.count; tick++)
            if (fabs(scale_place(&scale, value_of_label(tick->label)) -
                     scale_place(&scale, tick->value)) > 0.1)
                ck_abort_msg("%.17g is labelled %s", tick->value, tick->label);
    }
}
END_TEST

/* With a = {1, 4} and b = {2, 5}, the means of two runs each are in the wrong order when a's sum is
 * 5 or 8 and b's is 4, or a's is 8 and b's is 7: in 3/4 * 1/4 + 1/4 * 1/2 of all draws. */
START_TEST(the_chance_of_a_wrong_conclusion_is_that_worked_out_on_paper) {
    write_file("runs.csv", "name,time\na,1\na,4\nb,2\nb,5\n");
    const char *chances = shell("varisim analyze runs.csv --by name --metric time --json | varisim "
                                "report - --figures f -o page.html >/dev/null"
                                " && sed -n 2,3p f/time-wrong-by-runs.csv | cut -d, -f3")
                              .out;
    char *second = NULL;
    ck_assert_double_eq(strtod(chances, &second), 25);
    ck_assert_double_eq_tol(strtod(second, NULL), 31.25, 2.5);
}
END_TEST

TEST_MAIN(a_stored_result_gives_the_same_page, bad_input_is_refused_and_keeps_an_older_page,
          a_hundred_thousand_runs_stay_under_5_mb,
          loading_drops_only_the_runs_that_a_page_does_not_use,
          a_damaged_document_still_gives_a_page, ticks_say_where_they_stand_at_any_magnitude,
          the_chance_of_a_wrong_conclusion_is_that_worked_out_on_paper)
