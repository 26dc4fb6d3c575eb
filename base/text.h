/* Words and numbers as people type them. */
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

/* Strips white space, no-break spaces included, from both ends, in place. */
char *trim(char *text);

/* Whether `word` is, exactly, one of those in a list with a space between them. */
bool is_among_words(const char *word, const char *list);

/* How many of the first bytes are well-formed UTF-8. */
size_t valid_utf8_length(const char *bytes, size_t size);

/* A whole number: 4096, 0x1000, 1e6, 1_000, 10M, 1.5MiB. K, M, G and T are powers of 1000; KiB
 * (also KB) to TiB are powers of 1024. */
bool parse_count(const char *text, uint64_t *count, struct error *error);
/* The same for a size in bytes, where K, M, G and T are powers of 1024 too. */
bool parse_size(const char *text, uint64_t *size, struct error *error);
/* A finite decimal number and nothing else. */
bool parse_real(const char *text, double *real, struct error *error);

struct size_text {
    char text[24];
};
/* "3MiB", or plain digits when no unit divides the size. parse_size reads it back. */
struct size_text format_size(uint64_t size);

/* Finds the known name nearest to a mistyped one: set `typed`, offer each name, read `best`. */
struct suggestion {
    const char *typed, *best;
    size_t distance;
};
void suggestion_offer(struct suggestion *suggestion, const char *name);
