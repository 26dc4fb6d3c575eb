#include "base/options.h"

#include "base/allocate.h"
#include "base/bytes.h"
#include "base/peer_options.h"
#include "base/text.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { HELP_COLUMN = 28, HELP_WIDTH = 100 };

#define FOR_EACH_OPTION(use, row, uses)                                                            \
    for (const struct option_use *use = (uses); use && use->group; use++)                          \
        for (const struct option_row *row = use->group->rows; row->name; row++)

struct bound_option {
    const struct option_row *row;
    void *field;
};

void words_add(struct words *words, const char *word) {
    RESERVE(words->at, words->room, words->count + 2);
    words->at[words->count++] = word;
    words->at[words->count] = NULL;
}

void words_free(struct words *words) {
    free(words->at);
    *words = (struct words){0};
}

void words_free_all(struct words *words) {
    for (size_t i = 0; i < words->count; i++) free((char *)words->at[i]);
    words_free(words);
}

static bool check_range(const struct option_row *row, double number, const char *text,
                        struct error *error) {
    if (number >= row->least && (row->most == 0 || number <= row->most)) return true;
    if (row->most == 0) return fail(error, "'%s' is less than %.15g", text, row->least);
    return fail(error, "'%s' is not between %.15g and %.15g", text, row->least, row->most);
}

static bool parse_choice(const char *choices, const char *text, unsigned *place,
                         struct error *error) {
    *place = 0;
    for (const char *choice = choices; *choice; ++*place) {
        size_t length = strcspn(choice, "|");
        if (strlen(text) == length && strncasecmp(choice, text, length) == 0) return true;
        choice += length + (choice[length] == '|');
    }
    return fail(error, "'%s' is not one of %s", text, choices);
}

static bool store(struct bound_option option, const char *text, struct error *error) {
    const struct option_row *row = option.row;
    void *field = option.field;
    unsigned place = 0;
    switch (row->kind) {
    case OPTION_FLAG:
        if (!parse_choice("no|yes|off|on|false|true|0|1", text, &place, error))
            return fail(error, "'%s' is neither yes nor no", text);
        *(bool *)field = place % 2;
        return true;
    case OPTION_COUNT:
    case OPTION_SIZE:
        return (row->kind == OPTION_COUNT ? parse_count : parse_size)(text, field, error) &&
               check_range(row, (double)*(uint64_t *)field, text, error);
    case OPTION_REAL:
        return parse_real(text, field, error) && check_range(row, *(double *)field, text, error);
    case OPTION_CHOICE: return parse_choice(row->value, text, field, error);
    case OPTION_TEXT: *(const char **)field = text; return true;
    case OPTION_LIST: words_add(field, text); return true;
    case OPTION_CUSTOM: break;
    }
    return row->parse(field, text, error);
}

static struct bound_option bind(const struct option_use *use, const struct option_row *row,
                                void *settings) {
    return (struct bound_option){row, (char *)settings + use->offset + row->offset};
}

/* Max_Runs is max-runs too. */
static bool is_spelling_of(const char *typed, const char *name) {
    for (; *typed && (*typed == '_' ? '-' : tolower((unsigned char)*typed)) == *name; typed++)
        name++;
    return !*typed && !*name;
}

static const struct peer_option *peer_option_called(const char *name) {
    const struct peer_option *peer = peer_options;
    while (peer->theirs && !is_spelling_of(name, peer->theirs)) peer++;
    return peer;
}

const char *option_name(const struct option_use *uses, const char *key) {
    FOR_EACH_OPTION(use, row, uses) {
        if (is_spelling_of(key, row->name)) return row->name;
    }
    const char *ours = peer_option_called(key)->ours;
    return ours ? option_name(uses, ours) : NULL;
}

static bool find_by_name(const struct option_use *uses, void *settings, const char *name,
                         const char *dashes, struct bound_option *found, struct error *error) {
    struct suggestion nearest = {.typed = name};
    const char *known = option_name(uses, name), *advice = peer_option_called(name)->advice;
    FOR_EACH_OPTION(use, row, uses) {
        *found = bind(use, row, settings);
        if (row->name == known) return true;
        suggestion_offer(&nearest, row->name);
    }
    if (*dashes && advice)
        return fail(error, "unknown option --%s; in its place write %s", name, advice);
    if (*dashes && strchr(name, '.'))
        return fail(error, "unknown option --%s; a machine parameter is set with --set %s=VALUE",
                    name, name);
    if (!nearest.best) return fail(error, "unknown option %s%s", dashes, name);
    return fail(error, "unknown %s%s%s; did you mean %s%s?", *dashes ? "option " : "key ", dashes,
                name, dashes, nearest.best);
}

