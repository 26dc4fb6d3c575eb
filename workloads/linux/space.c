#include "workloads/linux/space.h"

#include "base/allocate.h"

#include <string.h>

#define NO_PAGE UINT64_MAX

void space_forget(struct space *space) {
    memset(&space->cache, 0xff, sizeof space->cache);
    atomic_store_explicit(&space->copied, false, memory_order_relaxed);
}

static void forget_page(struct space *space, uint64_t number) {
    space->cache.read[number % TRANSLATIONS].number = NO_PAGE;
    space->cache.write[number % TRANSLATIONS].number = NO_PAGE;
}

void space_init(struct space *space, struct overlay *overlay, uint64_t limit) {
    space->overlay = overlay;
    space->limit = limit;
    space_forget(space);
}

void space_copy(struct space *copy, const struct space *space, struct overlay *overlay) {
    space_init(copy, overlay, space->limit);
    copy->pages = page_store_copy(&space->pages);
    copy->regions = duplicate(space->regions, space->region_count, sizeof *copy->regions);
    copy->region_count = copy->region_room = space->region_count;
    copy->decoded = map_copy(&space->decoded);
    copy->code_changed = space->code_changed;
    copy->code_added = space->code_added;
    atomic_store(&((struct space *)space)->copied, true);
}

void space_free(struct space *space) {
    page_store_free(&space->pages);
    map_free(&space->decoded);
    free(space->regions);
}

bool space_exhausted(const struct space *space) {
    return space->pages.count * PAGE_BYTES + space->overlay->bytes > space->limit;
}

