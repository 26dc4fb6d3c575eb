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

HOT_INLINE struct located translate(struct core *core, struct tlb *tlb, uint64_t address,
                                    uint64_t cycle) {
    const struct translation *translation =
        tlb_find(tlb, address >> core->page_shift ^ core->space);
    if (UNLIKELY(!translation)) return translate_miss(core, tlb, address, cycle);
    return (struct located){(address >> core->line_shift) + translation->line_offset,
                            translation->ready, 0};
}

/* The short way to move fetch to the line of `pc`. If it says no, use fetch_slowly. */
HOT_INLINE bool fetch_quickly(struct core *core, uint64_t pc) {
    const struct translation *translation =
        tlb_find(&core->itlb, pc >> core->page_shift ^ core->space);
    uint64_t line = pc >> core->line_shift;
    if (UNLIKELY(!translation || core->l1i->prefetch.state || core->access_repeats ||
                 !l1_hits(core->l1i, line + translation->line_offset, false)))
        return false;
    core->fetch_line = line;
    return true;
}

/* False if the core has stalled. */
bool fetch_slowly(struct core *core, uint64_t pc);

HOT_INLINE bool predict_branch(struct core *core, const struct uop *branch, unsigned unseen) {
    bool wrong = branch_mispredicts(&core->branches, branch, unseen);
    core->counts[COUNT_BRANCHES]++;
    core->counts[COUNT_MISPREDICTS] += wrong;
    return wrong;
}

static inline void note_load_latency(struct core *core, uint64_t cycles) {
    uint64_t *longest = &core->context->counters.longest_load[core->index];
    *longest = later(*longest, cycles);
}

enum core_status blocking_run(struct core *core);
enum core_status out_of_order_run(struct core *core);
bool out_of_order_drain(struct core *core);

/* Takes over the micro-op with ROB entry `id`, which cannot start before `where.ready`. For a
 * store, `store` is its entry in the store queue. */
void defer(struct core *core, const struct uop *uop, uint32_t id, uint32_t store,
           struct located where);
/* Times all that waited for a freed MSHR of the L1D. */
void resume_deferred(struct core *core, int mshr);
