/* Functional warming: the accesses of a batch in program order, through the real protocol. */
#include "sim/core/parts.h"

HOT_INLINE void touch(struct core *core, struct tlb *tlb, struct l1 *l1, uint64_t address,
                      uint32_t pc, bool write) {
    uint64_t line = translate(core, tlb, address, 0).line;
    if (UNLIKELY(!l1_hits(l1, line, write)))
        hierarchy_warm(core->hierarchy, l1,
                       (struct access){.line = line, .pc = pc, .write = write});
}

void core_warm(struct core *core) {
    const struct uop *end = core->batch + core->uop_count;
    for (const struct uop *uop = core->batch + core->next_uop; uop < end; uop++) {
        if (!in_fetch_line(core, uop->pc)) {
            core->fetch_line = uop->pc & core->line_mask;
            touch(core, &core->itlb, core->l1i, uop->pc, 0, false);
        }
        if (uop->kind < UOP_LOAD) continue;
        if (uop->kind <= UOP_ATOMIC)
            touch(core, &core->dtlb, core->l1d, uop->address, (uint32_t)uop->pc,
                  uop->kind != UOP_LOAD);
        else if (uop->kind >= UOP_BRANCH)
            predict_branch(core, uop, 0);
    }
    core->next_uop = core->uop_count;
}

void core_warm_l2(struct core *core, const uint64_t *accesses, size_t count) {
    const uint32_t line_shift = core->line_shift;
    for (size_t i = 0; i < count; i++) {
        uint64_t address = accesses[i] / LOG_KINDS, line = address >> line_shift;
        uint64_t write = accesses[i] & LOG_STORE;
        uint64_t *recent = &core->recent_lines[(line ^ line / RECENT_LINES) % RECENT_LINES];
        /* The lowest bit says that the line has not been written. */
        if (LIKELY((*recent & ~(write ^ 1)) == 2 * line)) continue;
        *recent = 2 * line + !write;
        bool fetch = accesses[i] & LOG_FETCH;
        line = translate(core, fetch ? &core->itlb : &core->dtlb, address, 0).line;
        if (!l2_warm(&core->hierarchy->l2, line, write))
            hierarchy_warm(core->hierarchy, fetch ? core->l1i : core->l1d,
                           (struct access){.line = line, .write = write});
    }
}
