/* Recursive descent. Each rule returns its node. After a failure the text is taken to have ended,
 * so that the rules unwind without checks of their own. */
#include "base/allocate.h"
#include "experiments/property/expression_tree.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

struct expression_parser {
    struct expression *expression;
    const char *text, *at;
    size_t depth;
    bool calls_are_names, failed;
    struct error *error;
};

struct spelling {
    const char *text;
    enum operation operation;
};

static const struct function {
    const char *name;
    enum operation operation;
    double (*apply)(double);
} functions[] = {
    {"min", OPERATION_MIN, NULL},       {"max", OPERATION_MAX, NULL},
    {"if", OPERATION_CHOOSE, NULL},     {"sqrt", OPERATION_FUNCTION, sqrt},
    {"exp", OPERATION_FUNCTION, exp},   {"log", OPERATION_FUNCTION, log},
    {"abs", OPERATION_FUNCTION, fabs},  {"floor", OPERATION_FUNCTION, floor},
    {"ceil", OPERATION_FUNCTION, ceil},
};

static size_t reject(struct expression_parser *parser, const char *cause) {
    if (!parser->failed && *parser->at)
        fail(parser->error, "column %td, at '%.20s': %s", parser->at - parser->text + 1, parser->at,
             cause);
    else if (!parser->failed)
        fail(parser->error, "at the end: %s", cause);
    parser->failed = true;
    parser->at += strlen(parser->at);
    return 0;
}

static bool is_name_letter(char letter) {
    return isalnum((unsigned char)letter) || letter == '_' || letter == '.';
}

static void skip_blanks(struct expression_parser *parser) {
    while (isspace((unsigned char)*parser->at)) parser->at++;
}

static bool take(struct expression_parser *parser, const char *token) {
    skip_blanks(parser);
    size_t length = strlen(token);
    if (strncasecmp(parser->at, token, length) != 0) return false;
    if (is_name_letter(*token) && is_name_letter(parser->at[length])) return false;
    if (strcmp(token, "-") == 0 && parser->at[1] == '>') return false;
    parser->at += length;
    return true;
}

static const struct spelling *take_any(struct expression_parser *parser,
                                       const struct spelling *spellings) {
    for (; spellings->text; spellings++)
        if (take(parser, spellings->text)) return spellings;
    return NULL;
}

static size_t add(struct expression_parser *parser, struct expression_node node) {
    struct expression *expression = parser->expression;
    if (expression->node_count == EXPRESSION_NODE_LIMIT)
        return reject(parser, "the expression has more than 4096 parts");
    RESERVE(expression->nodes, expression->node_room, expression->node_count + 1);
    expression->nodes[expression->node_count] = node;
    return expression->node_count++;
}

static size_t join(struct expression_parser *parser, enum operation operation, size_t a, size_t b) {
    return add(parser, (struct expression_node){.operation = operation, .operands = {a, b}});
}

/* Takes `name` over. */
static size_t add_name(struct expression_parser *parser, char *name) {
    struct expression *expression = parser->expression;
    size_t index = 0;
    while (index < expression->name_count && strcmp(expression->names[index], name) != 0) index++;
    if (index < expression->name_count) {
        free(name);
    } else {
        RESERVE(expression->names, expression->name_room, index + 1);
        expression->names[expression->name_count++] = name;
    }
    return add(parser, (struct expression_node){.operation = OPERATION_NAME, .name = index});
}

static size_t nested(struct expression_parser *parser, size_t (*rule)(struct expression_parser *)) {
    if (parser->depth == EXPRESSION_DEPTH_LIMIT)
        return reject(parser, "the expression is nested more than 100 deep");
    parser->depth++;
    size_t node = rule(parser);
    parser->depth--;
    return node;
}

static size_t conditional(struct expression_parser *parser);

