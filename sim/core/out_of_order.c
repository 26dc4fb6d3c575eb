/* The out-of-order core: each micro-op is visited once, in program order, and given its times of
 * fetch, dispatch, issue and completion. Commit is worked out only when its entry is needed again.
 * Loads know which stores they depend on, and the issue window is as large as the ROB. */
#include "sim/core/parts.h"

/* What changes with every micro-op, held apart so that the compiler keeps it in registers. */
struct flow {
    uint64_t fetch_slot, dispatch_slot, commit_slot, dispatched, committed;
    uint64_t last_slot; /* of the horizon */
};

HOT_INLINE struct flow load_flow(const struct core *core) {
    const struct window *window = &core->window;
    return (struct flow){core->fetch_slot,    core->dispatch_slot,
                         window->commit_slot, window->dispatched,
                         window->committed,   (core_horizon(core) + 1) * core->width - 1};
}

HOT_INLINE void save_flow(struct core *core, const struct flow *flow) {
    core->fetch_slot = flow->fetch_slot;
    core->dispatch_slot = flow->dispatch_slot;
    core->window.commit_slot = flow->commit_slot;
    core->window.dispatched = flow->dispatched;
    core->window.committed = flow->committed;
}

static bool stall_for(struct core *core, uint32_t id) {
    core->stall = STALL_DATA;
    core->awaited = id;
    return false;
}

/* Commits every micro-op before number `end`. Dispatch waits for the last of them. */
HOT_INLINE bool commit_before(struct core *core, struct flow *flow, uint64_t end) {
    const struct window *window = &core->window;
    for (; flow->committed < end; flow->committed++) {
        uint32_t id = (uint32_t)flow->committed & window->ring_mask;
        uint64_t done = window->times[DONE_TIMES + id];
        if (UNLIKELY(done & PENDING)) return stall_for(core, id);
        uint64_t slot = later(flow->commit_slot, (done + window->commit_latency) * core->width);
        flow->dispatch_slot = later(flow->dispatch_slot, slot);
        flow->commit_slot = slot + (window->dispatch_slots[id] & 1);
    }
    return true;
}

HOT_INLINE bool free_store_entry(struct core *core, struct flow *flow, uint64_t store) {
    const struct window *window = &core->window;
    if (!commit_before(core, flow, window->store_numbers[store & window->ring_mask])) return false;
    uint64_t written = window->times[DONE_TIMES + store_id(window, store)];
    if (UNLIKELY(written & PENDING)) return stall_for(core, store_id(window, store));
    flow->dispatch_slot = later(flow->dispatch_slot, written * core->width);
    return true;
}

bool out_of_order_drain(struct core *core) {
    struct window *window = &core->window;
    struct flow flow = load_flow(core);
    bool drained = commit_before(core, &flow, flow.dispatched);
    uint64_t store = later(window->drained_stores,
                           window->stores - earlier(window->stores, window->store_queue));
    while (drained && store < window->stores && (drained = free_store_entry(core, &flow, store)))
        store++;
    window->drained_stores = store;
    core->counts[COUNT_STALL_SYNC] += flow.dispatch_slot - core->dispatch_slot;
    save_flow(core, &flow);
    return drained;
}

/* Holds dispatch back until the last micro-op, a mispredicted branch or an atomic, is done. */
static bool pass_barrier(struct core *core) {
    uint32_t id = (uint32_t)(core->window.dispatched - 1) & core->window.ring_mask;
    uint64_t done = core->window.times[DONE_TIMES + id];
    if (done & PENDING) return stall_for(core, id);
    if (core->barrier == BARRIER_ATOMIC) {
        core_stall_until(core, done, COUNT_STALL_SYNC);
        observe(core->context, OBSERVE_ATOMIC, done, core->index,
                core->batch[core->next_uop - 1].address);
    } else {
        core_stall_until(core, done + core->context->config.branch.penalty + core->l1i->latency,
                         COUNT_STALL_BRANCH);
        observe(core->context, OBSERVE_REDIRECT, core_cycle(core), core->index, 0);
    }
    core->barrier = BARRIER_NONE;
    return true;
}

/* With no speculative update: how many conditional branches have not committed when this one is
 * fetched. One is in flight from the oldest that has not completed. */
