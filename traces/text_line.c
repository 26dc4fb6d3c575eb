#include "base/allocate.h"
#include "base/text.h"
#include "traces/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <strings.h>

const char *const uop_words[UOP_KINDS] = {
    "compute",   "multiply",      "divide", "fp-add",          "fp-multiply",
    "fp-divide", "fp-sqrt",       "vector", "vector-multiply", "vector-shuffle",
    "load",      "store",         "atomic", "fence",           "branch",
    "jump",      "indirect-jump", "call",   "indirect-call",   "return"};

const char *const event_words[EVENT_KINDS] = {
    "lock", "read-lock", "unlock",      "barrier",      "signal",     "wait", "sleep",
    "io",   "yield",     "transaction", "region-begin", "region-end", "after"};

const char *idiom_word(unsigned flags) {
    static const char *const words[(UOP_IDIOM >> IDIOM_SHIFT) + 1] = {
        [IDIOM_MOVE >> IDIOM_SHIFT] = "move",
        [IDIOM_ZERO >> IDIOM_SHIFT] = "zero",
        [IDIOM_STACK >> IDIOM_SHIFT] = "stack",
        [IDIOM_COMPARE_BRANCH >> IDIOM_SHIFT] = "compare-branch",
        [IDIOM_LOAD_USE >> IDIOM_SHIFT] = "load-use",
        [IDIOM_READS_PC >> IDIOM_SHIFT] = "reads-pc",
        [IDIOM_RESERVE >> IDIOM_SHIFT] = "reserve"};
    return words[(flags & UOP_IDIOM) >> IDIOM_SHIFT];
}

enum option {
    READS,
    WRITES,
    PC,
    IDIOM,
    SIZE,
    STRIDE,
    SPAN,
    RANDOM,
    PER_THREAD,
    SEED,
    TARGET,
    TAKEN,
    NOT_TAKEN,
    EVERY,
    CHANCE,
    OPTIONS
};
enum scope { FOR_ANY = 1, FOR_DATA = 2, FOR_TRANSFER = 4, FOR_BRANCH = 8 };

static const struct {
    const char *name;
    unsigned scope;
} options[OPTIONS] = {
    {"reads", FOR_ANY},        {"writes", FOR_ANY},
    {"pc", FOR_ANY},           {"idiom", FOR_ANY},
    {"size", FOR_DATA},        {"stride", FOR_DATA},
    {"span", FOR_DATA},        {"random", FOR_DATA},
    {"per-thread", FOR_DATA},  {"seed", FOR_DATA | FOR_BRANCH},
    {"target", FOR_TRANSFER},  {"taken", FOR_BRANCH},
    {"not-taken", FOR_BRANCH}, {"every", FOR_BRANCH},
    {"chance", FOR_BRANCH},
};

bool same_word(const char *typed, const char *known) {
    for (; *known; typed++, known++)
        if ((*typed == '_' ? '-' : tolower((unsigned char)*typed)) != *known) return false;
    return !*typed;
}

bool tokens_split(struct tokens *tokens, char *line, struct error *error) {
    line[strcspn(line, "#;")] = '\0';
    char *comment = strstr(line, "//"), *rest = NULL;
    if (comment) *comment = '\0';
    for (char *space = line; (space = strstr(space, "\xc2\xa0"));) memset(space, ' ', 2);
    line = trim(line);
    tokens->count = tokens->used = 0;
    tokens->fused = *line == '+';
    for (line += tokens->fused; (line = strtok_r(line, " \t\v\f\032=,:", &rest)); line = NULL) {
        if (tokens->count == WORD_LIMIT)
            return fail(error, "a line has at most %d words", WORD_LIMIT);
        tokens->word[tokens->count++] = line;
    }
    return true;
}

char *tokens_take(struct tokens *tokens) {
    return tokens->used < tokens->count ? tokens->word[tokens->used++] : NULL;
}

bool tokens_take_if(struct tokens *tokens, const char *wanted) {
    return tokens->used < tokens->count && same_word(tokens->word[tokens->used], wanted) &&
           tokens_take(tokens);
}

static bool number_follows(const struct tokens *tokens) {
    return tokens->used < tokens->count && strchr("0123456789-+.", *tokens->word[tokens->used]);
}

static bool take_number(struct tokens *tokens, const char *what,
                        bool (*parse)(const char *, uint64_t *, struct error *), uint64_t most,
                        uint64_t *number, struct error *error) {
    const char *word = tokens_take(tokens);
    if (!word) return fail(error, "'%s' needs %s", tokens->word[tokens->count - 1], what);
    if (!parse(word, number, error)) return fail_at(error, "expected %s", what);
    return *number <= most ||
           fail(error, "%s is too large for %s: the limit is %" PRIu64, word, what, most);
}