/* `*value` is what was attached to the word, as in --runs=3 or -j2, or NULL. */
static bool find_typed(const struct option_use *uses, void *settings, const char *word,
                       struct bound_option *found, const char **value, struct error *error) {
    if (word[1] == '-') {
        *value = strchr(word, '=');
        char *name = format_text("%.*s", (int)strcspn(word + 2, "="), word + 2);
        bool known = find_by_name(uses, settings, name, "--", found, error);
        free(name);
        if (*value) ++*value;
        return known;
    }
    const char *long_name = option_name(uses, word + 1);
    if (long_name) return fail(error, "unknown option %s; did you mean --%s?", word, long_name);
    FOR_EACH_OPTION(use, row, uses) {
        *found = bind(use, row, settings);
        *value = word[2] ? word + 2 : NULL;
        if (row->letter == word[1]) return true;
    }
    /* ChampSim's letters */
    const char *meant = word[2]          ? ""
                        : word[1] == 'w' ? "warmup"
                        : word[1] == 'i' ? "instructions"
                                         : "";
    if (option_name(uses, meant))
        return fail(error, "unknown option %s; did you mean --%s?", word, meant);
    return fail(error, "unknown option %s", word);
}

static bool is_option(const char *word) {
    return word[0] == '-' && word[1] && !isdigit((unsigned char)word[1]) && word[1] != '.';
}

bool options_parse(const struct option_use *uses, void *settings, const struct words *line,
                   struct arguments *arguments, struct error *error) {
    FOR_EACH_OPTION(use, row, uses) {
        if (row->initial && !store(bind(use, row, settings), row->initial, error))
            return fail_at(error, "the default of --%s", row->name);
    }
    return options_parse_more(uses, settings, line, arguments, error);
}

bool options_parse_more(const struct option_use *uses, void *settings, const struct words *line,
                        struct arguments *arguments, struct error *error) {
    for (size_t i = 0; i < line->count; i++) {
        const char *word = line->at[i], *value = NULL;
        struct bound_option option = {0};
        if (strcmp(word, "--") == 0) {
            while (++i < line->count) words_add(&arguments->program, line->at[i]);
            break;
        }
        if (!is_option(word)) {
            words_add(&arguments->operands, word);
            continue;
        }
        if (!find_typed(uses, settings, word, &option, &value, error)) return false;
        if (!value && option.row->kind == OPTION_FLAG) value = "yes";
        if (!value && i + 1 < line->count && strncmp(line->at[i + 1], "--", 2) != 0)
            value = line->at[++i];
        if (!value) return fail(error, "%s needs a value: %s %s", word, word, option.row->value);
        if (!store(option, value, error)) return fail_at(error, "--%s", option.row->name);
        words_add(&arguments->given, option.row->name);
        words_add(&arguments->values, value);
    }
    return true;
}

void options_free(const struct option_use *uses, void *settings, struct arguments *arguments) {
    FOR_EACH_OPTION(use, row, uses) {
        if (row->kind == OPTION_LIST) words_free(bind(use, row, settings).field);
    }
    words_free(&arguments->operands);
    words_free(&arguments->program);
    words_free(&arguments->given);
    words_free(&arguments->values);
}

bool option_given(const struct arguments *arguments, const char *name) {
    for (size_t i = 0; i < arguments->given.count; i++)
        if (strcmp(arguments->given.at[i], name) == 0) return true;
    return false;
}

bool option_set(const struct option_use *uses, void *settings, const char *key, const char *value,
                struct error *error) {
    struct bound_option option = {0};
    return find_by_name(uses, settings, key, "", &option, error) &&
           (store(option, value, error) || fail_at(error, "%s", key));
}

static void print_wrapped(FILE *stream, int column, const char *text) {
    if (column + 2 > HELP_COLUMN) {
        fputc('\n', stream);
        column = 0;
    }
    while (*text) {
        int length = (int)strcspn(text, " ");
        if (column > HELP_COLUMN && column + 1 + length > HELP_WIDTH) {
            fputc('\n', stream);
            column = 0;
        }
        column += fprintf(stream, "%*s%.*s", column < HELP_COLUMN ? HELP_COLUMN - column : 1, "",
                          length, text);
        text += length + (text[length] == ' ');
    }
    fputc('\n', stream);
}

void options_print_help(FILE *stream, const struct option_use *uses) {
    const char *title = "";
    FOR_EACH_OPTION(use, row, uses) {
        if (strcmp(title, use->group->title) != 0)
            fprintf(stream, "\n%s:\n", title = use->group->title);
        int column = row->letter ? fprintf(stream, "  -%c, ", row->letter) : fprintf(stream, "  ");
        column += fprintf(stream, "--%s%s%s", row->name, row->value ? " " : "",
                          row->value ? row->value : "");
        struct buffer help = {0};
        buffer_print(&help, "%s", row->help);
        if (row->initial) buffer_print(&help, " (default %s)", row->initial);
        print_wrapped(stream, column, help.data);
        buffer_free(&help);
    }
}