static unsigned unseen_branches(struct window *window, const struct uop *uop, uint64_t number,
                                uint64_t fetch_cycle) {
    unsigned unseen = 0;
    for (unsigned age = 1; age < BRANCH_MEMORY; age++) {
        uint64_t older = window->branch_numbers[(window->branches - age) % BRANCH_MEMORY];
        if (number - older >= window->rob_size) break;
        if (window->times[DONE_TIMES + (older & window->ring_mask)] + window->commit_latency >
            fetch_cycle)
            unseen = age;
    }
    if (uop->kind == UOP_BRANCH)
        window->branch_numbers[window->branches++ % BRANCH_MEMORY] = number;
    return unseen;
}

/* Gives the micro-op its ROB entry, and returns the first cycle in which it could issue. */
HOT_INLINE uint64_t dispatch(struct core *core, struct flow *flow, const struct uop *uop) {
    const struct window *window = &core->window;
    uint64_t step = !(uop->flags & UOP_FUSED);
    uint64_t queue_free =
        window->dispatch_slots[(flow->dispatched - window->fetch_queue) & window->ring_mask] >> 1;
    uint64_t fetch = later(flow->fetch_slot, queue_free), slot = later(flow->dispatch_slot, fetch);
    flow->fetch_slot = fetch + step;
    flow->dispatch_slot = slot + step;
    window->dispatch_slots[flow->dispatched++ & window->ring_mask] =
        (slot + core->width) << 1 | step;
    return cycle_of_slot(core, slot) + 1;
}

HOT_INLINE uint64_t operands_ready(const uint64_t *times, const struct uop *uop,
                                   uint64_t earliest) {
    return later(later(later(times[uop->reads[0]], times[uop->reads[1]]),
                       later(times[uop->reads[2]], times[uop->reads[3]])),
                 earliest);
}

HOT_INLINE uint64_t complete(struct window *window, const struct uop *uop, uint32_t id,
                             uint64_t ready) {
    uint64_t done =
        units_issue(&window->units, uop->kind, ready) + window->units.operations[uop->kind].latency;
    uint64_t *times = window->times;
    times[DONE_TIMES + id] = times[uop->writes[0]] = times[uop->writes[1]] = done;
    times[0] = 0;
    return done;
}

HOT_INLINE void time_operation(struct core *core, struct flow *flow, const struct uop *uop) {
    uint32_t id = (uint32_t)flow->dispatched & core->window.ring_mask;
    uint64_t earliest = dispatch(core, flow, uop),
             ready = operands_ready(core->window.times, uop, earliest);
    if (UNLIKELY(ready & PENDING))
        defer(core, uop, id, 0, (struct located){.ready = earliest});
    else
        complete(&core->window, uop, id, ready);
}

HOT_INLINE void time_access(struct core *core, struct flow *flow, const struct uop *uop,
                            enum uop_kind kind, uint32_t store) {
    struct window *window = &core->window;
    uint32_t id = (uint32_t)flow->dispatched & window->ring_mask;
    uint64_t earliest = dispatch(core, flow, uop),
             ready = operands_ready(window->times, uop, earliest);
    struct located where =
        translate(core, &core->dtlb, uop->address, ready & PENDING ? earliest : ready);
    uint64_t word = uop->address / 8;
    uint32_t entry = forwarding_entry(word);
    if (kind == UOP_LOAD)
        ready = later(ready, window->times[WORD_TIMES + entry] &
                                 -(uint64_t)(window->stored_words[entry] == word));
    if (UNLIKELY(ready & PENDING || core->l1d->prefetch.state ||
                 !l1_hits(core->l1d, where.line, kind != UOP_LOAD))) {
        where.ready = later(where.ready, earliest);
        defer(core, uop, id, store, where);
        flow->last_slot = (core_horizon(core) + 1) * core->width - 1;
        return;
    }
    uint64_t done = complete(window, uop, id, later(ready, where.ready) + where.delay);
    if (kind != UOP_STORE) return;
    window->stored_words[entry] = word;
    window->times[WORD_TIMES + entry] = done;
    window->times[DONE_TIMES + store] = done - 1 + core->l1d->latency;
}

