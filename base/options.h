/* Options are rows of tables. Parsing, defaults and help all come from the rows. */
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* The list owns its array, which ends with NULL, but not the words. A zeroed struct is empty. */
struct words {
    const char **at;
    size_t count, room;
};

void words_add(struct words *words, const char *word);
void words_free(struct words *words);
void words_free_all(struct words *words); /* for a list that does own its words */

/* With the C type of the field that takes the value. */
enum option_kind {
    OPTION_FLAG,   /* bool */
    OPTION_COUNT,  /* uint64_t; 10M is ten million */
    OPTION_SIZE,   /* uint64_t, bytes */
    OPTION_REAL,   /* double */
    OPTION_CHOICE, /* unsigned, the place of the word in `value`, which reads "this|that" */
    OPTION_TEXT,   /* const char * */
    OPTION_LIST,   /* struct words; the option may be given many times */
    OPTION_CUSTOM, /* whatever `parse` fills in */
};

/* {"level", OPTION_COUNT, offsetof(struct settings, level), "N", "how deep", .initial = "3"} */
struct option_row {
    const char *name; /* without the dashes */
    enum option_kind kind;
    size_t offset;
    const char *value, *help; /* `value` is how help names it; NULL for a flag */
    const char *initial;      /* without one the field starts as zero */
    char letter;              /* the short form, if any */
    double least, most;       /* of a number; a `most` of 0 is no upper limit */
    bool (*parse)(void *field, const char *text, struct error *error);
};

struct option_group {
    const char *title;
    const struct option_row *rows; /* ends with {0} */
};

/* A group, and where its struct lies within a command's settings. Lists of these end with {0}. */
struct option_use {
    const struct option_group *group;
    size_t offset;
};

/* What a command line holds beside its options. */
struct arguments {
    struct words operands;
    struct words program; /* after "--" */
    struct words given;   /* the names of the options that were typed */
    struct words values;  /* and what was typed for each */
};

/* `settings` must start zeroed, and keeps pointers to the words. Whether or not parsing succeeds,
 * options_free is due. */
bool options_parse(const struct option_use *uses, void *settings, const struct words *line,
                   struct arguments *arguments, struct error *error);
/* The same without the defaults, for settings that already hold values. */
bool options_parse_more(const struct option_use *uses, void *settings, const struct words *line,
                        struct arguments *arguments, struct error *error);
void options_free(const struct option_use *uses, void *settings, struct arguments *arguments);
bool option_given(const struct arguments *arguments, const char *name);

/* For options written in a file as KEY = VALUE; a flag takes yes or no. */
bool option_set(const struct option_use *uses, void *settings, const char *key, const char *value,
                struct error *error);

/* The option that such a key stands for, or NULL. */
const char *option_name(const struct option_use *uses, const char *key);

void options_print_help(FILE *stream, const struct option_use *uses);
