/* The loads and stores that have been given an issue cycle, kept until that cycle comes. It is a
 * wheel: an access more than a turn ahead shares its bucket with nearer ones, and is put back. */
#pragma once
#include "sim/core/id_list.h"

enum { AGENDA_CYCLES = 512, AGENDA_WORDS = AGENDA_CYCLES / 64 };

struct agenda {
    uint64_t next; /* nothing is due before this cycle; UINT64_MAX if it is empty */
    uint64_t last; /* nor after this one */
    uint64_t occupied[AGENDA_WORDS];
    struct id_list buckets[AGENDA_CYCLES];
};

HOT_INLINE void agenda_add(struct agenda *agenda, uint16_t *links, size_t id, uint64_t cycle) {
    size_t bucket = cycle % AGENDA_CYCLES;
    ids_append(links, &agenda->buckets[bucket], id);
    agenda->occupied[bucket / 64] |= UINT64_C(1) << bucket % 64;
    agenda->next = earlier(agenda->next, cycle);
    agenda->last = later(agenda->last, cycle);
}

static inline void agenda_remove(struct agenda *agenda, uint16_t *links, size_t id,
                                 uint64_t cycle) {
    size_t bucket = cycle % AGENDA_CYCLES;
    ids_remove(links, &agenda->buckets[bucket], id);
    if (!agenda->buckets[bucket].head)
        agenda->occupied[bucket / 64] &= ~(UINT64_C(1) << bucket % 64);
}

/* Empties the bucket of cycle `next`, and moves `next` on to the following one that is in use. */
HOT_INLINE struct id_list agenda_take(struct agenda *agenda) {
    uint64_t cycle = agenda->next;
    size_t bucket = cycle % AGENDA_CYCLES;
    uint64_t word = agenda->occupied[bucket / 64] &= ~(UINT64_C(1) << bucket % 64);
    word >>= bucket % 64;
    for (size_t step = 0; !word && cycle < agenda->last && step < AGENDA_WORDS; step++) {
        cycle = (cycle | 63) + 1;
        word = agenda->occupied[cycle / 64 % AGENDA_WORDS];
    }
    agenda->next = word ? cycle + lowest_bit(word) : UINT64_MAX;
    return ids_take_all(&agenda->buckets[bucket]);
}
