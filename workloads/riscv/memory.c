#include "workloads/riscv/memory.h"

#include "base/allocate.h"

#include <string.h>

#define NO_PAGE UINT64_MAX

void memory_forget(struct memory *memory) {
    memset(&memory->cache, 0xff, sizeof memory->cache);
    atomic_store_explicit(&memory->copied, false, memory_order_relaxed);
}

static void forget_page(struct memory *memory, uint64_t number) {
    memory->cache.read[number % TRANSLATIONS].number = NO_PAGE;
    memory->cache.write[number % TRANSLATIONS].number = NO_PAGE;
}

void memory_init(struct memory *memory, struct overlay *overlay, uint64_t limit) {
    memory->overlay = overlay;
    memory->limit = limit;
    memory_forget(memory);
}

void memory_copy(struct memory *copy, const struct memory *memory, struct overlay *overlay) {
    memory_init(copy, overlay, memory->limit);
    copy->pages = pages_copy(&memory->pages);
    copy->regions = duplicate(memory->regions, memory->region_count, sizeof *copy->regions);
    copy->region_count = copy->region_room = memory->region_count;
    copy->decoded = map_copy(&memory->decoded);
    copy->code_changed = memory->code_changed;
    atomic_store(&((struct memory *)memory)->copied, true);
}

void memory_free(struct memory *memory) {
    pages_free(&memory->pages);
    map_free(&memory->decoded);
    free(memory->regions);
}

bool memory_exhausted(const struct memory *memory) {
    return memory->pages.count * PAGE_BYTES + memory->overlay->bytes > memory->limit;
}

