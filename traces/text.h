/* The text trace, which docs/traces.md describes: its words, and the reading of one line. */
#pragma once
#include "base/lines.h"
#include "traces/contents.h"

#define TEXT_HEADER "varisim-trace"
#define TEXT_RECORDED "recorded"
enum { TEXT_VERSION = 1, WORD_LIMIT = 40 };

extern const char *const uop_words[UOP_KINDS], *const event_words[EVENT_KINDS];

/* A line cut into words. `=`, `,` and `:` separate words as spaces do. */
struct words {
    char *word[WORD_LIMIT];
    size_t count, used;
    bool fused; /* the line starts with + */
};

bool words_split(struct words *words, char *line, struct error *error);
char *words_take(struct words *words); /* NULL at the end */
bool words_take_if(struct words *words, const char *wanted);
/* `what` names the number in messages. */
bool words_count(struct words *words, const char *what, uint64_t most, uint64_t *count,
                 struct error *error);
/* Ignores case, and takes _ for -. */
bool same_word(const char *typed, const char *known);

/* Each reads the rest of a line into a statement whose kind of micro-op or event is set. For a
 * micro-op, `pc` and the pattern's seed hold the defaults; an event's object has been taken. */
bool read_uop_operands(struct words *words, struct statement *statement, struct error *error);
bool read_event_operands(struct words *words, struct event *event, struct error *error);
