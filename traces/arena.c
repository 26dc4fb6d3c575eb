#include "traces/arena.h"

#include "base/allocate.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>
#include <zstd.h>

enum { HEAD_SIZE = 256 << 10, ALIGNMENT = 8, PACKING_LEVEL = -1, BLOCKS_A_PLACE = 2 };

/* Not /tmp, which is often held in memory. */
static const char *temporary_folder(void) {
    const char *folder = getenv("TMPDIR");
    if (folder && *folder) return folder;
    return access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
}

static void create_file(struct arena *arena) {
    char *path = format_text("%s/varisim-XXXXXX", temporary_folder());
    arena->file = mkostemp(path, O_CLOEXEC);
    arena->has_file = arena->file >= 0;
    if (arena->has_file)
        unlink(path);
    else
        arena->failure = errno;
    free(path);
}

static void spill(struct arena *arena, struct arena_block *block, bool compress) {
    const uint8_t *bytes = arena->joined;
    if (compress && (arena->compressor || (arena->compressor = ZSTD_createCCtx()))) {
        RESERVE(arena->packed, arena->packed_room, block->size);
        size_t size = ZSTD_compressCCtx(arena->compressor, arena->packed, block->size - 1, bytes,
                                        block->size, PACKING_LEVEL);
        if (!ZSTD_isError(size)) bytes = arena->packed, block->stored_size = (uint32_t)size;
    }
    block->offset = arena->file_size;
    arena->file_size += block->stored_size;
    if (!arena->has_file && !arena->failure) create_file(arena);
    for (size_t done = 0; done < block->stored_size && !arena->failure;) {
        ssize_t part = pwrite(arena->file, bytes + done, block->stored_size - done,
                              (off_t)(block->offset + done));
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

/* NULL past the budget. */
static void *find_memory(struct arena *arena, size_t size) {
    size_t room = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (arena->head_size + room <= HEAD_SIZE) {
        if (!arena->head) arena->head = reallocate(NULL, HEAD_SIZE, 1);
        return take(arena->head, &arena->head_size, room);
    }
    if (arena->held + room > arena->budget) return NULL;
    if (!arena->rest) arena->rest = allocate_huge(arena->budget);
    return take(arena->rest, &arena->held, room);
}

uint32_t arena_add(struct arena *arena, const struct arena_piece *pieces, size_t count,
                   bool compress) {
    size_t size = 0;
    for (size_t i = 0; i < count; i++) size += pieces[i].size;
    struct arena_block block = {find_memory(arena, size), 0, (uint32_t)size, (uint32_t)size};
    uint8_t *bytes = block.memory ? block.memory : RESERVE(arena->joined, arena->joined_room, size);
    for (size_t i = 0; i < count; bytes += pieces[i++].size)
        if (pieces[i].size) memcpy(bytes, pieces[i].bytes, pieces[i].size);
    if (!block.memory) spill(arena, &block, compress);
    RESERVE(arena->blocks, arena->room, arena->count + 1);
    arena->blocks[arena->count] = block;
    return (uint32_t)arena->count++;
}

bool arena_check(const struct arena *arena, struct error *error) {
    return !arena->failure ||
           fail(error, "cannot keep the decoded trace in %s: %s (set TMPDIR to another folder)",
                temporary_folder(), strerror(arena->failure));
}

static void free_writing(struct arena *arena) {
    ZSTD_freeCCtx(arena->compressor);
    free(arena->joined);
    free(arena->packed);
    arena->compressor = arena->joined = arena->packed = NULL;
}

bool arena_seal(struct arena *arena, struct error *error) {
    free_writing(arena);
    return arena_check(arena, error);
}

void arena_free(struct arena *arena) {
    free_writing(arena);
    free(arena->head);
    free(arena->rest);
    free(arena->blocks);
    if (arena->has_file) close(arena->file);
}

/* Gives 0 or an errno. */
static int read_block(const struct arena *arena, struct arena_cache *cache,
                      const struct arena_block *block, uint8_t *bytes) {
    bool compressed = block->stored_size != block->size;
    uint8_t *stored =
        compressed ? RESERVE(cache->packed, cache->packed_room, block->stored_size) : bytes;
    for (size_t done = 0; done < block->stored_size;) {
        ssize_t part = pread(arena->file, stored + done, block->stored_size - done,
                             (off_t)(block->offset + done));
        if (part > 0)
            done += (size_t)part;
        else if (!part || errno != EINTR)
            return part ? errno : EIO;
    }
    if (!compressed) return 0;
    if (!cache->decompressor && !(cache->decompressor = ZSTD_createDCtx())) return ENOMEM;
    size_t size =
        ZSTD_decompressDCtx(cache->decompressor, bytes, block->size, stored, block->stored_size);
    return size == block->size ? 0 : EIO;
}

const void *arena_fetch(const struct arena *arena, struct arena_cache *cache, uint32_t block) {
    if (cache->failure) return NULL;
    size_t index = 0;
    while (index < cache->count && cache->recent[index].block != block) index++;
    if (index == cache->count) {
        /* One to spare, or a step to the next block would push out another place's. */
        if (cache->count <= BLOCKS_A_PLACE * (cache->other_places + 1)) {
            RESERVE(cache->recent, cache->room, cache->count + 1);
            cache->recent[cache->count++] = (struct fetched_block){0};
        }
        struct fetched_block *oldest = &cache->recent[index = cache->count - 1];
        oldest->block = block;
        RESERVE(oldest->bytes, oldest->room, arena->blocks[block].size);
        cache->failure = read_block(arena, cache, &arena->blocks[block], oldest->bytes);
    }
    struct fetched_block found = cache->recent[index];
    memmove(cache->recent + 1, cache->recent, index * sizeof found);
    cache->recent[0] = found;
    return cache->failure ? NULL : found.bytes;
}

bool arena_cache_check(const struct arena_cache *cache, struct error *error) {
    return !cache->failure || fail(error, "cannot read the decoded trace back from %s: %s",
                                   temporary_folder(), strerror(cache->failure));
}

void arena_cache_free(struct arena_cache *cache) {
    for (size_t i = 0; i < cache->count; i++) free(cache->recent[i].bytes);
    free(cache->recent);
    free(cache->packed);
    ZSTD_freeDCtx(cache->decompressor);
    *cache = (struct arena_cache){0};
}
