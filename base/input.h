/* The bytes of a file or pipe ("-" is standard input). gzip and xz are recognised by content and
 * unpacked on the way. */
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum { INPUT_PEEK_LIMIT = 1 << 16 };

struct input;

struct input *input_open(const char *path, struct error *error);
void input_close(struct input *input);
const char *input_name(const struct input *input);        /* for messages */
const char *input_compression(const struct input *input); /* "none", "gzip" or "xz" */
/* Whether it has unpacked to over 64 MiB at more than 500 bytes for one. Binary traces can. */
bool input_is_inflated(const struct input *input);

/* Shows the unread bytes at hand without using them up: at least `wanted` (at most
 * INPUT_PEEK_LIMIT), unless the input ends first. They hold until the next peek or read. */
bool input_peek(struct input *input, size_t wanted, const uint8_t **bytes, size_t *size,
                struct error *error);
/* Uses up `size` bytes that the last peek showed. */
void input_consume(struct input *input, size_t size);
/* Copies `wanted` bytes; `*size` is less only at the end. */
bool input_read(struct input *input, void *bytes, size_t wanted, size_t *size, struct error *error);
