#include "traces/arena.h"

#include "base/allocate.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { RESIDENT_LIMIT = 16 << 20, ALIGNMENT = 8 };

/* Not /tmp, which is often held in memory. */
static const char *temporary_folder(void) {
    const char *folder = getenv("TMPDIR");
    if (folder && *folder) return folder;
    return access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
}

static void create_file(struct arena *arena) {
    char *path = format_text("%s/varisim-XXXXXX", temporary_folder());
    arena->file = mkstemp(path);
    arena->has_file = arena->file >= 0;
    if (arena->has_file)
        unlink(path);
    else
        arena->failure = errno;
    free(path);
}

static size_t spill(struct arena *arena, const uint8_t *bytes, size_t size) {
    if (!arena->has_file && !arena->failure) create_file(arena);
    size_t start = (arena->file_size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    for (size_t done = 0; done < size && !arena->failure;) {
        ssize_t part = pwrite(arena->file, bytes + done, size - done, (off_t)(start + done));
        if (part >= 0)
            done += (size_t)part;
        else if (errno != EINTR)
            arena->failure = errno;
    }
    arena->file_size = start + size;
    return start;
}

uint32_t arena_add(struct arena *arena, const void *bytes, size_t size) {
    struct arena_block block = {.size = size};
    if (!size || arena->held + size <= arena->budget) {
        block.memory = allocate(size + 1, 1);
        if (size) memcpy(block.memory, bytes, size);
        arena->held += size;
    } else {
        block.offset = spill(arena, bytes, size);
    }
    RESERVE(arena->blocks, arena->room, arena->count + 1);
    arena->blocks[arena->count] = block;
    return (uint32_t)arena->count++;
}

bool arena_check(const struct arena *arena, struct error *error) {
    return !arena->failure ||
           fail(error, "cannot keep the decoded trace in %s: %s (set TMPDIR to another folder)",
                temporary_folder(), strerror(arena->failure));
}

bool arena_seal(struct arena *arena, struct error *error) {
    if (arena->has_file && !arena->failure) {
        void *mapping = mmap(NULL, arena->file_size, PROT_READ, MAP_SHARED, arena->file, 0);
        if (mapping == MAP_FAILED)
            arena->failure = errno;
        else
            arena->mapping = mapping;
    }
    return arena_check(arena, error);
}

void arena_touch(struct arena *arena, uint32_t block) {
    const struct arena_block *found = &arena->blocks[block];
    if (found->memory || atomic_fetch_add(&arena->touched, found->size) < RESIDENT_LIMIT) return;
    /* Safe while others read: their pages come back from the file on demand. */
    atomic_store(&arena->touched, 0);
    madvise(arena->mapping, arena->file_size, MADV_DONTNEED);
}

void arena_free(struct arena *arena) {
    for (size_t i = 0; i < arena->count; i++) free(arena->blocks[i].memory);
    free(arena->blocks);
    if (arena->mapping) munmap(arena->mapping, arena->file_size);
    if (arena->has_file) close(arena->file);
}
