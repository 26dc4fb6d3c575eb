/* What follows `expect =`:
 *
 *     A beats B [by P%] [beats C [by P%] ...]
 *     A matches B [within P%]
 *     [A] satisfies CONDITION
 *     [A] [is] unchanged from [the baseline in] DIR [within P%]
 *
 * Names are matched against the study's own, so they need no quotes whatever they hold. The name of
 * a section that is swept stands for each of its configurations. */
#include "experiments/study/plan/reading.h"

#include "base/allocate.h"
#include "base/paths.h"
#include "base/quote.h"
#include "base/text.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { TEST_LIMIT = 100000 };

static const char *const keywords[] = {"beats", "matches", "satisfies", "unchanged",
                                       "is",    "by",      "within"};

/* The configurations from `first` up to `end`. */
struct selection {
    size_t first, end;
};

struct parser {
    const struct study *study;
    struct claim *claim;
    bool over_suite;
    const char *at;
    struct error *error;
};

static bool ends_word(char c) {
    return !c || c == ' ' || c == '\t';
}

static void skip(struct parser *parser, size_t length) {
    parser->at += length;
    parser->at += strspn(parser->at, " \t");
}

static bool starts_with_word(const char *text, const char *word) {
    return strncasecmp(text, word, strlen(word)) == 0 && ends_word(text[strlen(word)]);
}

static bool starts_with_keyword(const char *text) {
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        if (starts_with_word(text, keywords[i])) return true;
    return false;
}

static bool take(struct parser *parser, const char *word) {
    bool there = starts_with_word(parser->at, word);
    if (there) skip(parser, strlen(word));
    return there;
}

/* How much of the text the name takes up, with its quotes if it has any; 0 if it is not there. */
static size_t name_length(const char *text, const char *name) {
    size_t length = strlen(name);
    if (strncmp(text, name, length) == 0 && ends_word(text[length])) return length;
    bool quoted = (*text == '"' || *text == '\'') && strncmp(text + 1, name, length) == 0;
    return quoted && text[length + 1] == *text ? length + 2 : 0;
}

static bool find_configs(struct parser *parser, struct selection *found) {
    const struct study *study = parser->study;
    size_t longest = 0;
    for (size_t i = 0; i < study->config_count; i++) {
        const char *section = study->config_sections[i];
        size_t own = name_length(parser->at, study->configs[i].name);
        size_t length = own || !section ? own : name_length(parser->at, section);
        if (length > longest) found->first = i;
        if (length && length >= longest) found->end = i + 1;
        if (length > longest) longest = length;
    }
    skip(parser, longest);
    return longest != 0;
}

static bool no_such_config(const struct parser *parser) {
    const char *end = parser->at;
    while (*end && !((end == parser->at || ends_word(end[-1])) && starts_with_keyword(end))) end++;
    char *copy = format_text("%.*s", (int)(end - parser->at), parser->at);
    struct suggestion nearest = {.typed = trim(copy)};
    for (size_t i = 0; i < parser->study->config_count; i++)
        suggestion_offer(&nearest, parser->study->configs[i].name);
    fail(parser->error, "there is no configuration '%.200s'; did you mean '%s'?", nearest.typed,
         nearest.best);
    free(copy);
    return false;
}

static bool parse_margin(const char *text, double *margin, struct error *error) {
    char *copy = copy_text(text), *sign = strchr(copy, '%');
    if (sign && !sign[1]) *sign = '\0';
    bool parsed = parse_percent(trim(copy), margin, error);
    *margin /= 100;
    free(copy);
    return parsed;
}

/* NAN unless the word is there. */
static bool take_margin(struct parser *parser, const char *word, double *margin) {
    *margin = NAN;
    if (!take(parser, word)) return true;
    take(parser, "at least");
    char *number = format_text("%.*s", (int)strcspn(parser->at, " \t"), parser->at);
    bool parsed = parse_margin(number, margin, parser->error);
    skip(parser, strlen(number));
    take(parser, "%");
    free(number);
    return parsed;
}

static void add_tests(const struct parser *parser, struct claim_test test) {
    struct claim *claim = parser->claim;
    for (size_t i = 0; i < (parser->over_suite ? 1 : parser->study->workload_count); i++) {
        if (!parser->over_suite && !claim->about[i]) continue;
        test.workload = parser->over_suite ? OVER_SUITE : i;
        RESERVE(claim->tests, claim->test_room, claim->test_count + 1);
        claim->tests[claim->test_count++] = test;
    }
}

