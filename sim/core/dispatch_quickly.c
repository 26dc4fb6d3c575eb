/* The short path of dispatch.c, where most host time goes: the same steps for the usual micro-op of
 * a machine with no special rule, with what they share worked out once. It is a shortcut, so
 * engine.shortcuts=off leaves it out and must give the same counts. */
#include "sim/core/dispatch.h"

/* What stays the same, or is also kept in the core, from one micro-op to the next. */
struct dispatch_cursor {
    struct rob_entry *entries, *previous;
    uint64_t *done;
    uint64_t mask, number, slot;
};

HOT_INLINE size_t id_at(const struct dispatch_cursor *at, uint64_t number) {
    return 1 + (number & at->mask);
}

HOT_INLINE bool has_room(const struct window *window, const struct dispatch_cursor *at,
                         unsigned kind) {
    uint64_t leaving = at->number - window->rob_size;
    if (kind == UOP_LOAD)
        leaving =
            later(leaving, window->load_numbers[(window->loads - window->load_queue) & at->mask]);
    if (kind == UOP_STORE &&
        store_entry(window, window->stores - window->store_queue)->free_slot > at->slot)
        return false;
    return at->entries[id_at(at, leaving)].commit_slot <= at->slot;
}

HOT_INLINE uint64_t read_register(const struct window *window, const struct dispatch_cursor *at,
                                  uint8_t reg, uint16_t *producer) {
    size_t id = id_at(at, later(window->rename[reg], at->number - window->rob_size));
    *producer = (uint16_t)id;
    return at->done[id];
}

/* `kind` is a constant: UOP_LOAD, UOP_STORE, or UOP_ALU for all that make no access. */
HOT_INLINE bool dispatch_usual(struct core *core, struct dispatch_cursor *at, const struct uop *uop,
                               unsigned kind) {
    struct window *window = &core->window;
    if (UNLIKELY(!has_room(window, at, kind))) {
        if (!wait_for_room(core, kind)) return false;
        at->slot = core->dispatch_slot;
    }
    size_t id = id_at(at, at->number);
    struct rob_entry *entry = &at->entries[id];
    entry->uop = *uop;
    unsigned slots = starts_instruction(uop), operation = kind == UOP_ALU ? uop->kind : kind;
    start_entry(entry, operation, slots);
    uint64_t ready = entry->earliest = cycle_of_slot(core, at->slot) + 1;
    ready = later(ready, read_register(window, at, uop->reads[0], &entry->producers[0]));
    ready = later(ready, read_register(window, at, uop->reads[1], &entry->producers[1]));
    for (size_t i = 2; UNLIKELY(uop->reads[2] | uop->reads[3]) && i < REGISTER_PRODUCERS; i++)
        ready = later(ready, read_register(window, at, uop->reads[i], &entry->producers[i]));
    window->rename[uop->writes[0]] = window->rename[uop->writes[1]] = at->number;
    window->rename[0] = 0;
    if (kind != UOP_ALU) ready = order_access(window, entry, kind, ready);

    uint64_t done = 0;
    if (ready >= PENDING)
        done = await_producer(window, id, ready);
    else if (kind == UOP_ALU)
        done = issue(core, entry, operation, ready);
    else
        done = schedule(core, id, kind, ready);
    if (done >= PENDING) window->first_pending = earlier(window->first_pending, at->number);
    at->done[id] = done;
    entry->commit_slot =
        later(at->previous->commit_slot + slots, (done + window->commit_latency) * core->width);
    entry->instruction = (core->instructions += slots) - 1;
    core->fetch_slot += slots;
    core->dispatch_slot = at->slot += slots;
    window->dispatched = ++at->number;
    at->previous = entry;
    if (kind == UOP_STORE) plan_new_store(core);
    return true;
}

HOT_INLINE bool is_usual(struct core *core, const struct uop *uop) {
    if (UNLIKELY(core->special_uops >> (uop->flags >> IDIOM_SHIFT) & 1)) return false;
    if (LIKELY(in_fetch_line(core, uop->pc))) return true;
    if (core->line_gap || uop->flags & UOP_MARK ||
        !hits_quickly(core, &core->itlb, core->l1i, uop->pc, 1, false, core_cycle(core)))
        return false;
    core->fetch_line = uop->pc & core->line_mask;
    return true;
}

bool dispatch_quickly(struct core *core) {
    struct window *window = &core->window;
    struct dispatch_cursor at = {window->entries,    rob_entry(window, window->dispatched - 1),
                                 window->done,       window->ring_mask,
                                 window->dispatched, core->dispatch_slot};
    const struct uop *uop = core->batch + core->next_uop, *end = core->batch + core->uop_count;
    bool going = true;
    for (; uop < end; uop++) {
        while (at.slot >= core->sync_slot && (going = core_step(core, at.slot))) {
        }
        if (UNLIKELY(!going || !is_usual(core, uop))) break;
        if (uop->kind == UOP_LOAD)
            going = dispatch_usual(core, &at, uop, UOP_LOAD);
        else if (uop->kind == UOP_STORE)
            going = dispatch_usual(core, &at, uop, UOP_STORE);
        else if (LIKELY(!is_serialising(uop)))
            going = dispatch_usual(core, &at, uop, UOP_ALU);
        else
            break;
        if (UNLIKELY(!going)) break;
        if (uop->kind < UOP_BRANCH) continue;
        follow_branch(core, uop);
        at.slot = core->dispatch_slot;
        if (UNLIKELY(core->barrier)) end = uop + 1;
    }
    core->next_uop = (uint32_t)(uop - core->batch);
    return going;
}