static size_t number(struct expression_parser *parser) {
    static const char suffixes[] = "%kKMG";
    static const double factors[] = {1, 1e3, 1e3, 1e6, 1e9};
    char *end;
    double value = strtod(parser->at, &end);
    const char *suffix = *end ? strchr(suffixes, *end) : NULL;
    if (suffix) value *= factors[suffix - suffixes], end++;
    if (end == parser->at || is_name_letter(*end) || !isfinite(value))
        return reject(parser, "this is not a number such as 1.5, 2e6, 10M or 2%");
    parser->at = end;
    return add(parser, (struct expression_node){.operation = OPERATION_NUMBER,
                                                .percent = suffix == suffixes,
                                                .number = value});
}

static size_t quoted_name(struct expression_parser *parser) {
    const char *start = parser->at + 1, *end = strchr(start, *parser->at);
    if (!end) return reject(parser, "the quote is never closed");
    parser->at = end + 1;
    return add_name(parser, format_text("%.*s", (int)(end - start), start));
}

static size_t next_argument(struct expression_parser *parser) {
    return take(parser, ",") ? nested(parser, conditional)
                             : reject(parser, "expected ',' and a further argument");
}

static size_t call(struct expression_parser *parser, const struct function *function) {
    struct expression_node node = {.operation = function->operation, .function = function->apply};
    node.operands[0] = node.operands[1] = nested(parser, conditional);
    if (!function->apply) node.operands[1] = next_argument(parser);
    if (function->operation == OPERATION_CHOOSE) node.operands[2] = next_argument(parser);
    size_t result = add(parser, node);
    while (!function->apply && function->operation != OPERATION_CHOOSE && take(parser, ","))
        result = join(parser, function->operation, result, nested(parser, conditional));
    return take(parser, ")") ? result : reject(parser, "expected ')'");
}

static size_t call_as_name(struct expression_parser *parser, const char *start) {
    for (size_t open = 1; open; parser->at++) {
        if (!*parser->at) return reject(parser, "expected ')'");
        open += (size_t)((*parser->at == '(') - (*parser->at == ')'));
    }
    char *name = allocate((size_t)(parser->at - start) + 1, 1), *end = name;
    for (bool quoted = false; start < parser->at; start++) {
        quoted ^= *start == '"';
        if (*start != '"' && (quoted || !isspace((unsigned char)*start))) *end++ = *start;
    }
    return add_name(parser, name);
}

static size_t name_or_call(struct expression_parser *parser) {
    const char *start = parser->at;
    /* gem5 writes names such as "overallMisses::total". */
    while (is_name_letter(*parser->at) || strncmp(parser->at, "::", 2) == 0)
        parser->at += *parser->at == ':' ? 2 : 1;
    size_t length = (size_t)(parser->at - start);
    if (!take(parser, "(")) return add_name(parser, format_text("%.*s", (int)length, start));
    for (size_t i = 0; i < COUNT_OF(functions); i++)
        if (strlen(functions[i].name) == length && !strncasecmp(start, functions[i].name, length))
            return call(parser, &functions[i]);
    if (parser->calls_are_names) return call_as_name(parser, start);
    parser->at = start;
    return reject(parser, "the functions are min, max, sqrt, exp, log, abs, floor, ceil and if");
}

static size_t operand(struct expression_parser *parser) {
    if (take(parser, "(")) {
        size_t inner = nested(parser, conditional);
        return take(parser, ")") ? inner : reject(parser, "expected ')'");
    }
    char first = *parser->at;
    if (isdigit((unsigned char)first) || first == '.') return number(parser);
    if (first == '"' || first == '\'' || first == '`') return quoted_name(parser);
    if (is_name_letter(first)) return name_or_call(parser);
    return reject(parser, "expected a number, a name or '('");
}

