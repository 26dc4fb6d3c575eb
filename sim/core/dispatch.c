/* Rename and dispatch. Each micro-op is visited once, in program order: it waits for room, finds
 * its producers, and is scheduled at once if their times are known. The issue window is as large as
 * the ROB, and there are as many physical registers as it takes. */
#include "sim/core/access_order.h"
#include "sim/core/stages.h"

/* Holds dispatch back until the ROB, and the load or store queue, has room. */
HOT_INLINE bool wait_for_room(struct core *core, unsigned kind) {
    const struct window *window = &core->window;
    uint64_t leaving = rob_leaving(window), store = window->stores - window->store_queue, slot = 0;
    if (kind == UOP_LOAD)
        leaving =
            later(leaving,
                  window->load_numbers[(window->loads - window->load_queue) & window->ring_mask]);
    for (;;) {
        slot = later(core->dispatch_slot, rob_entry(window, leaving)->commit_slot);
        if (kind == UOP_STORE) slot = later(slot, store_entry(window, store)->free_slot);
        if (LIKELY(slot < core->sync_slot)) break;
        if (!core_step(core, slot)) return false;
    }
    if (LIKELY(slot == core->dispatch_slot)) return true;
    charge_commit_wait(core, leaving, COUNT_STALL_CORE);
    if (kind == UOP_STORE) charge_store_wait(core, store, COUNT_STALL_CORE);
    assert(core->dispatch_slot == slot);
    return true;
}

/* A writer that has left the ROB is replaced by the one that is leaving now: both are done. */
HOT_INLINE uint16_t producer_of(const struct window *window, uint8_t reg) {
    return (uint16_t)rob_id(window, later(window->rename[reg], rob_leaving(window)));
}

/* Fills the next ROB entry, and returns when the micro-op's registers are ready. */
HOT_INLINE uint64_t rename_registers(struct core *core, struct rob_entry *entry,
                                     const struct uop *uop) {
    struct window *window = &core->window;
    uint64_t ready = entry->earliest = core_cycle(core) + 1;
    entry->uop = *uop;
    entry->consumers.head = 0;
    entry->cause = COUNT_STALL_CORE;
    entry->translated = false;
    for (size_t i = 2; i < PRODUCERS; i++) entry->producers[i] = 0;
    size_t reads = UNLIKELY(uop->reads[2] || uop->reads[3]) ? REGISTER_PRODUCERS : 2;
    for (size_t i = 0; i < reads; i++) {
        entry->producers[i] = producer_of(window, uop->reads[i]);
        ready = later(ready, window->done[entry->producers[i]]);
    }
    window->rename[uop->writes[0]] = window->rename[uop->writes[1]] = window->dispatched;
    window->rename[0] = 0;
    return ready;
}

/* Addresses are known from the start, so a load waits for exactly the store that it reads. */
HOT_INLINE void enter_load_queue(struct window *window, struct rob_entry *load) {
    window->load_numbers[window->loads++ & window->ring_mask] = window->dispatched;
    struct extent bytes = extent_of(&load->uop);
    uint64_t word = bytes.first / 8, end = *store_filter_entry(window, word);
    for (uint64_t more = (bytes.first % 8 + bytes.size - 1) / 8; more; more--)
        end = later(end, *store_filter_entry(window, word + more));
    if (end > window->drained) search_store_queue(window, load, end);
}

HOT_INLINE uint64_t order_access(struct window *window, struct rob_entry *entry, unsigned kind,
                                 uint64_t ready) {
    entry->gain = 0;
    entry->forwarding = FORWARD_NONE;
    if (UNLIKELY(window->order))
        entry->producers[ORDER_PRODUCER] = access_order_rule(window, &entry->uop, ready);
    if (kind == UOP_LOAD) enter_load_queue(window, entry);
    if (kind == UOP_STORE) enter_store_queue(window, entry);
    return later(ready, later(window->done[entry->producers[STORE_PRODUCER]],
                              window->done[entry->producers[ORDER_PRODUCER]]));
}

HOT_INLINE void enter_rob(struct core *core, struct rob_entry *entry, size_t id, uint64_t done) {
    struct window *window = &core->window;
    uint64_t number = window->dispatched++, slots = starts_instruction(&entry->uop);
    window->done[id] = done;
    entry->commit_slot =
        commit_slot_of(core, rob_entry(window, number - 1)->commit_slot, done, &entry->uop);
    if (done >= PENDING) window->first_pending = earlier(window->first_pending, number);
    core->fetch_slot += slots;
    core->dispatch_slot += slots;
    core->instructions += slots;
    entry->instruction = core->instructions - 1;
}

HOT_INLINE bool dispatch(struct core *core, const struct uop *uop, unsigned kind) {
    struct window *window = &core->window;
    if (!wait_for_room(core, kind)) return false;
    size_t id = rob_id(window, window->dispatched);
    struct rob_entry *entry = &window->entries[id];
    uint64_t ready = rename_registers(core, entry, uop);
    if (is_access(kind)) ready = order_access(window, entry, kind, ready);
    enter_rob(core, entry, id,
              ready >= PENDING ? await_producer(window, id, ready)
                               : schedule(core, id, kind, ready));
    if (kind == UOP_STORE) plan_commit_work(core);
    return true;
}

