#include "traces/arena.h"

#include "base/allocate.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { RESIDENT_LIMIT = 16 << 20, HEAD_SIZE = 256 << 10, ALIGNMENT = 8 };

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

static void spill(struct arena *arena, struct piece piece, size_t offset) {
    if (!arena->has_file && !arena->failure) create_file(arena);
    for (size_t done = 0; done < piece.size && !arena->failure;) {
        ssize_t part = pwrite(arena->file, (const char *)piece.bytes + done, piece.size - done,
                              (off_t)(offset + done));
        if (part >= 0)
            done += (size_t)part;
        else if (errno != EINTR)
            arena->failure = errno;
    }
}

static void *take(uint8_t *memory, size_t *used, size_t size) {
    *used += size;
    return memory + *used - size;
}

static struct arena_block place(struct arena *arena, size_t size) {
    struct arena_block block = {.size = size};
    size_t room = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (arena->head_size + room <= HEAD_SIZE) {
        if (!arena->head) arena->head = reallocate(NULL, HEAD_SIZE, 1);
        block.memory = take(arena->head, &arena->head_size, room);
    } else if (arena->held + room <= arena->budget) {
        if (!arena->rest) arena->rest = allocate_huge(arena->budget);
        block.memory = take(arena->rest, &arena->held, room);
    } else {
        block.offset = arena->file_size;
        arena->file_size += room;
    }
    return block;
}

uint32_t arena_add(struct arena *arena, const struct piece *pieces, size_t count) {
    size_t size = 0;
    for (size_t i = 0; i < count; i++) size += pieces[i].size;
    struct arena_block block = place(arena, size);
    for (size_t i = 0, at = 0; i < count; at += pieces[i++].size) {
        if (!block.memory)
            spill(arena, pieces[i], block.offset + at);
        else if (pieces[i].size)
            memcpy((char *)block.memory + at, pieces[i].bytes, pieces[i].size);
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
    free(arena->head);
    free(arena->rest);
    free(arena->blocks);
    if (arena->mapping) munmap(arena->mapping, arena->file_size);
    if (arena->has_file) close(arena->file);
}
