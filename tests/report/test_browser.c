/* The pages in real Chromium. Each test starts it once, since that is most of the cost. */
#include "tests/report/browser.h"
#include "tests/report/examples.h"
#include "tests/report/gallery.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { WIDE = 1000, PHONE = 390 };

#define TEXT(...) json_string_value(browser_evaluate(browser, __VA_ARGS__))
#define NUMBER(...) json_number_value(browser_evaluate(browser, __VA_ARGS__))

static void check_layout(struct browser *browser, const char *path) {
    static const int widths[] = {WIDE, PHONE};
    for (size_t i = 0; i < 2; i++) {
        browser_emulate(browser, widths[i], "screen", "light");
        const char *problems = TEXT("layoutProblems()");
        ck_assert_msg(!*problems, "%s at %d px:\n%s", path, widths[i], problems);
    }
    const char *complaints = browser_complaints(browser);
    ck_assert_msg(!*complaints, "%s: %.1500s", path, complaints);
}

static void check_example(struct browser *browser, const struct example *example) {
    char path[64];
    snprintf(path, sizeof path, "%s.html", example->name);
    example_make(example);
    browser_open(browser, path);
    ck_assert_str_eq(TEXT("figureNames()"), example->figures);
    ck_assert_str_eq(TEXT("textOf('h1') + '\\n'"),
                     shell("varisim %s --quiet", example->arguments).out);
    check_layout(browser, path);
}

static void check_that_faults_are_seen(struct browser *browser) {
    write_file("faulty.html", "<img src=absent.png><script>missing()</script><figure id=f>"
                              "<svg viewBox='0 0 99 99' width=99 height=99><text y=20>one</text>"
                              "<text y=22>two</text></svg><div style='overflow:auto'><table><tr>"
                              "<td style='min-width:3000px'><td>far</table></div></figure>");
    browser_open(browser, "faulty.html");
    assert_contains(browser_complaints(browser), "absent.png");
    assert_contains(browser_complaints(browser), "exceptionThrown");
    assert_contains(TEXT("layoutProblems()"), "\"two\" overlaps \"one\"");
    assert_contains(TEXT("layoutProblems()"), "\"far\" is hidden");
}

START_TEST(every_page_is_quiet_and_legible_wide_and_narrow) {
    examples_prepare();
    struct browser *browser = browser_start();
    check_that_faults_are_seen(browser);
    for (size_t i = 0; example_at(i); i++) check_example(browser, example_at(i));
    write_gallery("gallery.html");
    browser_open(browser, "gallery.html");
    check_layout(browser, "gallery.html");
    browser_stop(browser);
}
END_TEST

static double cell(json_t *table, const char *path) {
    return strtod(json_string_value(json_at(table, path)), NULL);
}

static void check_numbers(struct browser *browser, json_t *document) {
    ck_assert_str_eq(TEXT("textOf('h1')"), json_string_value(json_at(document, "sentence")));
    json_t *summary = browser_evaluate(browser, "tableOf('#summary')");
    ck_assert_double_eq_tol(cell(summary, "1/2"), number_at(document, "groups/1/spa/value"), 0.051);
    ck_assert_double_eq_tol(cell(summary, "0/3"), number_at(document, "groups/0/cov_percent"),
                            0.0051);
    json_t *speedups = browser_evaluate(browser, "tableOf('#speedups')");
    /* The first group leads, so the page turns the document's speedup round. */
    ck_assert_double_eq_tol(cell(speedups, "0/1"), 1 / number_at(document, "pairs/0/speedup/value"),
                            1e-6);
    ck_assert_double_eq_tol(cell(speedups, "0/2"), 1 / number_at(document, "pairs/0/speedup/high"),
                            1e-6);
    ck_assert_double_eq_tol(cell(speedups, "0/3"), 1 / number_at(document, "pairs/0/speedup/low"),
                            1e-6);
    ck_assert_double_eq_tol(cell(browser_evaluate(browser, "tableOf('#wcr')"), "0/2"),
                            number_at(document, "pairs/0/wcr_percent"), 1e-4);
    json_t *dots = browser_evaluate(browser, "valuesOfDots('runs')");
    json_t *rows = browser_evaluate(browser, "numbersOf(document.querySelector('#runs')).slice(1)");
    ck_assert_uint_eq(json_array_size(dots), 24);
    for (size_t i = 0; i < 24; i++) {
        char path[32];
        snprintf(path, sizeof path, "groups/%zu/values/%zu", i / 12, i % 12);
        ck_assert_double_eq(number_at(json_array_get(rows, i), "2"), number_at(document, path));
        ck_assert_double_eq_tol(json_number_value(json_array_get(dots, i)),
                                number_at(document, path), 0.02);
    }
}

