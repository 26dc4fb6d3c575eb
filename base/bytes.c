#include "base/bytes.h"

#include "base/allocate.h"

#include <string.h>

void buffer_put(struct buffer *buffer, const void *bytes, size_t size) {
    RESERVE(buffer->data, buffer->room, buffer->size + size + 1);
    if (size) memcpy(buffer->data + buffer->size, bytes, size);
    buffer->size += size;
    buffer->data[buffer->size] = '\0';
}

void buffer_put_number(struct buffer *buffer, uint64_t number) {
    uint8_t bytes[10];
    size_t size = 0;
    for (; number > 127; number >>= 7) bytes[size++] = (uint8_t)(number | 128);
    bytes[size++] = (uint8_t)number;
    buffer_put(buffer, bytes, size);
}

void buffer_print(struct buffer *buffer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text_list(format, arguments);
    va_end(arguments);
    buffer_put(buffer, text, strlen(text));
    free(text);
}

void buffer_free(struct buffer *buffer) {
    free(buffer->data);
    *buffer = (struct buffer){0};
}

const void *cursor_take(struct cursor *cursor, size_t size) {
    if (size > (size_t)(cursor->end - cursor->at)) cursor->failed = true;
    if (cursor->failed) return NULL;
    cursor->at += size;
    return cursor->at - size;
}

uint64_t cursor_number(struct cursor *cursor, uint64_t most) {
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 64 && !cursor->failed && cursor->at < cursor->end;
         shift += 7) {
        uint8_t byte = *cursor->at++;
        number |= (uint64_t)(byte & 127) << shift;
        if (number > most) break;
        if (byte < 128) return number;
    }
    cursor->failed = true;
    return 0;
}