/* A mark has an entry, to retire in order, but no unit and no time of its own. */
static bool dispatch_mark(struct core *core, const struct uop *mark) {
    struct window *window = &core->window;
    if (!wait_for_room(core, UOP_FENCE)) return false;
    size_t id = rob_id(window, window->dispatched);
    struct rob_entry *entry = &window->entries[id];
    uint64_t cycle = core_cycle(core);
    *entry = (struct rob_entry){.uop = *mark, .issue = NEVER, .cause = COUNT_STALL_CORE};
    enter_rob(core, entry, id, cycle - earlier(cycle, window->commit_latency));
    entry->instruction = core->instructions;
    ids_append(window->links, &window->marks, id);
    plan_commit_work(core);
    find_sync_slot(core);
    return true;
}

static bool dispatch_serialising(struct core *core, const struct uop *uop) {
    if (uop->flags & UOP_MARK) return dispatch_mark(core, uop);
    if (!drain_window(core) || !dispatch(core, uop, uop->kind)) return false;
    if (uop->kind == UOP_ATOMIC)
        core->barrier = BARRIER_ATOMIC;
    else if (core->context->config.core.fence_penalty)
        core->barrier = BARRIER_FENCE;
    return true;
}

/* With no speculative update: how many conditional branches have not committed when this one is
 * fetched. One is in flight from the oldest that has not completed. */
static unsigned unseen_branches(struct core *core, const struct uop *uop) {
    struct window *window = &core->window;
    uint64_t number = window->dispatched - 1, fetched = last_fetch_cycle(core);
    unsigned unseen = 0;
    for (unsigned age = 1; age < BRANCH_MEMORY; age++) {
        uint64_t older = window->branch_numbers[(window->branches - age) % BRANCH_MEMORY];
        if (number - older >= window->rob_size) break;
        if (window->done[rob_id(window, older)] + window->commit_latency > fetched) unseen = age;
    }
    if (uop->kind == UOP_BRANCH)
        window->branch_numbers[window->branches++ % BRANCH_MEMORY] = number;
    return unseen;
}

/* There is no wrong path: after a misprediction nothing is fetched until the branch has resolved.
 */
HOT_INLINE void follow_branch(struct core *core, const struct uop *uop) {
    enum prediction prediction =
        predict_branch(core, uop, UNLIKELY(core->late_history) ? unseen_branches(core, uop) : 0);
    if (LIKELY(prediction == PREDICTED_RIGHT)) {
        if (uop->flags & UOP_TAKEN) pause_fetch(core, 1, COUNT_STALL_CORE, uop->pc);
        return;
    }
    observe(core->context, OBSERVE_MISPREDICT, cycle_of_slot(core, core->dispatch_slot - 1),
            core->index, uop->pc);
    if (prediction == PREDICTED_WRONG) {
        core->barrier = BARRIER_MISPREDICT;
        return;
    }
    pause_fetch(core, 1 + core->context->config.branch.btb_penalty + core->l1i->latency,
                COUNT_STALL_BRANCH, uop->pc);
    observe(core->context, OBSERVE_REDIRECT, core_cycle(core), core->index, 0);
}

/* Holds dispatch back until the last micro-op, a mispredicted branch, an atomic or a fence, is
 * done. Its time is certain only once it has come, since a load before it may yet miss. */
static bool pass_barrier(struct core *core) {
    const struct config *config = &core->context->config;
    size_t id = rob_id(&core->window, core->window.dispatched - 1);
    const struct rob_entry *entry = &core->window.entries[id];
    const uint64_t *done = &core->window.done[id];
    while (*done * core->width >= core->sync_slot)
        if (!core_step(core, *done * core->width)) return false;
    if (core->barrier == BARRIER_ATOMIC) {
        core_stall_until(core, *done,
                         entry->cause == COUNT_STALL_CORE ? COUNT_STALL_SYNC : entry->cause,
                         entry->uop.pc);
        observe(core->context, OBSERVE_ATOMIC, *done, core->index, entry->uop.address);
    } else if (core->barrier == BARRIER_FENCE) {
        core_stall_until(core, *done + config->core.fence_penalty, COUNT_STALL_SYNC, entry->uop.pc);
    } else {
        core_stall_until(core, *done + config->branch.penalty + core->l1i->latency,
                         COUNT_STALL_BRANCH, entry->uop.pc);
        observe(core->context, OBSERVE_REDIRECT, core_cycle(core), core->index, 0);
    }
    core->barrier = BARRIER_NONE;
    return true;
}

/* The common kinds are constants here, so that each gets code of its own. */
HOT_INLINE bool dispatch_by_kind(struct core *core, const struct uop *uop) {
    if (uop->kind == UOP_ALU) return dispatch(core, uop, UOP_ALU);
    if (uop->kind == UOP_LOAD) return dispatch(core, uop, UOP_LOAD);
    if (uop->kind == UOP_STORE) return dispatch(core, uop, UOP_STORE);
    if (uop->kind < UOP_LOAD) return dispatch(core, uop, uop->kind);
    if (uop->kind < UOP_BRANCH) return dispatch_serialising(core, uop);
    if (!dispatch(core, uop, UOP_BRANCH)) return false;
    follow_branch(core, uop);
    return true;
}

bool dispatch_batch(struct core *core) {
    for (;; core->next_uop++) {
        if (UNLIKELY(core->barrier) && !pass_barrier(core)) return false;
        if (core->next_uop == core->uop_count) return true;
        const struct uop *uop = &core->batch[core->next_uop];
        if (!in_fetch_line(core, uop->pc) && !(uop->flags & UOP_MARK) && !fetch_line(core, uop->pc))
            return false;
        if (!dispatch_by_kind(core, uop)) return false;
    }
}
