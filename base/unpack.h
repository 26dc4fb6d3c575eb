/* The compressions that inputs may have, behind one interface. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A step takes bytes from `from` and gives them to `to`, moving both on. */
struct unpack_flow {
    const uint8_t *from, *from_end;
    uint8_t *to, *to_end;
};

enum unpack_status {
    UNPACK_GOING,
    UNPACK_COMPLETE, /* a stream or frame has ended, and another may follow */
    UNPACK_CORRUPT,
    UNPACK_TOO_LARGE, /* it needs more than UNPACK_MEMORY_LIMIT */
};

enum { UNPACK_MEMORY_LIMIT = 200 << 20 };

struct compression {
    const char *name;
    bool (*recognise)(const uint8_t *bytes, size_t size);
    void *(*begin)(void); /* NULL without memory */
    enum unpack_status (*step)(void *state, struct unpack_flow *flow);
    void (*end)(void *state);
};

/* By the first bytes of a file; NULL if they are not compressed. */
const struct compression *compression_of(const uint8_t *bytes, size_t size);
