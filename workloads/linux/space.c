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
    space->crowded_for = UINT64_MAX;
    space_forget(space);
}

void space_copy(struct space *copy, const struct space *space, struct overlay *overlay) {
    space_init(copy, overlay, space->limit);
    copy->pages = page_store_copy(&space->pages);
    copy->regions = duplicate(space->regions, space->region_count, sizeof *copy->regions);
    copy->region_count = space->region_count;
    copy->top = space->top;
    copy->peak_pages = space->peak_pages;
    copy->decoded = map_copy(&space->decoded);
    copy->code_changed = space->code_changed;
    copy->code_added = space->code_added;
    atomic_store(&((struct space *)space)->copied, true);
}

void space_free(struct space *space) {
    page_store_free(&space->pages);
    map_free(&space->decoded);
    if (space->regions) free(space->regions - space->room_below);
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

static bool writes_to_file(const struct region *region) {
    return region->shared && region->node != NO_NODE;
}

/* A page of a shared file may be executed at one address and written at another. */
static uint64_t code_key(const struct region *region, uint64_t address) {
    if (!writes_to_file(region)) return address >> PAGE_SHIFT;
    return (region->node * ADDRESS_LIMIT >> PAGE_SHIFT) + file_page_number(region, address);
}

static uint8_t *writable_page(struct space *space, uint64_t address, size_t size) {
    uint64_t number = address >> PAGE_SHIFT, slot = number % TRANSLATIONS;
    if (space->cache.write[slot].number == number) return space->cache.write[slot].bytes;
    const struct region *region = space_region(space, address);
    if (!region || !(region->protection & MAY_WRITE)) return NULL;
    const uint8_t *backing = backing_page(space, region, address);
    uint8_t *page = writes_to_file(region) ? overlay_own_page(space->overlay, region->node,
                                                              file_page_number(region, address))
                                           : page_store_own(&space->pages, number, backing);
    if (writes_to_file(region) && page != backing) space_forget(space); /* it may be mapped twice */
    forget_page(space, number);
    if (space_exhausted(space)) return NULL;
    const uint64_t *decoded = map_find(&space->decoded, code_key(region, address));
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
        if (!region || !(region->protection & MAY_WRITE || writes_to_file(region))) continue;
        uint64_t first = address % PAGE_BYTES, end = first + part;
        uint64_t *decoded = map_insert(&space->decoded, code_key(region, address));
        if (!*decoded && writes_to_file(region)) space_forget(space);
        if (*decoded && *decoded >> 32 < first) first = *decoded >> 32;
        if ((uint32_t)*decoded > end) end = (uint32_t)*decoded;
        *decoded = first << 32 | end;
        forget_page(space, address >> PAGE_SHIFT);
    }
}

void space_note_file_written(struct space *space, uint64_t node) {
    for (size_t i = 0; i < space->region_count; i++)
        if (space->regions[i].node == node && space->regions[i].protection & MAY_EXECUTE)
            space->code_changed = true;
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

/* The search starts below what an earlier one found too crowded, or thousands of threads' stacks
 * would take quadratic time. */
uint64_t space_find_room(struct space *space, uint64_t size, uint64_t top) {
    bool usual = top == mapping_limit(space);
    if (usual && size >= space->crowded_for) top = space->crowded_from;
    size_t above = region_after(space, top);
    for (size_t i = above + (above < space->region_count); i-- > 0;) {
        const struct region *region = &space->regions[i];
        if (region->end + size <= top) break;
        if (region->start < top) top = region->start;
    }
    if (usual) space->crowded_from = top, space->crowded_for = size;
    return top >= LOWEST_ADDRESS + size ? top - size : 0;
}

static void make_room_on_both_sides(struct space *space) {
    size_t count = space->region_count, spare = count / 2 + 8;
    struct region *regions = (struct region *)allocate(count + 2 * spare, sizeof *regions) + spare;
    if (space->regions) {
        memcpy(regions, space->regions, count * sizeof *regions);
        free(space->regions - space->room_below);
    }
    space->regions = regions;
    space->room_below = space->room_above = spare;
}

/* Replaces `removed` regions at `index` with room for `added`, which is 0 or 1. It moves whichever
 * side has fewer. */
static void splice(struct space *space, size_t index, size_t removed, size_t added) {
    if (added == removed) return;
    if (!space->room_below || !space->room_above) make_room_on_both_sides(space);
    size_t after = space->region_count - index - removed;
    struct region *regions = space->regions;
    if (index < after) {
        space->regions = memmove(regions + removed - added, regions, index * sizeof *regions);
        space->room_below += removed - added;
    } else {
        memmove(regions + index + added, regions + index + removed, after * sizeof *regions);
        space->room_above += removed - added;
    }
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
        lower->shared != upper->shared || lower->node != NO_NODE || upper->node != NO_NODE)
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
    space->peak_pages = space_peak_pages(space);
    page_store_remove(&space->pages, start >> PAGE_SHIFT, end >> PAGE_SHIFT);
}

void space_unmap(struct space *space, uint64_t start, uint64_t end) {
    space_discard(space, start, end);
    size_t first = split(space, start);
    size_t removed = split(space, end) - first;
    splice(space, first, removed, 0);
    uint64_t gap_end = first < space->region_count ? space->regions[first].start : space->top;
    if (removed && gap_end > space->crowded_from) space->crowded_for = UINT64_MAX;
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
