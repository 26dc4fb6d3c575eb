#include "workloads/linux/page_store.h"

#include "base/allocate.h"

#include <stdatomic.h>
#include <string.h>

enum { LEAF_PAGES = 256 };

struct stored_page {
    uint8_t bytes[PAGE_BYTES];
    atomic_uint users;
};

/* Leaves are shared too, so that a copy costs one count for each megabyte. */
struct leaf {
    atomic_uint users;
    struct stored_page *pages[LEAF_PAGES];
};

const uint8_t zero_page[PAGE_BYTES] = {0};

static void release_page(struct stored_page *page) {
    if (page && atomic_fetch_sub(&page->users, 1) == 1) free(page);
}

static void release_leaf(struct leaf *leaf) {
    if (atomic_fetch_sub(&leaf->users, 1) > 1) return;
    for (size_t i = 0; i < LEAF_PAGES; i++) release_page(leaf->pages[i]);
    free(leaf);
}

static struct leaf *new_leaf(const struct leaf *original) {
    struct leaf *leaf = allocate(1, sizeof *leaf);
    atomic_init(&leaf->users, 1);
    for (size_t i = 0; original && i < LEAF_PAGES; i++)
        if ((leaf->pages[i] = original->pages[i])) atomic_fetch_add(&leaf->pages[i]->users, 1);
    return leaf;
}

static struct leaf **find_leaf(const struct page_store *pages, uint64_t number) {
    const uint64_t *place = map_find(&pages->places, number / LEAF_PAGES);
    return place ? &pages->leaves[*place] : NULL;
}

/* The page's slot in a leaf that no copy shares. */
static struct stored_page **own_slot(struct page_store *pages, uint64_t number) {
    struct leaf **leaf = find_leaf(pages, number);
    if (!leaf) {
        size_t place = pages->places.count;
        RESERVE(pages->leaves, pages->room, place + 1);
        *map_insert(&pages->places, number / LEAF_PAGES) = place;
        leaf = &pages->leaves[place];
        *leaf = new_leaf(NULL);
    } else if (atomic_load(&(*leaf)->users) > 1) {
        struct leaf *shared = *leaf;
        *leaf = new_leaf(shared);
        release_leaf(shared);
    }
    return &(*leaf)->pages[number % LEAF_PAGES];
}

const uint8_t *page_store_find(const struct page_store *pages, uint64_t number) {
    struct leaf **leaf = find_leaf(pages, number);
    const struct stored_page *page = leaf ? (*leaf)->pages[number % LEAF_PAGES] : NULL;
    return page ? page->bytes : NULL;
}

uint8_t *page_store_own(struct page_store *pages, uint64_t number, const uint8_t *initial) {
    struct stored_page **slot = own_slot(pages, number), *old = *slot;
    if (old && atomic_load(&old->users) == 1) return old->bytes;
    *slot = reallocate(NULL, 1, sizeof **slot);
    atomic_init(&(*slot)->users, 1);
    memcpy((*slot)->bytes, old ? old->bytes : initial, PAGE_BYTES);
    pages->count += !old;
    release_page(old);
    return (*slot)->bytes;
}

static uint64_t start_of_next_leaf(const struct page_store *pages, uint64_t number, uint64_t end) {
    for (size_t i = 0; i < pages->places.room; i++) {
        uint64_t start = pages->places.entries[i].key * LEAF_PAGES;
        if (pages->places.entries[i].used && start > number && start < end) end = start;
    }
    return end;
}

/* Steps over a short gap, and searches all the leaves for the end of a long one. */
bool page_store_next(const struct page_store *pages, uint64_t *number, uint64_t end) {
    for (size_t absent = 0; pages->count && *number < end;) {
        struct leaf **leaf = find_leaf(pages, *number);
        if (leaf && (*leaf)->pages[*number % LEAF_PAGES]) return true;
        if (!leaf && ++absent > pages->places.room)
            *number = start_of_next_leaf(pages, *number, end);
        else
            *number += leaf ? 1 : LEAF_PAGES - *number % LEAF_PAGES;
    }
    return false;
}

static struct stored_page *take(struct page_store *pages, uint64_t number) {
    struct stored_page **slot = own_slot(pages, number), *page = *slot;
    *slot = NULL;
    return page;
}

void page_store_remove(struct page_store *pages, uint64_t first, uint64_t end) {
    for (uint64_t number = first; page_store_next(pages, &number, end); pages->count--)
        release_page(take(pages, number));
}

void page_store_move(struct page_store *pages, uint64_t first, uint64_t end, uint64_t destination) {
    for (uint64_t number = first; page_store_next(pages, &number, end);) {
        struct stored_page *page = take(pages, number);
        *own_slot(pages, destination + number - first) = page;
    }
}

struct page_store page_store_copy(const struct page_store *pages) {
    struct page_store copy = *pages;
    copy.places = map_copy(&pages->places);
    copy.room = copy.places.count;
    UNSHARE(copy.leaves, copy.room);
    for (size_t i = 0; i < copy.room; i++) atomic_fetch_add(&copy.leaves[i]->users, 1);
    return copy;
}

void page_store_free(struct page_store *pages) {
    for (size_t i = 0; i < pages->places.count; i++) release_leaf(pages->leaves[i]);
    free(pages->leaves);
    map_free(&pages->places);
    *pages = (struct page_store){0};
}
