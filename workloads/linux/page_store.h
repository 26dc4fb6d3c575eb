/* A sparse array of pages, for memory and for files. Copies share each page until one of them
 * writes it, and may be used on different host threads. A zeroed struct is empty. */
#pragma once
#include "base/map.h"

enum { PAGE_SHIFT = 12, PAGE_BYTES = 1 << PAGE_SHIFT };

/* The widest address space of any processor, and the largest file. */
#define ADDRESS_LIMIT (UINT64_C(1) << 47)
#define FILE_BYTES_LIMIT (UINT64_C(1) << 38)

struct page_store {
    struct map places; /* from the number of a leaf to its place in `leaves` */
    struct leaf **leaves;
    size_t room;
    uint64_t count; /* of pages */
};

extern const uint8_t zero_page[PAGE_BYTES];

static inline uint64_t page_floor(uint64_t address) {
    return address & ~(uint64_t)(PAGE_BYTES - 1);
}

static inline uint64_t page_ceiling(uint64_t address) {
    return page_floor(address + PAGE_BYTES - 1);
}

/* How many of `size` bytes from `address` lie in its page. */
static inline size_t page_part(uint64_t address, uint64_t size) {
    uint64_t left = PAGE_BYTES - address % PAGE_BYTES;
    return size < left ? size : left;
}

const uint8_t *page_store_find(const struct page_store *pages,
                               uint64_t number); /* NULL if absent */
/* The page, made private. One that was absent starts as a copy of `initial`. */
uint8_t *page_store_own(struct page_store *pages, uint64_t number, const uint8_t *initial);
/* Advances `*number` to the first page present at or after it; false if none is before `end`. */
bool page_store_next(const struct page_store *pages, uint64_t *number, uint64_t end);
void page_store_remove(struct page_store *pages, uint64_t first, uint64_t end);
/* To a range that holds no pages. */
void page_store_move(struct page_store *pages, uint64_t first, uint64_t end, uint64_t destination);
struct page_store page_store_copy(const struct page_store *pages);
void page_store_free(struct page_store *pages);