HOT_INLINE bool time_load(struct core *core, struct flow *flow, const struct uop *uop) {
    struct window *window = &core->window;
    if (!commit_before(
            core, flow,
            window->load_numbers[(window->loads - window->load_queue) & window->ring_mask]))
        return false;
    time_access(core, flow, uop, UOP_LOAD, 0);
    window->load_numbers[window->loads++ & window->ring_mask] = flow->dispatched;
    return true;
}

HOT_INLINE bool time_store(struct core *core, struct flow *flow, const struct uop *uop) {
    struct window *window = &core->window;
    if (!free_store_entry(core, flow, window->stores - window->store_queue)) return false;
    time_access(core, flow, uop, UOP_STORE, store_id(window, window->stores));
    window->store_numbers[window->stores++ & window->ring_mask] = flow->dispatched;
    return true;
}

HOT_INLINE void time_branch(struct core *core, struct flow *flow, const struct uop *uop) {
    time_operation(core, flow, uop);
    uint64_t fetch_cycle = cycle_of_slot(core, flow->fetch_slot - 1);
    unsigned unseen = UNLIKELY(core->late_history)
                          ? unseen_branches(&core->window, uop, flow->dispatched - 1, fetch_cycle)
                          : 0;
    /* A taken branch ends its cycle's fetch. */
    flow->fetch_slot = later(flow->fetch_slot,
                             (fetch_cycle + 1) * core->width & -(uint64_t)(uop->flags & UOP_TAKEN));
    if (UNLIKELY(predict_branch(core, uop, unseen))) {
        core->barrier = BARRIER_MISPREDICT;
        observe(core->context, OBSERVE_MISPREDICT, cycle_of_slot(core, flow->dispatch_slot - 1),
                core->index, uop->pc);
    }
}

/* Times micro-ops until the batch or the horizon ends, or one needs more than the usual. */
static void time_usual(struct core *core) {
    struct flow flow = load_flow(core);
    const struct uop *uop = core->batch + core->next_uop, *end = core->batch + core->uop_count;
    for (; uop < end && flow.dispatch_slot <= flow.last_slot; uop++) {
        if (uop->pc >> core->line_shift != core->fetch_line && !fetch_quickly(core, uop->pc)) break;
        if (!commit_before(core, &flow, flow.dispatched + 1 - core->window.rob_size)) break;
        if (uop->kind < UOP_LOAD) {
            time_operation(core, &flow, uop);
        } else if (uop->kind == UOP_LOAD) {
            if (!time_load(core, &flow, uop)) break;
        } else if (uop->kind >= UOP_BRANCH) {
            time_branch(core, &flow, uop);
            if (UNLIKELY(core->barrier)) end = uop + 1;
        } else if (uop->kind != UOP_STORE || !time_store(core, &flow, uop)) {
            break;
        }
    }
    core->next_uop = (uint32_t)(uop - core->batch);
    save_flow(core, &flow);
}

static void time_serialising(struct core *core, const struct uop *uop) {
    if (!out_of_order_drain(core)) return;
    struct flow flow = load_flow(core);
    if (flow.dispatch_slot > flow.last_slot) return;
    if (uop->kind == UOP_ATOMIC) {
        time_access(core, &flow, uop, UOP_ATOMIC, 0);
        core->barrier = BARRIER_ATOMIC;
    } else {
        time_operation(core, &flow, uop);
    }
    save_flow(core, &flow);
    core->next_uop++;
}

enum core_status out_of_order_run(struct core *core) {
    while (!core->stall && (!core->barrier || pass_barrier(core))) {
        if (core->next_uop == core->uop_count) return CORE_DONE;
        /* A fetch that has waited goes at once, before its line can be taken away again. */
        if (core_cycle(core) > core_horizon(core) && !core->access_repeats) return CORE_AHEAD;
        const struct uop *uop = &core->batch[core->next_uop];
        if (uop->pc >> core->line_shift != core->fetch_line && !fetch_quickly(core, uop->pc))
            fetch_slowly(core, uop->pc);
        else if (uop->kind == UOP_ATOMIC || uop->kind == UOP_FENCE)
            time_serialising(core, uop);
        else
            time_usual(core);
    }
    return CORE_STALLED;
}
