/* What the core models share. */
#pragma once
#include "sim/core/core.h"

/* A translated access: its physical line, the first cycle at which the translation is there, and
 * the time that its own TLB miss adds. */
struct located {
    uint64_t line, ready;
    uint32_t delay;
};

struct located translate_miss(struct core *core, struct tlb *tlb, uint64_t address, uint64_t cycle);

/* NULL may also mean that the host guessed wrong: ask translate. */
HOT_INLINE const struct translation *translate_quickly(struct core *core, struct tlb *tlb,
                                                       uint64_t address) {
    uint64_t key = address >> core->page_shift ^ core->space;
    size_t slot = tags_guess(&tlb->tags, key);
    if (UNLIKELY(tlb->tags.words[slot] != (key << TAG_STATE_BITS | TAG_VALID))) return NULL;
    tags_touch_lru(&tlb->tags, slot);
    if (!tlb->translations) __builtin_unreachable();
    return &tlb->translations[slot];
}

HOT_INLINE struct located translate(struct core *core, struct tlb *tlb, uint64_t address,
                                    uint64_t cycle) {
    const struct translation *translation =
        tlb_find(tlb, address >> core->page_shift ^ core->space);
    if (UNLIKELY(!translation)) return translate_miss(core, tlb, address, cycle);
    return (struct located){(address >> core->line_shift) + translation->line_offset,
                            translation->ready, 0};
}

HOT_INLINE bool in_fetch_line(const struct core *core, uint64_t pc) {
    return (pc & core->line_mask) == core->fetch_line;
}

/* The short way to move fetch to the line of `pc`. If it says no, use fetch_slowly. */
HOT_INLINE bool fetch_quickly(struct core *core, uint64_t pc) {
    const struct translation *translation = translate_quickly(core, &core->itlb, pc);
    uint64_t line = pc >> core->line_shift;
    if (UNLIKELY(!translation || core->access_repeats ||
                 !l1_hits(core->l1i, line + translation->line_offset, false)))
        return false;
    core->fetch_line = pc & core->line_mask;
    return true;
}

/* False if the core has stalled. */
bool fetch_slowly(struct core *core, uint64_t pc);

/* Fetch waits for room in the fetch queue. That is worked out only when its time matters. */
HOT_INLINE uint64_t fetch_slot_now(const struct core *core, uint64_t fetch_slot,
                                   uint64_t dispatch_slot) {
    return later(fetch_slot + core->fetch_lead, dispatch_slot) - core->fetch_lead;
}

HOT_INLINE enum prediction predict_branch(struct core *core, const struct uop *branch,
                                          unsigned unseen) {
    enum prediction prediction = branch_predict(&core->branches, branch, unseen);
    core->counts[COUNT_BRANCHES]++;
    if (UNLIKELY(prediction)) core->counts[COUNT_MISPREDICTS]++;
    return prediction;
}

static inline void note_load_latency(struct core *core, uint64_t cycles) {
    uint64_t *longest = &core->context->counters.longest_load[core->index];
    *longest = later(*longest, cycles);
}

enum core_status blocking_run(struct core *core);
enum core_status out_of_order_run(struct core *core);
bool out_of_order_drain(struct core *core);

/* These take over the micro-op with ROB entry `id`, which cannot start before `earliest`. */
void defer_operation(struct core *core, const struct uop *uop, size_t id, uint64_t earliest);
void defer_access(struct core *core, const struct uop *uop, size_t id, uint64_t earliest,
                  struct access_rule rule);
/* Times all that waited for a freed MSHR of the L1D. */
void resume_deferred(struct core *core, int mshr);
