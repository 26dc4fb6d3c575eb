/* Rename and dispatch. Each micro-op is visited once, in program order: it waits for room, finds
 * its producers, and is scheduled at once if their times are known. */
#include "sim/core/dispatch.h"

#include "sim/core/limits.h"

bool wait_for_room(struct core *core, unsigned kind) {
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
    start_entry(entry, uop->kind, starts_instruction(uop));
    size_t reads = UNLIKELY(uop->reads[2] || uop->reads[3]) ? REGISTER_PRODUCERS : 2;
    for (size_t i = 0; i < reads; i++) {
        entry->producers[i] = producer_of(window, uop->reads[i]);
        ready = later(ready, window->done[entry->producers[i]]);
    }
    window->rename[uop->writes[0]] = window->rename[uop->writes[1]] = window->dispatched;
    window->rename[0] = 0;
    return ready;
}

HOT_INLINE void enter_rob(struct core *core, struct rob_entry *entry, size_t id, uint64_t done) {
    struct window *window = &core->window;
    uint64_t number = window->dispatched++;
    window->done[id] = done;
    find_commit_slot(core, entry, rob_entry(window, number - 1), done);
    if (done >= PENDING) window->first_pending = earlier(window->first_pending, number);
    core->fetch_slot += entry->slots;
    core->dispatch_slot += entry->slots;
    core->instructions += starts_instruction(&entry->uop);
    entry->instruction = core->instructions - 1;
}

/* Returns when the micro-op's operands are ready, which was `ready` without its idiom. */
HOT_INLINE uint64_t apply_idiom(struct core *core, struct rob_entry *entry, unsigned idiom,
                                uint64_t ready) {
    struct window *window = &core->window;
    switch (idiom) {
    case IDIOM_MOVE: entry->operation = OPERATION_NONE; break;
    case IDIOM_ZERO:
        entry->operation = OPERATION_NONE;
        for (size_t i = 0; i < REGISTER_PRODUCERS; i++) entry->producers[i] = 0;
        return entry->earliest;
    case IDIOM_COMPARE_BRANCH:
        if (!entry->slots || rob_entry(window, window->dispatched - 1)->uop.kind >= UOP_BRANCH)
            break;
        entry->operation = OPERATION_NONE;
        entry->slots = 0;
        core_charge(core, 1, COUNT_FUSED_BRANCHES, &entry->uop);
        break;
    case IDIOM_LOAD_USE:
        core_charge(core, !entry->slots, COUNT_UNFUSED_LOADS, &entry->uop);
        entry->slots = 1;
        break;
    case IDIOM_READS_PC:
        if (window->last_branch <= rob_leaving(window) || window->last_branch >= window->dispatched)
            break;
        entry->producers[PC_PRODUCER] = (uint16_t)rob_id(window, window->last_branch);
        return later(ready, window->done[entry->producers[PC_PRODUCER]]);
    default: break;
    }
    return ready;
}

