/* The bytes of a file or pipe ("-" is standard input). gzip, xz, zstd and bzip2 are recognised by
 * content and unpacked on the way. */
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum { INPUT_PEEK_LIMIT = 1 << 16 };

struct input;

struct input *input_open(const char *path, struct error *error);
void input_close(struct input *input);
const char *input_name(const struct input *input);        /* for messages */
const char *input_compression(const struct input *input); /* such as "gzip", or "none" */
uint64_t input_position(const struct input *input);       /* the unpacked bytes used up so far */
/* Whether it has unpacked to over `bytes`, at more than `ratio` bytes for one, as a bomb does. */
bool input_is_inflated(const struct input *input, uint64_t bytes, uint64_t ratio);

/* Shows the unread bytes at hand without using them up: at least `wanted` (at most
 * INPUT_PEEK_LIMIT), unless the input ends first. They hold until the next peek or read. */
bool input_peek(struct input *input, size_t wanted, const uint8_t **bytes, size_t *size,
                struct error *error);
/* Uses up `size` bytes that the last peek showed. */
void input_consume(struct input *input, size_t size);
/* Copies `wanted` bytes; `*size` is less only at the end. */
bool input_read(struct input *input, void *bytes, size_t wanted, size_t *size, struct error *error);
/* Puts "FILE: byte N" before the message, with the member if it is an archive. N counts unpacked
 * bytes, up to `ahead` past the next unread one. Returns false. */
bool input_fail_at(const struct input *input, size_t ahead, struct error *error);

/* For an input that is made from another, as base/zip.c does. */
struct input_filter {
    const char *compression;
    /* Gives up to `room` bytes, and none only at the end. */
    bool (*read)(void *state, uint8_t *bytes, size_t room, size_t *size, struct error *error);
    /* The member that holds a byte not yet used up; `*offset` becomes its place in that member. */
    const char *(*locate)(const void *state, uint64_t *offset);
    void (*close)(void *state);
};
/* Takes `source` over, from which the filter reads. */
struct input *input_through(struct input *source, const struct input_filter *filter, void *state);
