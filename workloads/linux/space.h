/* A process's address space. Pages come into being when they are first written. */
#pragma once
#include "workloads/linux/overlay.h"

#include <stdatomic.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "guest values are copied as they are");

enum protection { MAY_READ = 1, MAY_WRITE = 2, MAY_EXECUTE = 4, MAY_ALL = 7 };
enum { REGION_LIMIT = 65530, TRANSLATIONS = 4096 };
enum { STACK_BYTES = 8 << 20, STACK_BYTES_LIMIT = 120 << 20 };

/* From the top: the stack, a gap, the code that returns from a signal, then mappings. */
enum { STACK_GAP_BYTES = 128 << 20 };
#define LOWEST_ADDRESS PAGE_BYTES

struct region {
    uint64_t start, end, protection;
    uint64_t node, offset; /* the file behind it, or NO_NODE */
    bool shared;           /* writes go to the file, if there is one */
};

/* Direct-mapped caches of the pages that may be read or written without further ado. */
struct translations {
    struct {
        uint64_t number;
        const uint8_t *bytes;
    } read[TRANSLATIONS];
    struct {
        uint64_t number;
        uint8_t *bytes;
    } write[TRANSLATIONS];
};

struct space {
    struct page_store pages;
    struct region *regions; /* in order of address */
    size_t region_count;
    size_t room_below, room_above; /* spare places on either side of them */
    struct overlay *overlay;
    uint64_t top;   /* of all addresses */
    uint64_t limit; /* of the bytes in pages and files */
    uint64_t peak_pages;
    /* No gap above `crowded_from` and below the limit of mappings has `crowded_for` bytes. */
    uint64_t crowded_from, crowded_for;
    struct map decoded; /* for each writable page with decoded code: first << 32 | end offset */
    bool code_changed;  /* decoded code must be thrown away */
    bool code_added;    /* there is new executable memory, which copies may not have */
    atomic_bool copied; /* pages in the write cache may since have become shared */
    struct translations cache;
};

static inline uint64_t mapping_limit(const struct space *space) {
    return space->top - STACK_GAP_BYTES;
}

static inline uint64_t space_peak_pages(const struct space *space) {
    return space->pages.count > space->peak_pages ? space->pages.count : space->peak_pages;
}

void space_init(struct space *space, struct overlay *overlay, uint64_t limit);
void space_copy(struct space *copy, const struct space *space, struct overlay *overlay);
void space_free(struct space *space);
/* Empties the caches: needed after a copy was taken, or a mapped file was changed. */
void space_forget(struct space *space);
static inline void space_notice_copies(struct space *space) {
    if (atomic_load_explicit(&space->copied, memory_order_relaxed)) space_forget(space);
}
/* Whether pages and files together have passed the limit. Writes then fail. */
bool space_exhausted(const struct space *space);

/* Each is false if some byte may not be accessed. space_load also fills the cache. */
bool space_read(const struct space *space, uint64_t address, void *bytes, size_t size);
bool space_load(struct space *space, uint64_t address, void *bytes, size_t size);
bool space_write(struct space *space, uint64_t address, const void *bytes, size_t size);
bool space_may_write(struct space *space, uint64_t address, size_t size); /* within two pages */
/* Copies up to `size` bytes of code, and returns how many may be executed. */
size_t space_fetch(const struct space *space, uint64_t address, void *bytes, size_t size);
/* Says that the bytes were decoded: a later write to them sets `code_changed`. */
void space_note_decoded(struct space *space, uint64_t address, size_t size);
/* Says that a file was written other than through this space. */
void space_note_file_written(struct space *space, uint64_t node);
/* Says that all decoded code was dropped. */
void space_forget_code(struct space *space);
/* Whether code can change in no other way than by a change of mappings. */
bool space_code_is_fixed(const struct space *space);

/* Ranges below are whole pages inside the address space. */
const struct region *space_region(const struct space *space, uint64_t address); /* or NULL */
bool space_is_free(const struct space *space, uint64_t start, uint64_t end);
bool space_is_mapped(const struct space *space, uint64_t start, uint64_t end);
/* The highest free range that ends by `top`, or 0. */
uint64_t space_find_room(struct space *space, uint64_t size, uint64_t top);
void space_map(struct space *space, struct region region); /* replaces what was there */
void space_unmap(struct space *space, uint64_t start, uint64_t end);
void space_protect(struct space *space, uint64_t start, uint64_t end, uint64_t protection);
/* Drops private pages, so that the range reads as zeros or as its file again. */
void space_discard(struct space *space, uint64_t start, uint64_t end);
