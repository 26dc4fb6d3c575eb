/* A set-associative array of keys, each with two bits of state, in LRU order. Caches, TLBs and the
 * BTB keep their payloads beside it, by slot. */
#pragma once
#include "sim/common/numbers.h"

#include <stdbool.h>
#include <stddef.h>

#define NO_SLOT UINT32_MAX

enum { TAG_STATE_BITS = 2, TAG_STATE_MOST = 3, TAG_VALID = 1 };

struct tags {
    uint64_t *words; /* key << 2 | state; state 0 is an empty slot */
    uint64_t *ranks;
    uint8_t
        *fingerprints; /* a byte of each key's hash, or 0 if empty: a search compares 16 at once */
    uint32_t *hints;   /* where a key was last found: a guess that saves the host a search */
    uint64_t hint_mask, sets_reciprocal;
    uint32_t sets, ways;
    bool hinted;
    uint64_t clock;
};

/* `ways` 0 is fully associative. An array that is not `hinted` always guesses an empty slot. */
void tags_init(struct tags *tags, uint64_t entries, uint64_t ways, bool hinted);
void tags_unshare(struct tags *tags);
void tags_free(struct tags *tags);

uint32_t tags_search(const struct tags *tags, uint64_t key);
/* An empty slot of the key's set, or else the least recently used. */
uint32_t tags_victim(struct tags *tags, uint64_t key);
void tags_insert(struct tags *tags, uint32_t slot, uint64_t key, unsigned state);
/* Among the `count` slots from `first`, or NO_SLOT. */
uint32_t tags_empty_slot(const struct tags *tags, uint32_t first, uint32_t count);

static inline size_t tags_size(const struct tags *tags) {
    return (size_t)tags->sets * tags->ways;
}

static inline uint32_t tags_set_of(const struct tags *tags, uint64_t key) {
    /* key % sets without a division; the quotient is at most one too small. */
    uint64_t set = key - (uint64_t)((__uint128_t)key * tags->sets_reciprocal >> 64) * tags->sets;
    return (uint32_t)earlier(set, set - tags->sets);
}

static inline uint32_t tags_first_slot(const struct tags *tags, uint64_t key) {
    return tags_set_of(tags, key) * tags->ways;
}

/* Has the host fetch the key's set into its own cache, ahead of a search. Returns its first slot.
 */
HOT_INLINE uint32_t tags_expect(const struct tags *tags, uint64_t key) {
    uint32_t first = tags_first_slot(tags, key);
    __builtin_prefetch(tags->fingerprints + first);
    __builtin_prefetch(tags->words + first);
    __builtin_prefetch(tags->ranks + first);
    return first;
}

static inline unsigned tags_state(const struct tags *tags, uint32_t slot) {
    return tags->words[slot] & TAG_STATE_MOST;
}

static inline uint64_t tags_key(const struct tags *tags, uint32_t slot) {
    return tags->words[slot] >> TAG_STATE_BITS;
}

static inline void tags_set_state(struct tags *tags, uint32_t slot, unsigned state) {
    tags->words[slot] = (tags->words[slot] & ~(uint64_t)TAG_STATE_MOST) | state;
    if (!state) tags->fingerprints[slot] = 0;
}

/* Whether the slot has this key, in state `least` or above. */
HOT_INLINE bool tags_holds(const struct tags *tags, size_t slot, uint64_t key, unsigned least) {
    return tags->words[slot] - (key << TAG_STATE_BITS | least) <= TAG_STATE_MOST - least;
}

HOT_INLINE uint32_t tags_guess(const struct tags *tags, uint64_t key) {
    return tags->hints[key & tags->hint_mask];
}

HOT_INLINE uint32_t tags_find(struct tags *tags, uint64_t key) {
    uint32_t slot = tags_guess(tags, key);
    if (LIKELY(tags_holds(tags, slot, key, TAG_VALID))) return slot;
    slot = tags_search(tags, key);
    if (slot != NO_SLOT && tags->hinted) tags->hints[key & tags->hint_mask] = slot;
    return slot;
}

HOT_INLINE void tags_touch_lru(struct tags *tags, size_t slot) {
    tags->ranks[slot] = ++tags->clock;
}

/* For an array with no payload: whether the key was there. It is there afterwards. */
HOT_INLINE bool tags_use(struct tags *tags, uint64_t key) {
    uint32_t slot = tags_find(tags, key);
    if (LIKELY(slot != NO_SLOT))
        tags_touch_lru(tags, slot);
    else
        tags_insert(tags, tags_victim(tags, key), key, TAG_VALID);
    return slot != NO_SLOT;
}
