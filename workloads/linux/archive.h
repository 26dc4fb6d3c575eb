/* A run's state as bytes. One walk over the state serves both directions: each step saves a field
 * or loads it, within the bounds that the rest of the executor relies on. */
#pragma once
#include "base/allocate.h"
#include "workloads/linux/isa.h"

#include <string.h>

#define ANY UINT64_MAX

struct archive {
    struct buffer *saved; /* one of these two is NULL */
    struct cursor *loaded;
    uint64_t version;
};

static inline bool is_sound(const struct archive *archive) {
    return archive->saved || !archive->loaded->failed;
}

static inline void require(struct archive *archive, bool condition) {
    if (archive->loaded && !condition) archive->loaded->failed = true;
}

/* Returns the value: the one given when saving, else the one read. */
static inline uint64_t pass(struct archive *archive, uint64_t value, uint64_t most) {
    if (archive->loaded) return cursor_number(archive->loaded, most);
    buffer_put_number(archive->saved, value);
    return value;
}

/* Saving must not write the state, which other host threads may be copying. */
#define FIELD(field, most)                                                                         \
    do {                                                                                           \
        uint64_t passed = pass(archive, field, most);                                              \
        if (archive->loaded) field = (__typeof__(field))passed;                                    \
    } while (0)

/* A field that version 1 lacks. It keeps the value that it has in an unstarted process. */
#define FIELD_SINCE_2(field, most)                                                                 \
    do {                                                                                           \
        if (archive->version >= 2) FIELD(field, most);                                             \
    } while (0)

/* A count of things that each take at least a byte. */
static inline size_t pass_count(struct archive *archive, size_t count, size_t most) {
    size_t left = archive->loaded ? (size_t)(archive->loaded->end - archive->loaded->at) : most;
    return pass(archive, count, left < most ? left : most);
}

static inline const void *pass_bytes(struct archive *archive, const void *bytes, size_t size) {
    if (archive->loaded) return cursor_take(archive->loaded, size);
    buffer_put(archive->saved, bytes, size);
    return bytes;
}

static inline void pass_buffer(struct archive *archive, struct buffer *buffer) {
    size_t size = pass_count(archive, buffer->size, OUTPUT_LIMIT);
    const void *bytes = pass_bytes(archive, buffer->data, size);
    if (archive->loaded && bytes && size) buffer_put(buffer, bytes, size);
}

/* Returns a new copy when loading, else NULL. */
static inline char *pass_path(struct archive *archive, const char *path) {
    size_t size = pass_count(archive, path ? strlen(path) : 0, 2 * PATH_BYTES);
    const char *bytes = pass_bytes(archive, path, size);
    if (archive->saved) return NULL;
    char *text = format_text("%.*s", (int)size, bytes ? bytes : ""), *plain = path_join("", text);
    require(archive, strcmp(text, plain) == 0);
    free(text);
    return plain;
}

/* checkpoint_files.c: the overlay, the open files and the address space. */
void pass_files_and_memory(struct archive *archive, struct process *process);
/* After that: the host's files that the run is using must be as they were. */
bool pass_host_files(struct archive *archive, struct overlay *overlay, struct error *error);