static void check_names_stay_text(struct browser *browser) {
    ck_assert_double_eq(NUMBER("document.querySelectorAll('b').length"), 0);
    assert_contains(TEXT("textOf('h1')"), HOSTILE_NAME "0");
    assert_contains(TEXT("textOf('#runs svg')"), HOSTILE_NAME "1");
    ck_assert_str_eq(TEXT("textOf('.game option')"), HOSTILE_NAME "0");
}

static void check_draws(struct browser *browser, double wrong_percent) {
    browser_click(browser, "[data-draws='1']");
    assert_contains(TEXT("textOf('.tally')"), " wrong in 1 ");
    assert_contains(TEXT("textOf('.game output')"), " against ");
    ck_assert_double_eq(NUMBER("document.querySelectorAll('#runs .wide .drawn').length"), 2);
    NUMBER(
        "for (let i = 0; i < 400; i++) document.querySelector('[data-draws=\"100\"]').click(); 0");
    const char *tally = TEXT("textOf('.tally')");
    assert_contains(tally, " wrong in 40001 ");
    /* The tolerance is over six standard errors. */
    ck_assert_double_gt(wrong_percent, 5);
    ck_assert_double_eq_tol(strtod(tally, NULL) / 400, wrong_percent, 1.6);
}

static const char *downloaded(const char *path) {
    for (int waits = 0; waits < 6000 && !(path_exists(path) && *read_file(path)); waits++)
        usleep(10000);
    return read_file(path);
}

static void check_saving(struct browser *browser) {
    ck_assert_int_eq(shell("varisim report page.json -o - --figures figures").status, 0);
    browser_click(browser, "#runs [data-save=csv]");
    ck_assert_str_eq(downloaded("time-runs.csv"), read_file("figures/time-runs.csv"));
    browser_click(browser, "#runs [data-save=svg]");
    ck_assert(!contains(downloaded("time-runs.svg"), "drawn"));
    ck_assert_str_eq(browser_complaints(browser), "");
    static const char *const files[] = {"time-runs.svg", "figures/time-runs.svg"};
    for (size_t i = 0; i < 2; i++) {
        browser_open(browser, files[i]);
        ck_assert_double_eq(NUMBER("document.querySelectorAll('parsererror').length"), 0);
        ck_assert_double_eq(NUMBER("document.querySelectorAll('circle.run').length"), 24);
    }
}

static void check_themes(struct browser *browser) {
    static const struct {
        const char *media, *scheme;
        bool dark;
    } themes[] = {{"print", "dark", false}, {"screen", "dark", true}, {"screen", "light", false}};
    for (size_t i = 0; i < 3; i++) {
        browser_emulate(browser, WIDE, themes[i].media, themes[i].scheme);
        double contrast =
            NUMBER("brightness('svg text', 'fill') - brightness('svg .paper', 'fill')");
        ck_assert_double_gt(themes[i].dark ? contrast : -contrast, 180);
    }
    browser_click(browser, "[data-theme]");
    ck_assert_double_lt(NUMBER("brightness('body', 'backgroundColor')"), 40);
}

START_TEST(a_page_holds_the_result_and_its_buttons_work) {
    examples_prepare();
    json_t *document = shell_json("varisim analyze hostile.csv --metric time --by name --html "
                                  "page.html --json | tee page.json");
    struct browser *browser = browser_start();
    browser_open(browser, "page.html");
    check_themes(browser);
    check_numbers(browser, document);
    check_names_stay_text(browser);
    check_draws(browser, number_at(document, "pairs/0/wcr_percent"));
    check_saving(browser);
    browser_stop(browser);
}
END_TEST

TEST_MAIN_IF(have_program("chromium"), "chromium is not installed",
             every_page_is_quiet_and_legible_wide_and_narrow,
             a_page_holds_the_result_and_its_buttons_work)
