/* Translation look-aside buffers. */
#pragma once
#include "sim/cache/tags.h"
#include "sim/common/config.h"

struct translation {
    uint64_t line_offset; /* physical line minus virtual line */
    uint64_t ready;       /* when the miss that brought it in is over */
};

struct tlb {
    struct tags tags;
    struct translation *translations; /* NULL for a TLB of no entries */
    uint32_t miss_latency;
};

void tlb_init(struct tlb *tlb, const struct tlb_config *config, bool hinted);
void tlb_unshare(struct tlb *tlb);
void tlb_free(struct tlb *tlb);
void tlb_insert(struct tlb *tlb, uint64_t page_key, struct translation translation);

/* The walk that `pending_time` stands for has ended in `cycle`. */
void tlb_settle(struct tlb *tlb, uint64_t page_key, uint64_t pending_time, uint64_t cycle);

HOT_INLINE struct translation *tlb_find(struct tlb *tlb, uint64_t page_key) {
    uint32_t slot = tags_find(&tlb->tags, page_key);
    if (UNLIKELY(slot == NO_SLOT)) return NULL;
    tags_touch_lru(&tlb->tags, slot);
    return &tlb->translations[slot];
}
