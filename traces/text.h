/* The text trace, which docs/traces.md describes: its words, and the reading of one line. */
#pragma once
#include "base/lines.h"
#include "traces/contents.h"

#define TEXT_HEADER "varisim-trace"
#define TEXT_RECORDED "recorded"
#define TEXT_LACKS "lacks"
#define TEXT_THREAD_END "end"
enum { TEXT_VERSION = 2, WORD_LIMIT = 40 };

extern const char *const uop_words[UOP_KINDS], *const event_words[EVENT_KINDS];
const char *idiom_word(unsigned flags); /* NULL for none */

/* A line cut into words. `=`, `,` and `:` separate words as spaces do. */
struct tokens {
    char *word[WORD_LIMIT];
    size_t count, used;
    bool fused; /* the line starts with + */
};

bool tokens_split(struct tokens *tokens, char *line, struct error *error);
char *tokens_take(struct tokens *tokens); /* NULL at the end */
bool tokens_take_if(struct tokens *tokens, const char *wanted);
/* `what` names the number in messages. */
bool tokens_count(struct tokens *tokens, const char *what, uint64_t most, uint64_t *count,
                  struct error *error);
/* Ignores case, and takes _ for -. */
bool same_word(const char *typed, const char *known);

/* Each reads the rest of a line into a statement whose kind of micro-op or event is set. For a
 * micro-op, `pc` and the pattern's seed hold the defaults; an event's object has been taken. */
bool read_uop_operands(struct tokens *tokens, struct statement *statement, struct error *error);
bool read_event_operands(struct tokens *tokens, struct trace_event *event, struct error *error);
