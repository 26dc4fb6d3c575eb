/* The lines of an L3 that does not include the L2s. The directory beside it has an entry only while
 * a line is in some L2 or on its way to one. That entry stands in for the line meanwhile, so the
 * protocol is that of an inclusive home, with this array as the nearest part of memory.
 *
 * A non-inclusive array takes what comes from memory, and dirty victims of the L2s. A victim array
 * takes all their victims and nothing else, and gives up a line that is read. */
#include "sim/cache/parts.h"

enum { LINE_CLEAN = TAG_VALID, LINE_DIRTY };

void array_read(struct data_array *array, uint64_t line, struct directory_entry *entry) {
    uint32_t slot = tags_search(&array->tags, line);
    if (slot == NO_SLOT) return;
    entry->state = HOME_Valid;
    entry->value = array->values[slot];
    entry->dirty = array->victims_only && tags_state(&array->tags, slot) == LINE_DIRTY;
    if (array->victims_only) tags_set_state(&array->tags, slot, 0);
}

static void write_to_memory(struct hierarchy *hierarchy, const struct directory_entry *cause,
                            uint64_t line, uint32_t value) {
    count_for(hierarchy, cause->requester, COUNT_L3_WRITEBACKS);
    memory_write(hierarchy, line, value);
}

void array_write(struct hierarchy *hierarchy, uint64_t line, const struct directory_entry *entry,
                 struct access_origin *origin) {
    struct data_array *array = &hierarchy->home.array;
    struct cache_modules *modules = &hierarchy->home.modules;
    uint32_t slot = tags_search(&array->tags, line);
    if (slot == NO_SLOT) {
        slot = policy_victim(modules, &array->tags, line, origin);
        if (tags_state(&array->tags, slot)) origin->evicted = tags_key(&array->tags, slot) + 1;
        if (tags_state(&array->tags, slot) == LINE_DIRTY)
            write_to_memory(hierarchy, entry, tags_key(&array->tags, slot), array->values[slot]);
        policy_insert(modules, (struct cache_line){&array->tags, line, slot}, LINE_CLEAN, origin);
    }
    if (is_bypass_slot(modules, &array->tags, slot)) {
        if (entry->dirty) write_to_memory(hierarchy, entry, line, entry->value);
        tags_set_state(&array->tags, slot, 0);
        return;
    }
    if (entry->dirty) tags_set_state(&array->tags, slot, LINE_DIRTY);
    array->values[slot] = entry->value;
}
