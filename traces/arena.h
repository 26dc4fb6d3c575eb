/* Blocks of bytes that are written once and then read by any number of host threads. Those past a
 * memory budget go to an unlinked temporary file, from which each reader fetches the few that it
 * is at. So neither memory nor address space grows with their number. */
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum { ARENA_BUDGET = 40 << 20 };

struct arena_block {
    void *memory; /* NULL for a block in the file */
    uint64_t offset;
    uint32_t size, stored_size; /* they differ if it is compressed there */
};

/* A zeroed struct with a budget is an empty arena. */
struct arena {
    size_t budget, held;
    uint8_t *head, *rest; /* in memory: the first few blocks, and the others in huge pages */
    size_t head_size;
    struct arena_block *blocks;
    size_t count, room;
    int file, failure; /* `failure` is the errno of the first write that failed */
    bool has_file;
    uint64_t file_size;
    void *compressor;
    uint8_t *joined, *packed; /* a block on its way to the file */
    size_t joined_room, packed_room;
};

struct arena_piece {
    const void *bytes;
    size_t size;
};

/* Joins the pieces into a block and returns its number. A failure is kept for arena_check. */
uint32_t arena_add(struct arena *arena, const struct arena_piece *pieces, size_t count,
                   bool compress);
bool arena_check(const struct arena *arena, struct error *error);
/* Ends the writing; only then may blocks be read. */
bool arena_seal(struct arena *arena, struct error *error);
void arena_free(struct arena *arena);

struct fetched_block {
    uint32_t block;
    uint8_t *bytes;
    size_t room;
};

/* One reader's copies of blocks in the file. A zeroed struct is empty, and for one place. */
struct arena_cache {
    size_t other_places;          /* at how many more places in the arena it reads by turns */
    struct fetched_block *recent; /* the latest first */
    size_t count, room;
    void *decompressor;
    uint8_t *packed;
    size_t packed_room;
    int failure; /* the errno of a read that failed */
};

const void *arena_fetch(const struct arena *arena, struct arena_cache *cache, uint32_t block);
/* The bytes hold until two more blocks have been asked for. NULL if the file cannot be read. */
static inline const void *arena_bytes(const struct arena *arena, struct arena_cache *cache,
                                      uint32_t block) {
    const void *memory = arena->blocks[block].memory;
    return memory ? memory : arena_fetch(arena, cache, block);
}
bool arena_cache_check(const struct arena_cache *cache, struct error *error);
void arena_cache_free(struct arena_cache *cache);
