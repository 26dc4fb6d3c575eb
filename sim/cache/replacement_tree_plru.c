/* Tree pseudo-LRU. Ranks 1 to ways - 1 are the nodes of a heap; each points to its colder half. */
#include "sim/cache/replacement.h"

static void touch(struct ranked_set set, uint32_t way, bool inserted) {
    (void)inserted;
    for (uint32_t node = set.ways + way; node > 1; node /= 2) set.ranks[node / 2] = !(node % 2);
}

static uint32_t victim(struct ranked_set set) {
    uint32_t node = 1;
    while (node < set.ways) node = 2 * node + (uint32_t)set.ranks[node];
    return node - set.ways;
}

const struct replacement replacement_tree_plru = {"tree-plru", true, touch, victim};
