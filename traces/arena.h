/* Blocks of bytes that are written once and then read by any number of host threads. Those past a
 * memory budget go to an unlinked temporary file, of which only a part is resident at a time. */
#pragma once
#include "base/error.h"

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

enum { ARENA_BUDGET = 40 << 20 };

struct arena_block {
    void *memory; /* NULL for a block in the file */
    size_t offset, size;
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
    size_t file_size;
    uint8_t *mapping;
    atomic_size_t touched;
};

struct piece {
    const void *bytes;
    size_t size;
};

/* Joins the pieces into a block and returns its number. A failure is kept for arena_check. */
uint32_t arena_add(struct arena *arena, const struct piece *pieces, size_t count);
bool arena_check(const struct arena *arena, struct error *error);
/* Ends the writing; only then may blocks be read. */
bool arena_seal(struct arena *arena, struct error *error);
void arena_free(struct arena *arena);

static inline const void *arena_bytes(const struct arena *arena, uint32_t block) {
    const struct arena_block *found = &arena->blocks[block];
    return found->memory ? found->memory : arena->mapping + found->offset;
}

/* Call it before reading through a block: it is what keeps the resident part small. */
void arena_touch(struct arena *arena, uint32_t block);
