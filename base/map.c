#include "base/map.h"

#include "base/allocate.h"
#include "base/random.h"

enum { FIRST_ROOM = 16 };

static size_t slot_of(const struct map *map, uint64_t key) {
    size_t slot = mix_bits(key) & (map->room - 1);
    while (map->entries[slot].used && map->entries[slot].key != key)
        slot = (slot + 1) & (map->room - 1);
    return slot;
}

static void grow(struct map *map) {
    struct map old = *map;
    map->room = old.room ? 2 * old.room : FIRST_ROOM;
    map->entries = allocate(map->room, sizeof *map->entries);
    for (size_t i = 0; i < old.room; i++)
        if (old.entries[i].used) map->entries[slot_of(map, old.entries[i].key)] = old.entries[i];
    free(old.entries);
}

uint64_t *map_find(const struct map *map, uint64_t key) {
    if (!map->count) return NULL;
    struct map_entry *entry = &map->entries[slot_of(map, key)];
    return entry->used ? &entry->value : NULL;
}

uint64_t *map_insert(struct map *map, uint64_t key) {
    if (2 * map->count >= map->room) grow(map);
    struct map_entry *entry = &map->entries[slot_of(map, key)];
    if (!entry->used) {
        *entry = (struct map_entry){key, 0, true};
        map->count++;
    }
    return &entry->value;
}

void map_remove(struct map *map, uint64_t key) {
    if (!map_find(map, key)) return;
    size_t slot = slot_of(map, key);
    map->entries[slot].used = false;
    map->count--;
    /* Re-place the rest of the cluster, so that no search stops at the hole. */
    while (slot = (slot + 1) & (map->room - 1), map->entries[slot].used) {
        struct map_entry moved = map->entries[slot];
        map->entries[slot].used = false;
        map->entries[slot_of(map, moved.key)] = moved;
    }
}

struct map map_copy(const struct map *map) {
    struct map copy = *map;
    UNSHARE(copy.entries, copy.room);
    return copy;
}

void map_free(struct map *map) {
    free(map->entries);
    *map = (struct map){0};
}
