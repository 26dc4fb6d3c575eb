#include "sim/core/tlb.h"

#include "base/allocate.h"

void tlb_init(struct tlb *tlb, const struct tlb_config *config, bool hinted) {
    *tlb = (struct tlb){.miss_latency = (uint32_t)config->miss_latency};
    if (!config->entries) return;
    tags_init(&tlb->tags, config->entries, config->ways, hinted);
    tlb->translations = allocate(config->entries, sizeof *tlb->translations);
}

void tlb_unshare(struct tlb *tlb) {
    tags_unshare(&tlb->tags);
    UNSHARE(tlb->translations, tags_size(&tlb->tags));
}

void tlb_free(struct tlb *tlb) {
    tags_free(&tlb->tags);
    free(tlb->translations);
}

void tlb_insert(struct tlb *tlb, uint64_t page_key, struct translation translation) {
    uint32_t slot = tags_victim(&tlb->tags, page_key);
    tags_insert(&tlb->tags, slot, page_key, TAG_VALID);
    tlb->translations[slot] = translation;
}

void tlb_settle(struct tlb *tlb, uint64_t page_key, uint64_t pending_time, uint64_t cycle) {
    uint32_t slot = tlb->translations ? tags_search(&tlb->tags, page_key) : NO_SLOT;
    if (slot != NO_SLOT && tlb->translations[slot].ready == pending_time)
        tlb->translations[slot].ready = cycle;
}
