/* Static re-reference interval prediction with two bits and hit priority (Jaleel et al., 2010). */
#include "sim/cache/replacement.h"

enum { NEAR = 0, LONG = 2, DISTANT = 3 };

static void touch(struct ranked_set set, uint32_t way, bool inserted) {
    set.ranks[way] = inserted ? LONG : NEAR;
}

static uint32_t victim(struct ranked_set set) {
    uint32_t farthest = 0;
    for (uint32_t way = 1; way < set.ways; way++)
        if (set.ranks[way] > set.ranks[farthest]) farthest = way;
    uint64_t ageing = DISTANT - set.ranks[farthest];
    for (uint32_t way = 0; way < set.ways; way++) set.ranks[way] += ageing;
    return farthest;
}

const struct replacement replacement_srrip = {"srrip", false, touch, victim};
