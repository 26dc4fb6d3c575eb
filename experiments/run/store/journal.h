/* A file that only grows, one JSON object a line. Each line starts with its own checksum, an
 * identifier and a kind, so that damage is found and an index is built without parsing:
 *
 *     {"sum":"1a2b3c4d","id":"0123456789abcdef","kind":"run",...}
 */
#pragma once
#include "base/bytes.h"
#include "base/error.h"

#include <jansson.h>

struct journal_line {
    uint64_t id, offset;
    const char *text; /* with its newline */
    size_t size;
};

struct journal_state {
    uint64_t whole_size; /* up to the last newline */
    size_t damaged;      /* lines that were left out */
    bool torn;           /* there is an unfinished line at the end */
};

/* Appends the line for a non-empty object. */
void journal_format(struct buffer *line, uint64_t id, const char *kind, const json_t *object);
bool journal_line_is(const struct journal_line *line, const char *kind);

/* Shows each sound line in turn, until `see` returns false. */
bool journal_scan(const char *path, bool (*see)(void *context, const struct journal_line *line),
                  void *context, struct journal_state *state, struct error *error);
/* The line that starts at `offset`; NULL if it is not sound. */
json_t *journal_read(int descriptor, uint64_t offset);
