#include "sim/cache/tags.h"

#include "base/allocate.h"

enum { HINTS_PER_SLOT = 4, LEAST_HINTS = 1024, LANES = 16 };

/* A bit for each of the next LANES bytes that is `wanted`. */
#ifdef __SSE2__
#include <emmintrin.h>
static uint32_t matching_lanes(const uint8_t *bytes, uint8_t wanted) {
    __m128i equal =
        _mm_cmpeq_epi8(_mm_loadu_si128((const __m128i *)bytes), _mm_set1_epi8((char)wanted));
    return (uint32_t)_mm_movemask_epi8(equal);
}
#else
static uint32_t matching_lanes(const uint8_t *bytes, uint8_t wanted) {
    uint32_t lanes = 0;
    for (unsigned lane = 0; lane < LANES; lane++)
        lanes |= (uint32_t)(bytes[lane] == wanted) << lane;
    return lanes;
}
#endif

void tags_init(struct tags *tags, uint64_t entries, uint64_t ways, bool hinted) {
    if (!ways) ways = entries;
    *tags = (struct tags){.words = allocate(entries + 1, sizeof *tags->words),
                          .ranks = allocate(entries, sizeof *tags->ranks),
                          .fingerprints = allocate(entries + LANES, 1),
                          .sets = (uint32_t)(entries / ways),
                          .sets_reciprocal = UINT64_MAX / (entries / ways),
                          .ways = (uint32_t)ways,
                          .hinted = hinted};
    if (hinted)
        tags->hint_mask = power_of_two_from(later(HINTS_PER_SLOT * entries, LEAST_HINTS)) - 1;
    tags->hints = allocate(tags->hint_mask + 1, sizeof *tags->hints);
    if (!hinted) tags->hints[0] = (uint32_t)entries;
}

void tags_unshare(struct tags *tags) {
    if (!tags->words) return;
    UNSHARE(tags->words, tags_size(tags) + 1);
    UNSHARE(tags->ranks, tags_size(tags));
    UNSHARE(tags->fingerprints, tags_size(tags) + LANES);
    UNSHARE(tags->hints, tags->hint_mask + 1);
}

void tags_free(struct tags *tags) {
    free(tags->words);
    free(tags->ranks);
    free(tags->fingerprints);
    free(tags->hints);
}

static uint8_t fingerprint_of(uint64_t key) {
    return (uint8_t)(key * UINT64_C(0x9e3779b97f4a7c15) >> 56 | 1);
}

/* Lanes past the end of the set do no harm: no other set holds this key. */
uint32_t tags_search(const struct tags *tags, uint64_t key) {
    uint32_t slot = tags_first_slot(tags, key), end = slot + tags->ways;
    do {
        uint32_t lanes = matching_lanes(tags->fingerprints + slot, fingerprint_of(key));
        for (; lanes; lanes &= lanes - 1)
            if (LIKELY(tags_holds(tags, slot + lowest_bit(lanes), key, TAG_VALID)))
                return slot + lowest_bit(lanes);
    } while (UNLIKELY((slot += LANES) < end));
    return NO_SLOT;
}

uint32_t tags_empty_slot(const struct tags *tags, uint32_t first, uint32_t count) {
    for (uint32_t slot = first, end = first + count; slot < end; slot += LANES) {
        uint32_t lanes = matching_lanes(tags->fingerprints + slot, 0);
        if (lanes && slot + lowest_bit(lanes) < end) return slot + lowest_bit(lanes);
    }
    return NO_SLOT;
}

uint32_t tags_victim(struct tags *tags, uint64_t key) {
    enum { WAY_BITS = 16 };
    uint32_t first = tags_first_slot(tags, key), empty = tags_empty_slot(tags, first, tags->ways);
    if (empty != NO_SLOT) return empty;
    const uint64_t *ranks = tags->ranks + first;
    uint64_t oldest = UINT64_MAX; /* rank and way in one word, so that the search has no branch */
    for (uint32_t way = 0; way < tags->ways; way++)
        oldest = earlier(oldest, ranks[way] << WAY_BITS | way);
    return first + (uint32_t)(oldest & ((1U << WAY_BITS) - 1));
}

void tags_insert(struct tags *tags, uint32_t slot, uint64_t key, unsigned state) {
    tags->words[slot] = key << TAG_STATE_BITS | state;
    tags->fingerprints[slot] = fingerprint_of(key);
    if (tags->hinted) tags->hints[key & tags->hint_mask] = slot;
    tags_touch_lru(tags, slot);
}
