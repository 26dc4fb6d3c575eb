#include "sim/core/tlb.h"

#include "base/allocate.h"

void tlb_init(struct tlb *tlb, const struct tlb_config *config, bool hinted) {
    *tlb = (struct tlb){.miss_latency = (uint32_t)config->miss_latency};
    if (!config->entries) return;
    tags_init(&tlb->tags, config->entries, config->ways, &replacement_lru, hinted);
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