/* The index of the first region that ends after the address. */
static size_t region_after(const struct memory *memory, uint64_t address) {
    size_t low = 0, high = memory->region_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (memory->regions[middle].end > address)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

const struct region *memory_region(const struct memory *memory, uint64_t address) {
    size_t index = region_after(memory, address);
    bool inside = index < memory->region_count && memory->regions[index].start <= address;
    return inside ? &memory->regions[index] : NULL;
}

static uint64_t file_page_number(const struct region *region, uint64_t address) {
    return (address - region->start + region->offset) >> PAGE_SHIFT;
}

static const uint8_t *backing_page(const struct memory *memory, const struct region *region,
                                   uint64_t address) {
    if (region->node == NO_NODE) return zero_page;
    return overlay_page(memory->overlay, region->node, file_page_number(region, address));
}

static const uint8_t *readable_page(const struct memory *memory, uint64_t address,
                                    uint64_t any_of) {
    const struct region *region = memory_region(memory, address);
    if (!region || !(region->protection & any_of)) return NULL;
    const uint8_t *page = pages_find(&memory->pages, address >> PAGE_SHIFT);
    return page ? page : backing_page(memory, region, address);
}

bool memory_read(const struct memory *memory, uint64_t address, void *bytes, size_t size) {
    for (size_t done = 0, part = 0; done < size; done += part, address += part) {
        const uint8_t *page = readable_page(memory, address, MAY_ALL);
        if (!page) return false;
        part = page_part(address, size - done);
        memcpy((uint8_t *)bytes + done, page + address % PAGE_BYTES, part);
    }
    return true;
}

bool memory_load(struct memory *memory, uint64_t address, void *bytes, size_t size) {
    if (page_part(address, size) < size) return memory_read(memory, address, bytes, size);
    uint64_t number = address >> PAGE_SHIFT, slot = number % TRANSLATIONS;
    if (memory->cache.read[slot].number != number) {
        const uint8_t *page = readable_page(memory, address, MAY_ALL);
        if (!page) return false;
        memory->cache.read[slot].number = number;
        memory->cache.read[slot].bytes = page;
    }
    memcpy(bytes, memory->cache.read[slot].bytes + address % PAGE_BYTES, size);
    return true;
}

static uint8_t *writable_page(struct memory *memory, uint64_t address, size_t size) {
    uint64_t number = address >> PAGE_SHIFT, slot = number % TRANSLATIONS;
    if (memory->cache.write[slot].number == number) return memory->cache.write[slot].bytes;
    const struct region *region = memory_region(memory, address);
    if (!region || !(region->protection & MAY_WRITE)) return NULL;
    const uint8_t *backing = backing_page(memory, region, address);
    uint8_t *page = region->shared ? overlay_own_page(memory->overlay, region->node,
                                                      file_page_number(region, address))
                                   : pages_own(&memory->pages, number, backing);
    if (region->shared && page != backing) memory_forget(memory); /* it may be mapped twice */
    forget_page(memory, number);
    if (memory_exhausted(memory)) return NULL;
    const uint64_t *decoded = map_find(&memory->decoded, number);
    uint64_t offset = address % PAGE_BYTES;
    if (!decoded) {
        memory->cache.write[slot].number = number;
        memory->cache.write[slot].bytes = page;
    } else if (offset + size > *decoded >> 32 && offset < (uint32_t)*decoded) {
        memory->code_changed = true;
    }
    return page;
}

bool memory_write(struct memory *memory, uint64_t address, const void *bytes, size_t size) {
    for (size_t done = 0, part = 0; done < size; done += part, address += part) {
        part = page_part(address, size - done);
        uint8_t *page = writable_page(memory, address, part);
        if (!page) return false;
        memcpy(page + address % PAGE_BYTES, (const uint8_t *)bytes + done, part);
    }
    return true;
}

bool memory_fetch(struct memory *memory, uint64_t address, uint16_t *parcel) {
    const uint8_t *page = readable_page(memory, address, MAY_EXECUTE);
    if (!page || address % sizeof *parcel) return false;
    uint64_t first = address % PAGE_BYTES, end = first + sizeof *parcel;
    memcpy(parcel, page + first, sizeof *parcel);
    if (memory_region(memory, address)->protection & MAY_WRITE) {
        uint64_t *decoded = map_insert(&memory->decoded, address >> PAGE_SHIFT);
        if (*decoded && *decoded >> 32 < first) first = *decoded >> 32;
        if ((uint32_t)*decoded > end) end = (uint32_t)*decoded;
        *decoded = first << 32 | end;
        forget_page(memory, address >> PAGE_SHIFT);
    }
    return true;
}

bool memory_code_is_fixed(const struct memory *memory) {
    for (size_t i = 0; i < memory->region_count; i++) {
        const struct region *region = &memory->regions[i];
        if (region->protection & MAY_EXECUTE &&
            (region->protection & MAY_WRITE || region->node != NO_NODE))
            return false;
    }
    return true;
}

bool memory_is_free(const struct memory *memory, uint64_t start, uint64_t end) {
    size_t index = region_after(memory, start);
    return index == memory->region_count || memory->regions[index].start >= end;
}

bool memory_is_mapped(const struct memory *memory, uint64_t start, uint64_t end) {
    for (const struct region *region = NULL; start < end; start = region->end)
        if (!(region = memory_region(memory, start))) return false;
    return true;
}

uint64_t memory_find_room(const struct memory *memory, uint64_t size) {
    uint64_t top = SIGNAL_RETURN_ADDRESS;
    for (size_t i = memory->region_count; i-- > 0;) {
        const struct region *region = &memory->regions[i];
        if (region->end + size <= top) break;
        if (region->start < top) top = region->start;
    }
    return top >= LOWEST_ADDRESS + size ? top - size : 0;
}

/* Replaces `removed` regions at `index` with room for `added`. */
static void splice(struct memory *memory, size_t index, size_t removed, size_t added) {
    RESERVE(memory->regions, memory->region_room, memory->region_count + added);
    memmove(memory->regions + index + added, memory->regions + index + removed,
            (memory->region_count - index - removed) * sizeof *memory->regions);
    memory->region_count += added - removed;
}

/* Makes the address a boundary, and returns the index of the first region from it on. */
static size_t split(struct memory *memory, uint64_t address) {
    size_t index = region_after(memory, address);
    if (index == memory->region_count || memory->regions[index].start >= address) return index;
    splice(memory, index, 0, 1);
    struct region *lower = &memory->regions[index], *upper = lower + 1;
    *lower = *upper;
    if (upper->node != NO_NODE) upper->offset += address - upper->start;
    lower->end = upper->start = address;
    return index + 1;
}

/* Joins the region to the one before it, if nothing tells them apart. */
static void join(struct memory *memory, size_t index) {
    if (!index || index >= memory->region_count) return;
    struct region *upper = &memory->regions[index], *lower = upper - 1;
    if (lower->end != upper->start || lower->protection != upper->protection ||
        lower->node != NO_NODE || upper->node != NO_NODE)
        return;
    lower->end = upper->end;
    splice(memory, index, 1, 0);
}

/* Drops what was remembered about a range that is about to change. */
static void disturb(struct memory *memory, uint64_t start, uint64_t end) {
    for (size_t i = region_after(memory, start);
         i < memory->region_count && memory->regions[i].start < end; i++)
        if (memory->regions[i].protection & MAY_EXECUTE) memory->code_changed = true;
    if (end - start > (uint64_t)TRANSLATIONS * PAGE_BYTES)
        end = start + (uint64_t)TRANSLATIONS * PAGE_BYTES;
    for (; start < end; start += PAGE_BYTES) forget_page(memory, start >> PAGE_SHIFT);
}

void memory_discard(struct memory *memory, uint64_t start, uint64_t end) {
    disturb(memory, start, end);
    pages_remove(&memory->pages, start >> PAGE_SHIFT, end >> PAGE_SHIFT);
}

void memory_unmap(struct memory *memory, uint64_t start, uint64_t end) {
    memory_discard(memory, start, end);
    size_t first = split(memory, start);
    splice(memory, first, split(memory, end) - first, 0);
}

void memory_map(struct memory *memory, struct region region) {
    memory_unmap(memory, region.start, region.end);
    size_t index = region_after(memory, region.start);
    splice(memory, index, 0, 1);
    memory->regions[index] = region;
    if (region.protection & MAY_EXECUTE) memory->code_changed = true;
    join(memory, index + 1);
    join(memory, index);
}

void memory_protect(struct memory *memory, uint64_t start, uint64_t end, uint64_t protection) {
    disturb(memory, start, end);
    if (protection & MAY_EXECUTE) memory->code_changed = true;
    size_t first = split(memory, start), last = split(memory, end);
    for (size_t i = first; i < last; i++) memory->regions[i].protection = protection;
    for (size_t i = last + 1; i-- > first;) join(memory, i);
}