static void add_tests_of_each(const struct parser *parser, struct claim_test test,
                              struct selection subjects) {
    for (test.config = subjects.first; test.config < subjects.end; test.config++)
        add_tests(parser, test);
}

/* Whether no parameter that both sweep has different values in them. */
static bool correspond(const struct variant *a, const struct variant *b) {
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(a->varied, key, value) {
        const json_t *other = json_object_get(b->varied, key);
        if (other && !json_equal(value, other)) return false;
    }
    return true;
}

/* After the verb. `*subjects` become the second name's, which start the next link of a chain. */
static bool parse_link(struct parser *parser, enum claim_kind kind, struct selection *subjects) {
    const struct variant *configs = parser->study->configs;
    struct claim_test test = {.kind = kind};
    struct selection others = {0};
    if (!find_configs(parser, &others)) return no_such_config(parser);
    if (!take_margin(parser, kind == CLAIM_BEATS ? "by" : "within", &test.margin)) return false;
    bool both_swept = subjects->end - subjects->first > 1 && others.end - others.first > 1;
    size_t earlier = parser->claim->test_count;
    for (test.config = subjects->first; test.config < subjects->end; test.config++) {
        for (test.other = others.first; test.other < others.end; test.other++) {
            if (test.other == test.config)
                return fail(parser->error, "'%s' is compared with itself",
                            configs[test.config].name);
            if (!both_swept || correspond(&configs[test.config], &configs[test.other]))
                add_tests(parser, test);
            if (parser->claim->test_count > TEST_LIMIT)
                return fail(parser->error, "more than the limit of %d tests", TEST_LIMIT);
        }
    }
    *subjects = others;
    return parser->claim->test_count > earlier ||
           fail(parser->error, "the two sweeps have no point in common");
}

static bool parse_chain(struct parser *parser, struct selection subjects) {
    for (bool first = true; first || *parser->at; first = false) {
        bool beats = take(parser, "beats");
        if (!beats && !take(parser, "matches"))
            return fail(parser->error,
                        "expected 'A beats B [by 2%%] [beats C]', 'A matches B within 1%%', 'A "
                        "satisfies CONDITION' or 'A unchanged from DIR', but found '%.80s'",
                        *parser->at ? parser->at : "no more");
        if (!parse_link(parser, beats ? CLAIM_BEATS : CLAIM_MATCHES, &subjects)) return false;
    }
    return true;
}

static bool parse_baseline(struct parser *parser, struct selection subjects) {
    take(parser, "from");
    take(parser, "the");
    const char *before = parser->at;
    if (take(parser, "baseline") && !take(parser, "in")) parser->at = before;
    struct claim_test test = {.kind = CLAIM_UNCHANGED, .margin = NAN};
    char *copy = copy_text(parser->at), *within = strcasestr(copy, " within ");
    if (within) *within = '\0';
    bool parsed = !within || parse_margin(within + strlen(" within "), &test.margin, parser->error);
    const char *folder = without_quotes(trim(copy));
    parsed = parsed && (*folder || fail(parser->error, "name the baseline: 'unchanged from DIR'"));
    parser->claim->baseline = path_from(parser->study->folder, folder);
    free(copy);
    add_tests_of_each(parser, test, subjects);
    return parsed;
}

bool parse_expectation(const struct study *study, struct claim *claim, bool over_suite,
                       struct error *error) {
    struct parser parser = {study, claim, over_suite, claim->expect, error};
    struct selection subjects = {0, study->config_count};
    bool named = find_configs(&parser, &subjects);
    take(&parser, "is");
    bool unchanged = take(&parser, "unchanged");
    if (!unchanged && !take(&parser, "satisfies"))
        return named ? parse_chain(&parser, subjects) : no_such_config(&parser);
    if (over_suite) return fail(error, "only beats and matches can be claimed over the suite");
    if (unchanged) return parse_baseline(&parser, subjects);
    claim->condition = parser.at;
    claim->property = property_parse(parser.at, error);
    add_tests_of_each(&parser, (struct claim_test){.kind = CLAIM_SATISFIES}, subjects);
    return claim->property != NULL;
}