bool tokens_count(struct tokens *tokens, const char *what, uint64_t most, uint64_t *count,
                  struct error *error) {
    return take_number(tokens, what, parse_count, most, count, error);
}

static bool take_size(struct tokens *tokens, const char *what, uint64_t *size,
                      struct error *error) {
    return take_number(tokens, what, parse_size, UINT64_MAX, size, error);
}

static bool take_positive(struct tokens *tokens, uint64_t *size, struct error *error) {
    return take_size(tokens, "a number", size, error) &&
           (*size || fail(error, "'%s' must be at least 1", tokens->word[tokens->used - 2]));
}

static bool take_registers(struct tokens *tokens, uint8_t *registers, size_t room,
                           struct error *error) {
    const char *option = tokens->word[tokens->used - 1];
    size_t count = 0;
    for (; tokens->used < tokens->count; tokens->used++) {
        const char *word = tokens->word[tokens->used];
        if (tolower((unsigned char)word[0]) != 'r' || !isdigit((unsigned char)word[1])) break;
        uint64_t number = 0;
        if (!parse_count(word + 1, &number, error) || !number || number > UINT8_MAX)
            return fail(error, "'%s' is no register: they are r1 to r255", word);
        if (count == room) return fail(error, "'%s' takes at most %zu registers", option, room);
        registers[count++] = (uint8_t)number;
    }
    return count || fail(error, "'%s' needs a register, such as r1", option);
}

static bool take_chance(struct tokens *tokens, uint32_t *chance, struct error *error) {
    char *word = tokens_take(tokens), *sign = word ? strchr(word, '%') : NULL;
    double percent = -1;
    if (sign && !sign[1]) {
        *sign = '\0';
        if (!parse_real(word, &percent, error)) percent = -1;
    }
    if (percent < 0 || percent > 100)
        return fail(error, "'chance' needs a percentage, 0%% to 100%%");
    *chance = (uint32_t)lround(percent * CHANCE_ONE / 100);
    return true;
}

static bool take_idiom(struct tokens *tokens, struct uop *uop, struct error *error) {
    for (unsigned idiom = IDIOM_MOVE; idiom <= UOP_IDIOM; idiom += IDIOM_MOVE)
        if (tokens_take_if(tokens, idiom_word(idiom))) {
            uop->flags |= (uint8_t)idiom;
            return idiom_fits(uop) ||
                   fail(error, "the idiom '%s' does not fit this line", idiom_word(idiom));
        }
    return fail(
        error,
        "'idiom' needs one of: move, zero, stack, compare-branch, load-use, reads-pc, reserve");
}

static bool take_access_size(struct tokens *tokens, struct uop *uop, struct error *error) {
    uint64_t size = 0;
    bool good =
        take_number(tokens, "the size of an access", parse_size, ACCESS_SIZE_LIMIT, &size, error);
    uop->size = (uint32_t)size;
    return good;
}

static bool read_option(struct tokens *tokens, enum option option, struct statement *statement,
                        struct error *error) {
    struct uop *uop = &statement->uop;
    struct pattern *pattern = &statement->pattern;
    switch (option) {
    case READS: return take_registers(tokens, uop->reads, COUNT_OF(uop->reads), error);
    case WRITES: return take_registers(tokens, uop->writes, COUNT_OF(uop->writes), error);
    case PC: return take_size(tokens, "an address", &uop->pc, error);
    case IDIOM: return take_idiom(tokens, uop, error);
    case SIZE:
        return take_access_size(tokens, uop, error) &&
               (uop->size || fail(error, "'size' must be at least 1"));
    case STRIDE: return take_size(tokens, "a size", &pattern->stride, error);
    case SPAN: return take_positive(tokens, &pattern->span, error);
    case RANDOM: pattern->random = true; return take_positive(tokens, &pattern->span, error);
    case PER_THREAD: return take_size(tokens, "a size", &pattern->per_thread, error);
    case SEED: return tokens_count(tokens, "a number", UINT32_MAX, &pattern->seed, error);
    case TARGET: return take_size(tokens, "an address", &uop->address, error);
    case TAKEN: uop->flags |= UOP_TAKEN; return true;
    case EVERY: return take_positive(tokens, &pattern->every, error);
    case CHANCE: return take_chance(tokens, &pattern->chance, error);
    default: return true;
    }
}