static size_t factor(struct expression_parser *parser) {
    if (take(parser, "+")) return nested(parser, factor);
    if (take(parser, "-")) {
        size_t inner = nested(parser, factor);
        return join(parser, OPERATION_NEGATE, inner, inner);
    }
    size_t base = operand(parser);
    if (!take(parser, "^") && !take(parser, "**")) return base;
    return join(parser, OPERATION_POWER, base, nested(parser, factor));
}

static size_t series(struct expression_parser *parser, size_t (*rule)(struct expression_parser *),
                     const struct spelling *spellings) {
    size_t left = rule(parser);
    for (const struct spelling *found; (found = take_any(parser, spellings));)
        left = join(parser, found->operation, left, rule(parser));
    return left;
}

static size_t product(struct expression_parser *parser) {
    static const struct spelling signs[] = {
        {"*", OPERATION_MULTIPLY}, {"/", OPERATION_DIVIDE}, {0}};
    return series(parser, factor, signs);
}

static size_t sum(struct expression_parser *parser) {
    static const struct spelling signs[] = {{"+", OPERATION_ADD}, {"-", OPERATION_SUBTRACT}, {0}};
    return series(parser, product, signs);
}

static size_t comparison(struct expression_parser *parser) {
    static const struct spelling signs[] = {
        {"<=", OPERATION_AT_MOST}, {">=", OPERATION_AT_LEAST}, {"≤", OPERATION_AT_MOST},
        {"≥", OPERATION_AT_LEAST}, {"<", OPERATION_LESS},      {">", OPERATION_GREATER},
        {"==", OPERATION_EQUAL},   {"!=", OPERATION_UNEQUAL},  {0}};
    size_t left = sum(parser), whole = left;
    for (const struct spelling *found; (found = take_any(parser, signs));) {
        size_t right = sum(parser), link = join(parser, found->operation, left, right);
        whole = whole == left ? link : join(parser, OPERATION_AND, whole, link);
        left = right;
    }
    return whole;
}

static size_t negation(struct expression_parser *parser) {
    if (!take(parser, "not") && !take(parser, "!")) return comparison(parser);
    size_t inner = nested(parser, negation);
    return join(parser, OPERATION_NOT, inner, inner);
}

static size_t conjunction(struct expression_parser *parser) {
    static const struct spelling signs[] = {{"and", OPERATION_AND}, {"&&", OPERATION_AND}, {0}};
    return series(parser, negation, signs);
}

static size_t implication(struct expression_parser *parser) {
    static const struct spelling signs[] = {{"or", OPERATION_OR}, {"||", OPERATION_OR}, {0}};
    size_t premise = series(parser, conjunction, signs);
    if (!take(parser, "->") && !take(parser, "→") && !take(parser, "implies")) return premise;
    size_t denied = join(parser, OPERATION_NOT, premise, premise);
    return join(parser, OPERATION_OR, denied, nested(parser, implication));
}

static size_t conditional(struct expression_parser *parser) {
    struct expression_node node = {.operation = OPERATION_CHOOSE,
                                   .operands = {implication(parser)}};
    if (!take(parser, "?")) return node.operands[0];
    node.operands[1] = nested(parser, conditional);
    if (!take(parser, ":")) return reject(parser, "expected ':'");
    node.operands[2] = nested(parser, conditional);
    return add(parser, node);
}

static struct expression *parse(const char *text, bool calls_are_names, struct error *error) {
    struct expression_parser parser = {.expression = allocate(1, sizeof(struct expression)),
                                       .text = text,
                                       .at = text,
                                       .calls_are_names = calls_are_names,
                                       .error = error};
    conditional(&parser);
    if (*parser.at)
        reject(&parser, *parser.at == '=' ? "write ==, <= or >=" : "expected an operator");
    if (!parser.failed) return parser.expression;
    expression_destroy(parser.expression);
    return NULL;
}

struct expression *expression_parse(const char *text, struct error *error) {
    return parse(text, false, error);
}

struct expression *expression_parse_with_calls(const char *text, struct error *error) {
    return parse(text, true, error);
}
