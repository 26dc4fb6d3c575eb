/* Commit: in order, `width` instructions a cycle. A micro-op's commit slot follows from its own
 * time and the slot before, so it is worked out ahead, and again if a load turns out to miss. A
 * slot is certain once its cycle has come. */
#include "sim/core/stages.h"

void advance_commit(struct core *core) {
    struct window *window = &core->window;
    uint64_t number = window->first_pending;
    assert(number < window->dispatched);
    if (window->done[rob_id(window, number)] >= PENDING) return;
    const struct rob_entry *previous = rob_entry(window, number - 1);
    for (uint64_t end = window->dispatched; number < end; number++) {
        size_t id = rob_id(window, number);
        if (window->done[id] >= PENDING) break;
        find_commit_slot(core, &window->entries[id], previous, window->done[id]);
        previous = &window->entries[id];
    }
    window->first_pending = number < window->dispatched ? number : NEVER;
    plan_commit_work(core);
}

static uint64_t next_mark_cycle(const struct core *core) {
    const struct window *window = &core->window;
    return window->marks.head ? cycle_of_slot(core, window->entries[window->marks.head].commit_slot)
                              : PENDING;
}

void plan_commit_work(struct core *core) {
    core->window.commit_due = earlier(next_store_work(core), next_mark_cycle(core));
}

void do_commit_work(struct core *core) {
    drain_stores(core);
    for (; next_mark_cycle(core) <= now_of(core); core->retired_marks++)
        ids_take(core->window.links, &core->window.marks);
    plan_commit_work(core);
}

HOT_INLINE unsigned cause_or(unsigned cause, enum counter otherwise) {
    return cause == COUNT_STALL_CORE ? otherwise : cause;
}

void charge_commit_wait(struct core *core, uint64_t last, enum counter otherwise) {
    const struct window *window = &core->window;
    uint64_t number = last;
    if (last < rob_leaving(window)) return;
    while (number > rob_leaving(window) &&
           rob_entry(window, number - 1)->commit_slot > core->dispatch_slot)
        number--;
    for (; number <= last; number++) {
        const struct rob_entry *entry = rob_entry(window, number);
        core_lose_slots(core, entry->commit_slot, cause_or(entry->cause, otherwise), &entry->uop);
    }
}

void charge_store_wait(struct core *core, uint64_t last, enum counter otherwise) {
    const struct store_entry *store = store_entry(&core->window, last);
    if (store->free_slot <= core->dispatch_slot) return;
    charge_commit_wait(core, store->number, otherwise);
    struct uop uop = {
        .pc = store->pc, .address = store->bytes.first, .kind = UOP_STORE, .tag = store->tag};
    core_lose_slots(core, store->free_slot, cause_or(store->cause, otherwise), &uop);
}

uint64_t empty_slot(const struct core *core) {
    const struct window *window = &core->window;
    uint64_t slot = rob_entry(window, window->dispatched - 1)->commit_slot;
    return later(later(slot, core->dispatch_slot),
                 store_entry(window, window->stores - 1)->free_slot);
}

bool await_empty_window(struct core *core) {
    while (empty_slot(core) >= core->sync_slot)
        if (!core_step(core, empty_slot(core))) return false;
    return true;
}

bool drain_window(struct core *core) {
    const struct window *window = &core->window;
    if (!await_empty_window(core)) return false;
    assert(window->drained == window->stores && !window->marks.head &&
           window->first_pending == NEVER);
    charge_commit_wait(core, window->dispatched - 1, COUNT_STALL_SYNC);
    uint64_t waited = 0;
    while (waited < window->store_queue &&
           store_entry(window, window->stores - 1 - waited)->free_slot > core->dispatch_slot)
        waited++;
    for (; waited; waited--) charge_store_wait(core, window->stores - waited, COUNT_STALL_SYNC);
    return true;
}

uint64_t first_uncommitted(const struct core *core, uint64_t cycle) {
    const struct window *window = &core->window;
    uint64_t low = rob_leaving(window), high = window->dispatched;
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        if (rob_entry(window, middle)->commit_slot < (cycle + 1) * core->width)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
