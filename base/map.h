/* A hash map from 64-bit keys to 64-bit values. A zeroed struct is an empty map. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct map_entry {
    uint64_t key, value;
    bool used;
};

struct map {
    struct map_entry *entries; /* `room` of them, in no useful order */
    size_t count, room;
};

/* Both return a pointer that holds until the next insertion or removal. */
uint64_t *map_find(const struct map *map, uint64_t key); /* NULL if absent */
uint64_t *map_insert(struct map *map, uint64_t key);     /* a new value is 0 */
void map_remove(struct map *map, uint64_t key);
struct map map_copy(const struct map *map);
void map_free(struct map *map);
