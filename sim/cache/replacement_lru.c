/* Least recently used. A rank is the time of last use; tags_touch_lru has the same rule inline. */
#include "sim/cache/replacement.h"

static void touch(struct ranked_set set, uint32_t way, bool inserted) {
    (void)inserted;
    set.ranks[way] = ++*set.clock;
}

static uint32_t victim(struct ranked_set set) {
    enum { WAY_BITS = 16 };
    uint64_t oldest = UINT64_MAX; /* rank and way in one word, so that the search has no branch */
    for (uint32_t way = 0; way < set.ways; way++) {
        uint64_t candidate = set.ranks[way] << WAY_BITS | way;
        oldest = candidate < oldest ? candidate : oldest;
    }
    return (uint32_t)(oldest & ((1U << WAY_BITS) - 1));
}

const struct replacement replacement_lru = {"lru", false, touch, victim};
