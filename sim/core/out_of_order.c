/* The out-of-order core: each micro-op is visited once, in program order, and given its times of
 * dispatch, issue and completion. Commit is worked out only when an entry is needed again.
 * The issue window is as large as the ROB. */
#include "sim/core/parts.h"

/* What changes with every micro-op, held apart so that the compiler keeps it in registers. */
struct flow {
    uint64_t *times;
    uint64_t fetch_slot, dispatch_slot, dispatched;
    bool plain; /* a constant: core->plain is known to hold */
};

HOT_INLINE struct flow load_flow(const struct core *core) {
    return (struct flow){core->window.times, core->fetch_slot, core->dispatch_slot,
                         core->window.dispatched, false};
}

HOT_INLINE void save_flow(struct core *core, const struct flow *flow) {
    core->fetch_slot = flow->fetch_slot;
    core->dispatch_slot = flow->dispatch_slot;
    core->window.dispatched = flow->dispatched;
}

HOT_INLINE void note_horizon(struct core *core) {
    core->horizon_slot = (core_horizon(core) + 1) * core->width;
}

/* Holds dispatch back until `latency` after `id` is done. False if the core has stalled. */
HOT_INLINE bool dispatch_after(struct core *core, struct flow *flow, size_t id, uint64_t latency) {
    uint64_t done = flow->times[id];
    if (UNLIKELY(done & PENDING)) {
        core->stall = STALL_DATA;
        core->awaited = (uint32_t)id;
        return false;
    }
    flow->dispatch_slot = later(flow->dispatch_slot, (done + latency) * core->width);
    return true;
}

/* Holds dispatch back until every micro-op before number `end` has committed. Those a whole ROB
 * back have: dispatch waited for each in turn, and is as wide as commit. */
HOT_INLINE bool commit_before(struct core *core, struct flow *flow, uint64_t end) {
    struct window *window = &core->window;
    uint64_t oldest = flow->dispatched - window->rob_size;
    if (LIKELY(end <= oldest)) return true;
    struct flow commit = {.times = flow->times, .dispatch_slot = window->commit_slot};
    uint64_t next = later(window->committed, oldest);
    for (;
         next < end && dispatch_after(core, &commit, rob_id(window, next), window->commit_latency);
         next++)
        flow->dispatch_slot = later(flow->dispatch_slot, commit.dispatch_slot++);
    window->committed = next;
    window->commit_slot = commit.dispatch_slot;
    return next >= end;
}

