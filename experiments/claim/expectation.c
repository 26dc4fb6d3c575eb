#include "experiments/claim/expectation.h"

#include "base/allocate.h"
#include "base/quote.h"
#include "base/text.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static const char *const keywords[] = {"beats", "matches", "satisfies", "unchanged",
                                       "is",    "by",      "within",    "no worse"};

struct claim_parser {
    const struct claim_name *names;
    size_t count;
    struct expectation *expectation;
    const char *at;
    struct error *error;
};

static bool ends_word(char c) {
    return !c || c == ' ' || c == '\t';
}

static void skip(struct claim_parser *parser, size_t length) {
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

static bool take(struct claim_parser *parser, const char *word) {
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

/* Takes the longest name or family that stands here. NULL if there is none. */
static const char *take_label(struct claim_parser *parser) {
    const char *found = NULL;
    size_t longest = 0;
    for (size_t i = 0; i < parser->count; i++) {
        const char *labels[] = {parser->names[i].name, parser->names[i].family};
        for (size_t k = 0; k < COUNT_OF(labels) && labels[k]; k++) {
            size_t length = name_length(parser->at, labels[k]);
            if (length <= longest) continue;
            longest = length;
            found = labels[k];
        }
    }
    skip(parser, longest);
    return found;
}

/* No label stands for every configuration. */
static bool stands_for(const char *label, const struct claim_name *name) {
    return !label || !strcmp(label, name->name) || (name->family && !strcmp(label, name->family));
}

static bool stands_for_several(const struct claim_parser *parser, const char *label) {
    size_t count = 0;
    for (size_t i = 0; i < parser->count; i++) count += stands_for(label, &parser->names[i]);
    return count > 1;
}

static bool no_such_config(const struct claim_parser *parser) {
    const char *end = parser->at;
    while (*end && !((end == parser->at || ends_word(end[-1])) && starts_with_keyword(end))) end++;
    char *copy = format_text("%.*s", (int)(end - parser->at), parser->at);
    struct suggestion nearest = {.typed = trim(copy)};
    for (size_t i = 0; i < parser->count; i++) suggestion_offer(&nearest, parser->names[i].name);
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
static bool take_margin(struct claim_parser *parser, const char *word, double *margin) {
    *margin = NAN;
    if (!take(parser, word)) return true;
    if (!take(parser, "at least") && !take(parser, "at most")) take(parser, "more than");
    char *number = format_text("%.*s", (int)strcspn(parser->at, " \t"), parser->at);
    bool parsed = parse_margin(number, margin, parser->error);
    skip(parser, strlen(number));
    take(parser, "%");
    free(number);
    return parsed;
}

static void add_link(const struct claim_parser *parser, struct claim_link link) {
    struct expectation *expectation = parser->expectation;
    RESERVE(expectation->links, expectation->link_room, expectation->link_count + 1);
    expectation->links[expectation->link_count++] = link;
}

static void add_link_for_each(const struct claim_parser *parser, struct claim_link link,
                              const char *subjects) {
    for (link.subject = 0; link.subject < parser->count; link.subject++)
        if (stands_for(subjects, &parser->names[link.subject])) add_link(parser, link);
}

/* Whether no parameter that both sweep has different values in them. */
static bool correspond(const struct claim_name *a, const struct claim_name *b) {
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(a->varied, key, value) {
        const json_t *other = json_object_get(b->varied, key);
        if (other && !json_equal(value, other)) return false;
    }
    return true;
}

static bool add_pairs(const struct claim_parser *parser, struct claim_link link, const char *others,
                      bool point_by_point) {
    const struct claim_name *subject = &parser->names[link.subject];
    for (link.other = 0; link.other < parser->count; link.other++) {
        const struct claim_name *other = &parser->names[link.other];
        if (!stands_for(others, other)) continue;
        if (other == subject)
            return fail(parser->error, "'%s' is compared with itself", subject->name);
        if (!point_by_point || correspond(subject, other)) add_link(parser, link);
    }
    return parser->expectation->link_count <= CLAIM_TEST_LIMIT ||
           fail(parser->error, "more than the limit of %d tests", CLAIM_TEST_LIMIT);
}

/* After the verb. `*subjects` become the second name's, which start the next link of a chain. */
static bool parse_link(struct claim_parser *parser, enum claim_kind kind, const char **subjects) {
    struct claim_link link = {.kind = kind};
    const char *others = take_label(parser);
    if (!others) return no_such_config(parser);
    if (!take_margin(parser, kind == CLAIM_MATCHES ? "within" : "by", &link.margin)) return false;
    bool both_swept = stands_for_several(parser, *subjects) && stands_for_several(parser, others);
    size_t earlier = parser->expectation->link_count;
    for (link.subject = 0; link.subject < parser->count; link.subject++)
        if (stands_for(*subjects, &parser->names[link.subject]) &&
            !add_pairs(parser, link, others, both_swept))
            return false;
    *subjects = others;
    return parser->expectation->link_count > earlier ||
           fail(parser->error, "the two sweeps have no point in common");
}

static bool take_verb(struct claim_parser *parser, enum claim_kind *kind) {
    take(parser, "is");
    if (take(parser, "beats"))
        *kind = CLAIM_BEATS;
    else if (take(parser, "matches"))
        *kind = CLAIM_MATCHES;
    else if (take(parser, "no") && take(parser, "worse") && take(parser, "than"))
        *kind = CLAIM_NO_WORSE;
    else
        return false;
    return true;
}

static bool parse_chain(struct claim_parser *parser, const char *subjects) {
    do {
        enum claim_kind kind = CLAIM_BEATS;
        const char *verb = parser->at;
        if (!take_verb(parser, &kind))
            return fail(parser->error,
                        "expected 'A beats B [by 2%%] [beats C]', 'A matches B within 1%%', 'A no "
                        "worse than B by 1%%', 'A satisfies CONDITION' or 'A unchanged from DIR', "
                        "but found '%.80s'",
                        *verb ? verb : "no more");
        if (!parse_link(parser, kind, &subjects)) return false;
    } while (*parser->at);
    return true;
}

static bool parse_baseline(struct claim_parser *parser, const char *subjects) {
    take(parser, "from");
    take(parser, "the");
    const char *before = parser->at;
    if (take(parser, "baseline") && !take(parser, "in")) parser->at = before;
    struct claim_link link = {.kind = CLAIM_UNCHANGED, .margin = NAN};
    char *copy = copy_text(parser->at), *within = strcasestr(copy, " within ");
    if (within) *within = '\0';
    bool parsed = !within || parse_margin(within + strlen(" within "), &link.margin, parser->error);
    const char *folder = without_quotes(trim(copy));
    parsed = parsed && (*folder || fail(parser->error, "name the baseline: 'unchanged from DIR'"));
    parser->expectation->baseline = copy_text(folder);
    free(copy);
    add_link_for_each(parser, link, subjects);
    return parsed;
}

bool expectation_parse(const char *text, const struct claim_name *names, size_t count,
                       struct expectation *expectation, struct error *error) {
    *expectation = (struct expectation){0};
    struct claim_parser parser = {names, count, expectation, text, error};
    skip(&parser, 0);
    const char *subjects = take_label(&parser);
    take(&parser, "is");
    if (take(&parser, "unchanged")) return parse_baseline(&parser, subjects);
    if (!take(&parser, "satisfies"))
        return subjects ? parse_chain(&parser, subjects) : no_such_config(&parser);
    expectation->condition = parser.at;
    expectation->property = property_parse(parser.at, error);
    add_link_for_each(&parser, (struct claim_link){.kind = CLAIM_SATISFIES, .margin = NAN},
                      subjects);
    return expectation->property != NULL;
}

void expectation_free(struct expectation *expectation) {
    property_destroy(expectation->property);
    free(expectation->links);
    free(expectation->baseline);
    *expectation = (struct expectation){0};
}