static bool find_option(const char *word, unsigned kind, enum option *found, struct error *error) {
    unsigned scope = FOR_ANY | (uop_accesses_data(kind) ? FOR_DATA : 0) |
                     (kind >= UOP_BRANCH ? FOR_TRANSFER : 0) |
                     (kind == UOP_BRANCH ? FOR_BRANCH : 0);
    for (*found = 0; *found < OPTIONS; ++*found)
        if (options[*found].scope & scope && same_word(word, options[*found].name)) return true;
    struct buffer known = {0};
    for (size_t i = 0; i < OPTIONS; i++)
        if (options[i].scope & scope) buffer_print(&known, "%s%s", i ? ", " : "", options[i].name);
    fail(error, "'%s' has no option '%.60s'; it has: %s", uop_words[kind], word, known.data);
    buffer_free(&known);
    return false;
}

bool read_uop_operands(struct tokens *tokens, struct statement *statement, struct error *error) {
    struct uop *uop = &statement->uop;
    if (uop_accesses_data(uop->kind) && !take_size(tokens, "an address", &uop->address, error))
        return false;
    if (uop->kind < UOP_LOAD && number_follows(tokens) &&
        !tokens_count(tokens, "a count", TRACE_LENGTH_LIMIT, &statement->count, error))
        return false;
    if (uop->kind >= UOP_BRANCH) uop->address = DEFAULT_PC;
    if (uop->kind > UOP_BRANCH) uop->flags |= UOP_TAKEN;

    unsigned given = 0;
    for (const char *word = NULL; (word = tokens_take(tokens));) {
        enum option option = READS;
        if (!find_option(word, uop->kind, &option, error)) return false;
        if (given >> option & 1) return fail(error, "'%s' is given twice", word);
        given |= 1U << option;
        if (!read_option(tokens, option, statement, error)) return false;
    }
    if (given >> SPAN & given >> RANDOM & 1)
        return fail(error, "give 'span' or 'random', not both");
    if (uop->kind == UOP_BRANCH && __builtin_popcount(given >> TAKEN) != 1)
        return fail(error, "a branch needs one of: taken, not-taken, every N, chance P%%");
    return true;
}

/* "20us" or "20 us". */
static bool take_time(struct tokens *tokens, uint64_t *nanoseconds, struct error *error) {
    static const struct {
        const char *name;
        double nanoseconds;
    } units[] = {{"ns", 1}, {"us", 1e3}, {"\xc2\xb5s", 1e3}, {"ms", 1e6}, {"s", 1e9}};
    char *word = tokens_take(tokens), *unit = NULL;
    double value = word ? strtod(word, &unit) : -1;
    if (word && unit != word && !*unit) unit = tokens_take(tokens);
    for (size_t i = 0; unit && unit != word && i < COUNT_OF(units); i++) {
        double scaled = value * units[i].nanoseconds;
        if (strcasecmp(unit, units[i].name) == 0 && scaled >= 0 && scaled <= TRACE_DELAY_LIMIT) {
            *nanoseconds = (uint64_t)llround(scaled);
            return true;
        }
    }
    return fail(error, "'sleep' needs a time of at most 1000s, such as 20us (or ns, ms, s)");
}

static bool take_leader(struct tokens *tokens, struct trace_event *event, struct error *error) {
    uint64_t thread = 0;
    if (!tokens_count(tokens, "a thread", THREAD_LIMIT - 1, &thread, error)) return false;
    event->object = (uint32_t)thread;
    event->value = UINT64_MAX;
    return tokens_take_if(tokens, TEXT_THREAD_END) ||
           tokens_count(tokens, "a number of instructions, or 'end'", UINT64_MAX, &event->value,
                        error);
}

bool read_event_operands(struct tokens *tokens, struct trace_event *event, struct error *error) {
    bool given = tokens->used < tokens->count;
    switch (event->kind) {
    case EVENT_BARRIER:
        return !given ||
               (tokens_count(tokens, "a number of threads", THREAD_LIMIT, &event->value, error) &&
                (event->value || fail(error, "a barrier is for at least 1 thread")));
    case EVENT_WAIT:
        event->value = 1;
        return !given || tokens_count(tokens, "a number of signals", TRACE_LENGTH_LIMIT,
                                      &event->value, error);
    case EVENT_AFTER: return take_leader(tokens, event, error);
    case EVENT_SLEEP: return take_time(tokens, &event->value, error);
    case EVENT_IO:
        return !given ||
               take_number(tokens, "a size", parse_size, TRACE_DELAY_LIMIT, &event->value, error);
    default: return true;
    }
}
