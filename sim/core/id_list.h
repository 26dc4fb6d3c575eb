/* First-in, first-out lists of ROB and store-queue entries. An entry is on one list at a time, so
 * all lists of a core share one array of links. No entry has id 0. */
#pragma once
#include "sim/common/numbers.h"

#include <stdbool.h>
#include <stddef.h>

struct id_list {
    uint16_t head, tail; /* a head of 0 is an empty list */
};

HOT_INLINE void ids_join(uint16_t *links, struct id_list *list, struct id_list rest) {
    *(list->head ? &links[list->tail] : &list->head) = rest.head;
    list->tail = rest.tail;
}

HOT_INLINE void ids_append(uint16_t *links, struct id_list *list, size_t id) {
    links[id] = 0;
    ids_join(links, list, (struct id_list){(uint16_t)id, (uint16_t)id});
}

HOT_INLINE size_t ids_take(const uint16_t *links, struct id_list *list) {
    size_t id = list->head;
    list->head = links[id];
    return id;
}

HOT_INLINE struct id_list ids_take_all(struct id_list *list) {
    struct id_list all = *list;
    list->head = 0;
    return all;
}

/* Does nothing if the entry is not on the list. */
static inline void ids_remove(uint16_t *links, struct id_list *list, size_t id) {
    for (struct id_list all = ids_take_all(list); all.head;) {
        size_t other = ids_take(links, &all);
        if (other != id) ids_append(links, list, other);
    }
}
