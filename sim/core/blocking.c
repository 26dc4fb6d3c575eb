/* Alameldeen and Wood's simple processor: one instruction a cycle while the L1s hit, and a wait for
 * every miss, of a store too. Branches are predicted only to be counted. */
#include "sim/core/parts.h"

static bool access_data(struct core *core, const struct uop *uop) {
    struct located where = translate(core, &core->dtlb, uop->address, core->dispatch_slot);
    struct l1 *l1d = core->l1d;
    bool write = uop->kind != UOP_LOAD;
    core->dispatch_slot += where.delay;
    if (LIKELY(!core->access_repeats && l1_hits(l1d, where.line, write))) return true;

    struct access access = {where.line, core->dispatch_slot, (uint32_t)uop->pc, write,
                            core->access_repeats};
    if (!access.repeated) core->access_began = access.cycle;
    core->access_repeats = l1_access(core->hierarchy, l1d, &access) != ACCESS_HIT;
    if (l1d->prefetch.state && !access.repeated) l1_prefetch(core->hierarchy, l1d, &access);
    if (core->access_repeats)
        core->stall = STALL_DATA;
    else if (!write)
        note_load_latency(core, access.cycle - core->access_began);
    return !core->access_repeats;
}

enum core_status blocking_run(struct core *core) {
    uint64_t horizon = core_horizon(core);
    for (; core->next_uop < core->uop_count; core->next_uop++) {
        const struct uop *uop = &core->batch[core->next_uop];
        /* An access that has waited goes at once, before its line can be taken away again. */
        if (core->dispatch_slot > horizon && !core->access_repeats) return CORE_AHEAD;
        if (!in_fetch_line(core, uop->pc) && !fetch_quickly(core, uop->pc) &&
            !fetch_slowly(core, uop->pc))
            return CORE_STALLED;
        if (uop->kind >= UOP_BRANCH) {
            if (predict_branch(core, uop, 0)) {
                observe(core->context, OBSERVE_MISPREDICT, core->dispatch_slot, core->index,
                        uop->pc);
                observe(core->context, OBSERVE_REDIRECT, core->dispatch_slot, core->index, 0);
            }
        } else if (uop->kind >= UOP_LOAD && uop->kind <= UOP_ATOMIC) {
            if (!access_data(core, uop)) return CORE_STALLED;
            if (uop->kind == UOP_ATOMIC)
                observe(core->context, OBSERVE_ATOMIC, core->dispatch_slot, core->index,
                        uop->address);
        }
        core->dispatch_slot += !(uop->flags & UOP_FUSED);
    }
    return CORE_DONE;
}
