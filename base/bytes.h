/* A growing byte buffer, and a bounds-checked reader of what was put in one. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A zeroed struct is empty. Once anything is put, `data` ends in a NUL that `size` leaves out. */
struct buffer {
    char *data;
    size_t size, room;
};

void buffer_put(struct buffer *buffer, const void *bytes, size_t size);
void buffer_put_number(struct buffer *buffer, uint64_t number); /* LEB128 */
__attribute__((format(printf, 2, 3))) void buffer_print(struct buffer *buffer, const char *format,
                                                        ...);
void buffer_free(struct buffer *buffer);

/* Reading past the end, or a number out of range, gives 0 or NULL and sets `failed` for good. */
struct cursor {
    const uint8_t *at, *end;
    bool failed;
};

const void *cursor_take(struct cursor *cursor, size_t size);
uint64_t cursor_number(struct cursor *cursor, uint64_t most);