HOT_INLINE bool free_store_entry(struct core *core, struct flow *flow, uint64_t store) {
    const struct window *window = &core->window;
    return commit_before(core, flow, window->store_numbers[store & window->ring_mask]) &&
           dispatch_after(core, flow, store_id(window, store), 0);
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

/* Holds dispatch back until the last micro-op, a mispredicted branch, an atomic or a fence, is
 * done. */
static bool pass_barrier(struct core *core) {
    struct flow flow = load_flow(core);
    size_t id = rob_id(&core->window, flow.dispatched - 1);
    if (!dispatch_after(core, &flow, id, 0)) return false;
    uint64_t done = flow.times[id];
    if (core->barrier == BARRIER_ATOMIC) {
        core_stall_until(core, done, COUNT_STALL_SYNC);
        observe(core->context, OBSERVE_ATOMIC, done, core->index,
                core->batch[core->next_uop - 1].address);
    } else if (core->barrier == BARRIER_FENCE) {
        core_stall_until(core, done + core->context->config.core.fence_penalty, COUNT_STALL_SYNC);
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
        if (window->times[rob_id(window, older)] + window->commit_latency > fetch_cycle)
            unseen = age;
    }
    if (uop->kind == UOP_BRANCH)
        window->branch_numbers[window->branches++ % BRANCH_MEMORY] = number;
    return unseen;
}

/* A micro-op with its ROB entry. `ready` is `earliest` or the time of its last register. */
struct issue {
    size_t id;
    uint64_t earliest, ready;
};

HOT_INLINE struct issue dispatch(const struct core *core, struct flow *flow,
                                 const struct uop *uop) {
    const uint64_t *times = flow->times;
    uint64_t earliest = cycle_of_slot(core, flow->dispatch_slot) + 1;
    uint64_t step = uop->flags < UOP_FUSED;
    flow->fetch_slot += step;
    flow->dispatch_slot += step;
    uint64_t ready = later(later(times[uop->reads[0]], earliest), times[uop->reads[1]]);
    if (UNLIKELY(uop->reads[2] || uop->reads[3]))
        ready = later(ready, later(times[uop->reads[2]], times[uop->reads[3]]));
    return (struct issue){rob_id(&core->window, flow->dispatched++), earliest, ready};
}

HOT_INLINE uint64_t complete(const struct core *core, const struct flow *flow,
                             const struct uop *uop, unsigned kind, struct issue issue,
                             uint64_t gain) {
    const struct operation *operation = &core->window.units.operations[kind];
    uint64_t done =
        units_issue(&core->window.units, operation, issue.ready) + operation->latency - gain;
    uint64_t *times = flow->times;
    times[issue.id] = times[uop->writes[0]] = times[uop->writes[1]] = done;
    times[0] = 0;
    return done;
}

HOT_INLINE void time_operation(struct core *core, struct flow *flow, const struct uop *uop,
                               unsigned kind) {
    struct issue issue = dispatch(core, flow, uop);
    if (UNLIKELY(issue.ready & PENDING))
        defer_operation(core, uop, issue.id, issue.earliest);
    else
        complete(core, flow, uop, kind, issue, 0);
}

HOT_INLINE void time_access(struct core *core, struct flow *flow, const struct uop *uop,
                            enum uop_kind kind) {
    struct window *window = &core->window;
    struct issue issue = dispatch(core, flow, uop);
    uint64_t word = uop->address / 8;
    size_t entry = forwarding_entry(word);
    struct access_rule rule = {0};
    if (!flow->plain && window->order) {
        rule = access_order_rule(window, uop, flow->dispatched - 1, issue.ready);
        issue.ready = later(issue.ready, flow->times[rule.after]);
    }
    if (kind == UOP_LOAD)
        issue.ready = later(issue.ready, flow->times[WORD_TIMES + entry] &
                                             -(uint64_t)(window->stored_words[entry] == word));
    const struct translation *translation = NULL;
    if (UNLIKELY(issue.ready & PENDING ||
                 !(translation = translate_quickly(core, &core->dtlb, uop->address)) ||
                 !l1_hits(core->l1d, (uop->address >> core->line_shift) + translation->line_offset,
                          kind != UOP_LOAD))) {
        defer_access(core, uop, issue.id, issue.earliest, rule);
        note_horizon(core);
        return;
    }
    issue.ready = units_skip_full_day(&window->units, &window->units.operations[kind],
                                      later(issue.ready, translation->ready));
    uint64_t done = complete(core, flow, uop, kind, issue, rule.gain);
    if (kind != UOP_STORE) return;
    window->stored_words[entry] = word;
    flow->times[WORD_TIMES + entry] = done;
    flow->times[store_id(window, window->stores)] = done - 1 + core->l1d->latency;
}

/* Only accesses can see other cores, so only they need to stay within the horizon. */
HOT_INLINE bool time_load(struct core *core, struct flow *flow, const struct uop *uop) {
    struct window *window = &core->window;
    uint64_t leaving = (window->loads - window->load_queue) & window->ring_mask;
    if (!commit_before(core, flow, window->load_numbers[leaving]) ||
        UNLIKELY(flow->dispatch_slot >= core->horizon_slot))
        return false;
    window->load_numbers[window->loads++ & window->ring_mask] = flow->dispatched + 1;
    time_access(core, flow, uop, UOP_LOAD);
    return true;
}

HOT_INLINE bool time_store(struct core *core, struct flow *flow, const struct uop *uop) {
    struct window *window = &core->window;
    if (!free_store_entry(core, flow, window->stores - window->store_queue) ||
        UNLIKELY(flow->dispatch_slot >= core->horizon_slot))
        return false;
    time_access(core, flow, uop, UOP_STORE);
    window->store_numbers[window->stores++ & window->ring_mask] = flow->dispatched;
    return true;
}

HOT_INLINE uint64_t last_fetch_cycle(const struct core *core, const struct flow *flow) {
    return cycle_of_slot(core, fetch_slot_now(core, flow->fetch_slot, flow->dispatch_slot) - 1);
}

/* Fetch goes on `cycles` after the cycle of its last instruction. */
HOT_INLINE void pause_fetch(const struct core *core, struct flow *flow, uint64_t cycles) {
    flow->fetch_slot = (last_fetch_cycle(core, flow) + cycles) * core->width;
    flow->dispatch_slot = later(flow->dispatch_slot, flow->fetch_slot);
}

static void note_misprediction(struct core *core, const struct uop *uop,
                               enum prediction prediction) {
    observe(core->context, OBSERVE_MISPREDICT, cycle_of_slot(core, core->dispatch_slot - 1),
            core->index, uop->pc);
    if (prediction == PREDICTED_WRONG) {
        core->barrier = BARRIER_MISPREDICT;
        return;
    }
    struct flow flow = load_flow(core);
    pause_fetch(core, &flow, 1 + core->context->config.branch.btb_penalty + core->l1i->latency);
    core->counts[COUNT_STALL_BRANCH] += flow.dispatch_slot - core->dispatch_slot;
    save_flow(core, &flow);
    observe(core->context, OBSERVE_REDIRECT, core_cycle(core), core->index, 0);
}

HOT_INLINE enum prediction time_branch(struct core *core, struct flow *flow,
                                       const struct uop *uop) {
    time_operation(core, flow, uop, UOP_BRANCH);
    unsigned unseen = !flow->plain && core->late_history
                          ? unseen_branches(&core->window, uop, flow->dispatched - 1,
                                            last_fetch_cycle(core, flow))
                          : 0;
    enum prediction prediction = predict_branch(core, uop, unseen);
    if (uop->flags & UOP_TAKEN && !prediction) pause_fetch(core, flow, 1);
    return prediction;
}

HOT_INLINE bool fetch(struct core *core, struct flow *flow, const struct uop *uop) {
    if (in_fetch_line(core, uop->pc)) return true;
    if (!fetch_quickly(core, uop->pc)) return false;
    if (!flow->plain && core->line_gap) pause_fetch(core, flow, core->line_gap);
    return true;
}

/* Times micro-ops until the batch or the horizon ends, or one needs more than the usual. */
HOT_INLINE void time_usual(struct core *core, bool plain) {
    const struct window *window = &core->window;
    struct flow flow = load_flow(core);
    flow.plain = plain;
    const struct uop *uop = core->batch + core->next_uop, *end = core->batch + core->uop_count;
    enum prediction prediction = PREDICTED_RIGHT;
    for (; uop < end; uop++) {
        if (!fetch(core, &flow, uop)) break;
        size_t leaving = rob_id(window, flow.dispatched - window->rob_size);
        if (!dispatch_after(core, &flow, leaving, window->commit_latency)) break;
        if (uop->kind == UOP_ALU) {
            time_operation(core, &flow, uop, UOP_ALU);
        } else if (uop->kind == UOP_LOAD) {
            if (!time_load(core, &flow, uop)) break;
        } else if (uop->kind >= UOP_BRANCH) {
            if (UNLIKELY(prediction = time_branch(core, &flow, uop))) break;
        } else if (uop->kind == UOP_STORE) {
            if (!time_store(core, &flow, uop)) break;
        } else if (uop->kind < UOP_LOAD) {
            time_operation(core, &flow, uop, uop->kind);
        } else {
            break;
        }
    }
    save_flow(core, &flow);
    if (prediction) note_misprediction(core, uop++, prediction);
    core->next_uop = (uint32_t)(uop - core->batch);
}

static __attribute__((noinline)) void time_plainly(struct core *core) {
    time_usual(core, true);
}

static __attribute__((noinline)) void time_with_rules(struct core *core) {
    time_usual(core, false);
}

static void time_serialising(struct core *core, const struct uop *uop) {
    if (!out_of_order_drain(core) || core->dispatch_slot >= core->horizon_slot) return;
    struct flow flow = load_flow(core);
    if (uop->kind == UOP_ATOMIC) {
        time_access(core, &flow, uop, UOP_ATOMIC);
        core->barrier = BARRIER_ATOMIC;
    } else {
        time_operation(core, &flow, uop, UOP_FENCE);
        if (core->context->config.core.fence_penalty) core->barrier = BARRIER_FENCE;
    }
    save_flow(core, &flow);
    core->next_uop++;
}

static bool fetch_next(struct core *core, const struct uop *uop) {
    struct flow flow = load_flow(core);
    bool fetched = fetch(core, &flow, uop);
    save_flow(core, &flow);
    return fetched;
}

enum core_status out_of_order_run(struct core *core) {
    while (!core->stall && (!core->barrier || pass_barrier(core))) {
        if (core->next_uop == core->uop_count) return CORE_DONE;
        note_horizon(core);
        /* A fetch that has waited goes at once, before its line can be taken away again. */
        if (core->dispatch_slot >= core->horizon_slot && !core->access_repeats) return CORE_AHEAD;
        const struct uop *uop = &core->batch[core->next_uop];
        if (!fetch_next(core, uop))
            fetch_slowly(core, uop->pc);
        else if (uop->kind == UOP_ATOMIC || uop->kind == UOP_FENCE)
            time_serialising(core, uop);
        else if (core->plain)
            time_plainly(core);
        else
            time_with_rules(core);
    }
    return CORE_STALLED;
}
