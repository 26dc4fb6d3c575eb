#include "sim/cache/tags.h"

#include "base/allocate.h"

enum { HINTS_PER_SLOT = 4, LEAST_HINTS = 1024 };

void tags_init(struct tags *tags, uint64_t entries, uint64_t ways, const struct replacement *policy,
               bool hinted) {
    if (!ways) ways = entries;
    *tags = (struct tags){.words = allocate(entries, sizeof *tags->words),
                          .ranks = allocate(entries, sizeof *tags->ranks),
                          .sets = (uint32_t)(entries / ways),
                          .ways = (uint32_t)ways,
                          .lru = policy == &replacement_lru,
                          .policy = policy};
    if (!hinted) return;
    tags->hint_mask = power_of_two_from(later(HINTS_PER_SLOT * entries, LEAST_HINTS)) - 1;
    tags->hints = allocate((size_t)tags->hint_mask + 1, sizeof *tags->hints);
}

void tags_unshare(struct tags *tags) {
    UNSHARE(tags->words, tags_size(tags));
    UNSHARE(tags->ranks, tags_size(tags));
    UNSHARE(tags->hints, (size_t)tags->hint_mask + 1);
}

void tags_free(struct tags *tags) {
    free(tags->words);
    free(tags->ranks);
    free(tags->hints);
}

static uint32_t first_slot(const struct tags *tags, uint64_t key) {
    uint32_t sets = tags->sets;
    return (uint32_t)(sets & (sets - 1) ? key % sets : key & (sets - 1)) * tags->ways;
}

static struct ranked_set ranked_set(struct tags *tags, uint32_t first) {
    return (struct ranked_set){tags->ranks + first, tags->ways, &tags->clock};
}

uint32_t tags_search(const struct tags *tags, uint64_t key) {
    uint32_t first = first_slot(tags, key), found = NO_SLOT;
    /* No early exit: the host cannot predict where it would come. */
    for (uint32_t slot = first; slot < first + tags->ways; slot++)
        found = tags_holds(tags, slot, key, TAG_VALID) ? slot : found;
    return found;
}

uint32_t tags_victim(struct tags *tags, uint64_t key) {
    uint32_t first = first_slot(tags, key);
    for (uint32_t slot = first; slot < first + tags->ways; slot++)
        if (!tags_state(tags, slot)) return slot;
    return first + tags->policy->victim(ranked_set(tags, first));
}

void tags_tell_policy(struct tags *tags, uint32_t slot, bool inserted) {
    uint32_t way = slot % tags->ways;
    tags->policy->touch(ranked_set(tags, slot - way), way, inserted);
}

void tags_insert(struct tags *tags, uint32_t slot, uint64_t key, unsigned state) {
    tags->words[slot] = key << TAG_STATE_BITS | state;
    if (tags->hints) tags->hints[key & tags->hint_mask] = slot;
    tags_tell_policy(tags, slot, true);
}