/* The index of the first region that ends after the address. */
static size_t region_after(const struct space *space, uint64_t address) {
    size_t low = 0, high = space->region_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (space->regions[middle].end > address)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

const struct region *space_region(const struct space *space, uint64_t address) {
    size_t index = region_after(space, address);
    bool inside = index < space->region_count && space->regions[index].start <= address;
    return inside ? &space->regions[index] : NULL;
}

static uint64_t file_page_number(const struct region *region, uint64_t address) {
    return (address - region->start + region->offset) >> PAGE_SHIFT;
}

static const uint8_t *backing_page(const struct space *space, const struct region *region,
                                   uint64_t address) {
    if (region->node == NO_NODE) return zero_page;
    return overlay_page(space->overlay, region->node, file_page_number(region, address));
}

static const uint8_t *readable_page(const struct space *space, uint64_t address, uint64_t any_of) {
    const struct region *region = space_region(space, address);
    if (!region || !(region->protection & any_of)) return NULL;
    const uint8_t *page = page_store_find(&space->pages, address >> PAGE_SHIFT);
    return page ? page : backing_page(space, region, address);
}

bool space_read(const struct space *space, uint64_t address, void *bytes, size_t size) {
    for (size_t done = 0, part = 0; done < size; done += part, address += part) {
        const uint8_t *page = readable_page(space, address, MAY_ALL);
        if (!page) return false;
        part = page_part(address, size - done);
        memcpy((uint8_t *)bytes + done, page + address % PAGE_BYTES, part);
    }
    return true;
}

bool space_load(struct space *space, uint64_t address, void *bytes, size_t size) {
    if (page_part(address, size) < size) return space_read(space, address, bytes, size);
    uint64_t number = address >> PAGE_SHIFT, slot = number % TRANSLATIONS;
    if (space->cache.read[slot].number != number) {
        const uint8_t *page = readable_page(space, address, MAY_ALL);
        if (!page) return false;
        space->cache.read[slot].number = number;
        space->cache.read[slot].bytes = page;
    }
    memcpy(bytes, space->cache.read[slot].bytes + address % PAGE_BYTES, size);
    return true;
}

static uint8_t *writable_page(struct space *space, uint64_t address, size_t size) {
    uint64_t number = address >> PAGE_SHIFT, slot = number % TRANSLATIONS;
    if (space->cache.write[slot].number == number) return space->cache.write[slot].bytes;
    const struct region *region = space_region(space, address);
    if (!region || !(region->protection & MAY_WRITE)) return NULL;
    const uint8_t *backing = backing_page(space, region, address);
    uint8_t *page = region->shared ? overlay_own_page(space->overlay, region->node,
                                                      file_page_number(region, address))
                                   : page_store_own(&space->pages, number, backing);
    if (region->shared && page != backing) space_forget(space); /* it may be mapped twice */
    forget_page(space, number);
    if (space_exhausted(space)) return NULL;
    const uint64_t *decoded = map_find(&space->decoded, number);
    uint64_t offset = address % PAGE_BYTES;
    if (!decoded) {
        space->cache.write[slot].number = number;
        space->cache.write[slot].bytes = page;
    } else if (offset + size > *decoded >> 32 && offset < (uint32_t)*decoded) {
        space->code_changed = true;
    }
    return page;
}

bool space_write(struct space *space, uint64_t address, const void *bytes, size_t size) {
    for (size_t done = 0, part = 0; done < size; done += part, address += part) {
        part = page_part(address, size - done);
        uint8_t *page = writable_page(space, address, part);
        if (!page) return false;
        memcpy(page + address % PAGE_BYTES, (const uint8_t *)bytes + done, part);
    }
    return true;
}

bool space_may_write(struct space *space, uint64_t address, size_t size) {
    size_t part = page_part(address, size);
    return writable_page(space, address, part) &&
           (part == size || writable_page(space, address + part, size - part));
}

size_t space_fetch(const struct space *space, uint64_t address, void *bytes, size_t size) {
    size_t done = 0;
    for (const uint8_t *page; done < size && (page = readable_page(space, address, MAY_EXECUTE));) {
        size_t part = page_part(address, size - done);
        memcpy((uint8_t *)bytes + done, page + address % PAGE_BYTES, part);
        done += part;
        address += part;
    }
    return done;
}

void space_note_decoded(struct space *space, uint64_t address, size_t size) {
    for (size_t part = 0; size; size -= part, address += part) {
        part = page_part(address, size);
        const struct region *region = space_region(space, address);
        if (!region || !(region->protection & MAY_WRITE)) continue;
        uint64_t first = address % PAGE_BYTES, end = first + part;
        uint64_t *decoded = map_insert(&space->decoded, address >> PAGE_SHIFT);
        if (*decoded && *decoded >> 32 < first) first = *decoded >> 32;
        if ((uint32_t)*decoded > end) end = (uint32_t)*decoded;
        *decoded = first << 32 | end;
        forget_page(space, address >> PAGE_SHIFT);
    }
}

void space_forget_code(struct space *space) {
    map_free(&space->decoded);
    space->code_changed = space->code_added = false;
}

bool space_code_is_fixed(const struct space *space) {
    for (size_t i = 0; i < space->region_count; i++) {
        const struct region *region = &space->regions[i];
        if (region->protection & MAY_EXECUTE &&
            (region->protection & MAY_WRITE || region->node != NO_NODE))
            return false;
    }
    return true;
}

bool space_is_free(const struct space *space, uint64_t start, uint64_t end) {
    size_t index = region_after(space, start);
    return index == space->region_count || space->regions[index].start >= end;
}

bool space_is_mapped(const struct space *space, uint64_t start, uint64_t end) {
    for (const struct region *region = NULL; start < end; start = region->end)
        if (!(region = space_region(space, start))) return false;
    return true;
}

uint64_t space_find_room(const struct space *space, uint64_t size) {
    uint64_t top = SIGNAL_RETURN_ADDRESS;
    for (size_t i = space->region_count; i-- > 0;) {
        const struct region *region = &space->regions[i];
        if (region->end + size <= top) break;
        if (region->start < top) top = region->start;
    }
    return top >= LOWEST_ADDRESS + size ? top - size : 0;
}

/* Replaces `removed` regions at `index` with room for `added`. */
static void splice(struct space *space, size_t index, size_t removed, size_t added) {
    RESERVE(space->regions, space->region_room, space->region_count + added);
    memmove(space->regions + index + added, space->regions + index + removed,
            (space->region_count - index - removed) * sizeof *space->regions);
    space->region_count += added - removed;
}

/* Makes the address a boundary, and returns the index of the first region from it on. */
static size_t split(struct space *space, uint64_t address) {
    size_t index = region_after(space, address);
    if (index == space->region_count || space->regions[index].start >= address) return index;
    splice(space, index, 0, 1);
    struct region *lower = &space->regions[index], *upper = lower + 1;
    *lower = *upper;
    if (upper->node != NO_NODE) upper->offset += address - upper->start;
    lower->end = upper->start = address;
    return index + 1;
}

/* Joins the region to the one before it, if nothing tells them apart. */
static void join(struct space *space, size_t index) {
    if (!index || index >= space->region_count) return;
    struct region *upper = &space->regions[index], *lower = upper - 1;
    if (lower->end != upper->start || lower->protection != upper->protection ||
        lower->node != NO_NODE || upper->node != NO_NODE)
        return;
    lower->end = upper->end;
    splice(space, index, 1, 0);
}

/* Drops what was remembered about a range that is about to change. */
static void disturb(struct space *space, uint64_t start, uint64_t end) {
    for (size_t i = region_after(space, start);
         i < space->region_count && space->regions[i].start < end; i++)
        if (space->regions[i].protection & MAY_EXECUTE) space->code_changed = true;
    if (end - start > (uint64_t)TRANSLATIONS * PAGE_BYTES)
        end = start + (uint64_t)TRANSLATIONS * PAGE_BYTES;
    for (; start < end; start += PAGE_BYTES) forget_page(space, start >> PAGE_SHIFT);
}

void space_discard(struct space *space, uint64_t start, uint64_t end) {
    disturb(space, start, end);
    page_store_remove(&space->pages, start >> PAGE_SHIFT, end >> PAGE_SHIFT);
}

void space_unmap(struct space *space, uint64_t start, uint64_t end) {
    space_discard(space, start, end);
    size_t first = split(space, start);
    splice(space, first, split(space, end) - first, 0);
}

void space_map(struct space *space, struct region region) {
    space_unmap(space, region.start, region.end);
    size_t index = region_after(space, region.start);
    splice(space, index, 0, 1);
    space->regions[index] = region;
    if (region.protection & MAY_EXECUTE) space->code_added = true;
    join(space, index + 1);
    join(space, index);
}

void space_protect(struct space *space, uint64_t start, uint64_t end, uint64_t protection) {
    disturb(space, start, end);
    if (protection & MAY_EXECUTE) space->code_added = true;
    size_t first = split(space, start), last = split(space, end);
    for (size_t i = first; i < last; i++) space->regions[i].protection = protection;
    for (size_t i = last + 1; i-- > first;) join(space, i);
}