static bool dispatch(struct core *core, const struct uop *uop) {
    unsigned kind = uop->kind;
    struct window *window = &core->window;
    unsigned idiom = core->idioms >> (uop->flags >> IDIOM_SHIFT) & 1 ? uop->flags & UOP_IDIOM : 0;
    if (idiom == IDIOM_STACK && !starts_instruction(uop)) return true;
    if (!wait_for_room(core, kind) || (window->limits && !limits_admit(core, uop))) return false;
    size_t id = rob_id(window, window->dispatched);
    struct rob_entry *entry = &window->entries[id];
    uint64_t ready = rename_registers(core, entry, uop);
    if (idiom && (idiom == IDIOM_READS_PC || !is_access(kind)))
        ready = apply_idiom(core, entry, idiom, ready);
    if (is_access(kind)) {
        entry->earliest = later(entry->earliest, window->first_access);
        ready = order_access(window, entry, kind, later(ready, entry->earliest));
    }
    if (kind >= UOP_BRANCH) window->last_branch = window->dispatched;
    enter_rob(core, entry, id,
              ready >= PENDING ? await_producer(window, id, ready)
                               : schedule(core, id, entry->operation, ready));
    if (kind == UOP_STORE) plan_new_store(core);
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

/* A program cannot say what follows an atomic before that has its line. With core.overlap_atomics,
 * dispatch then makes up for the slots that it could have used meanwhile. That asks nothing of the
 * past, since no access is made before the atomic is done. */
static bool dispatch_serialising(struct core *core, const struct uop *uop) {
    if (uop->flags & UOP_MARK) return dispatch_mark(core, uop);
    if (uop->kind == UOP_ATOMIC && core->overlaps_atomics) {
        if (!await_empty_window(core)) return false;
        core->context->events.now = later(now_of(core), cycle_of_slot(core, empty_slot(core)));
        core->window.first_access = now_of(core) + 1;
    } else if (!drain_window(core)) {
        return false;
    }
    if (!dispatch(core, uop)) return false;
    if (uop->kind == UOP_ATOMIC)
        core->barrier = BARRIER_ATOMIC;
    else if (core->context->config.core.fence_penalty)
        core->barrier = BARRIER_FENCE;
    return true;
}

unsigned unseen_branches(struct core *core, const struct uop *uop) {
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

/* Holds dispatch back until the last micro-op, a mispredicted branch, an atomic or a fence, is
 * done. Its time is certain only once it has come, since a load before it may yet miss. */
static bool pass_barrier(struct core *core) {
    const struct config *config = &core->context->config;
    size_t id = rob_id(&core->window, core->window.dispatched - 1);
    struct rob_entry *entry = &core->window.entries[id];
    const uint64_t *done = &core->window.done[id];
    while (*done * core->width >= core->sync_slot)
        if (!core_step(core, *done * core->width)) return false;
    if (core->barrier == BARRIER_ATOMIC) {
        if (entry->cause == COUNT_STALL_CORE) entry->cause = COUNT_STALL_SYNC;
        if (core->overlaps_atomics)
            core->window.first_access = core->context->events.now = later(*done, now_of(core));
        else
            core_stall_until(core, *done, entry->cause, &entry->uop);
        observe(core->context, OBSERVE_ATOMIC, *done, core->index, entry->uop.address);
    } else if (core->barrier == BARRIER_FENCE) {
        core_stall_until(core, *done + config->core.fence_penalty, COUNT_STALL_SYNC, &entry->uop);
    } else {
        core_stall_until(core, *done + config->branch.penalty + core->l1i->latency,
                         COUNT_STALL_BRANCH, &entry->uop);
        if (core->front.queue) front_end_redirect(core, core_cycle(core));
        observe(core->context, OBSERVE_REDIRECT, core_cycle(core), core->index, 0);
    }
    core->barrier = BARRIER_NONE;
    return true;
}

HOT_INLINE bool dispatch_by_kind(struct core *core, const struct uop *uop) {
    return UNLIKELY(is_serialising(uop)) ? dispatch_serialising(core, uop) : dispatch(core, uop);
}

bool dispatch_batch(struct core *core) {
    for (;;) {
        if (UNLIKELY(core->barrier) && !pass_barrier(core)) return false;
        if (core->special_uops != UINT8_MAX && core->fetch.state == ACCESS_IDLE) {
            if (!dispatch_quickly(core)) return false;
            if (core->barrier) continue;
        }
        if (core->next_uop == core->uop_count) return true;
        const struct uop *uop = &core->batch[core->next_uop];
        if (!in_fetch_line(core, uop->pc) && !(uop->flags & UOP_MARK) && !fetch_line(core, uop->pc))
            return false;
        if (!dispatch_by_kind(core, uop)) return false;
        if (uop->kind >= UOP_BRANCH) follow_branch(core, uop);
        core->next_uop++;
    }
}

bool dispatch_queue(struct core *core, bool may_ask) {
    struct front_end *front = &core->front;
    front->may_ask = may_ask;
    front->hungry = false;
    if (front->starved && (core->next_uop < core->uop_count || (may_ask && !awaits_atomic(core)))) {
        front->starved = false;
        front_end_wake(core, later(now_of(core), core_cycle(core)));
    }
    for (;;) {
        if (UNLIKELY(core->barrier) && !pass_barrier(core)) return false;
        if (front->dispatched == front->predicted && front->starved) {
            core_lose_slots(core, front->cycle * core->width, front->next_cause,
                            &rob_entry(&core->window, core->window.dispatched - 1)->uop);
            return true;
        }
        const struct fetched_uop *next = fetched_at(front, front->dispatched);
        uint64_t slot =
            later(core->dispatch_slot,
                  (front->dispatched < front->decoded ? next->ready : PENDING) * core->width);
        if (slot >= core->sync_slot) {
            if (!core_step(core, slot)) return false;
            continue;
        }
        if (slot > core->dispatch_slot) core_lose_slots(core, slot, next->cause, &next->uop);
        if (!dispatch_by_kind(core, &next->uop)) return false;
        if (next->prediction == PREDICTED_WRONG) core->barrier = BARRIER_MISPREDICT;
        if (++front->dispatched == front->room_at) front_end_wake(core, core_cycle(core) + 1);
    }
}
