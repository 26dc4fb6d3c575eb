#include "base/allocations.h"

#include "base/allocate.h"

void *allocations_keep(struct allocations *memory, void *block) {
    RESERVE(memory->blocks, memory->room, memory->count + 1);
    return memory->blocks[memory->count++] = block;
}

json_t *allocations_keep_json(struct allocations *memory, json_t *value) {
    if (!memory->values) memory->values = json_array();
    json_array_append_new(memory->values, value);
    return value;
}

void *allocations_add(struct allocations *memory, size_t count, size_t size) {
    return allocations_keep(memory, allocate(count, size));
}

const char *allocations_text(struct allocations *memory, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text_list(format, arguments);
    va_end(arguments);
    return allocations_keep(memory, text);
}

const char *allocations_copy(struct allocations *memory, const char *text) {
    return allocations_keep(memory, copy_text(text));
}

void allocations_free(struct allocations *memory) {
    for (size_t i = 0; i < memory->count; i++) free(memory->blocks[i]);
    free(memory->blocks);
    json_decref(memory->values);
    *memory = (struct allocations){0};
}
