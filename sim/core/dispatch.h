/* The steps that dispatch.c shares with its short path. */
#pragma once
#include "sim/core/access_order.h"
#include "sim/core/stages.h"

/* Holds dispatch back until the ROB, and the load or store queue, has room. */
bool wait_for_room(struct core *core, unsigned kind);
/* With no speculative update: how many conditional branches have not committed when this one is
 * fetched. One is in flight from the oldest that has not completed. */
unsigned unseen_branches(struct core *core, const struct uop *uop);
/* Dispatches the batch up to the first micro-op that needs more than the usual. */
bool dispatch_quickly(struct core *core);

HOT_INLINE bool is_serialising(const struct uop *uop) {
    return uop->kind == UOP_ATOMIC || uop->kind == UOP_FENCE;
}

HOT_INLINE void start_entry(struct rob_entry *entry, unsigned operation, unsigned slots) {
    for (size_t i = 0; i < PRODUCERS; i++) entry->producers[i] = 0;
    entry->consumers = (struct id_list){0};
    entry->gain = 0;
    entry->forwarding = FORWARD_NONE;
    entry->translated = false;
    entry->cause = COUNT_STALL_CORE;
    entry->operation = (uint8_t)operation;
    entry->slots = (uint8_t)slots;
}

/* Addresses are known from the start, so a load waits for exactly the store that it reads. */
HOT_INLINE void enter_load_queue(struct window *window, struct rob_entry *load) {
    window->load_numbers[window->loads++ & window->ring_mask] = window->dispatched;
    struct byte_range bytes = bytes_of(&load->uop);
    uint64_t word = bytes.first / 8, end = *store_filter_entry(window, word);
    for (uint64_t more = (bytes.first % 8 + bytes.size - 1) / 8; more; more--)
        end = later(end, *store_filter_entry(window, word + more));
    if (end > window->drained) search_store_queue(window, load, end);
}

HOT_INLINE uint64_t order_access(struct window *window, struct rob_entry *entry, unsigned kind,
                                 uint64_t ready) {
    uint16_t rule = UNLIKELY(window->order) ? access_order_rule(window, &entry->uop, ready) : 0;
    entry->producers[ORDER_PRODUCER] = rule;
    if (kind == UOP_LOAD) enter_load_queue(window, entry);
    if (kind == UOP_STORE) enter_store_queue(window, entry);
    return later(ready, later(window->done[entry->producers[STORE_PRODUCER]], window->done[rule]));
}

/* Only the oldest store, and the next to ask for its line, can have work. */
HOT_INLINE void plan_new_store(struct core *core) {
    const struct window *window = &core->window;
    if (window->stores - 1 <= later(window->asked, window->drained + 1)) plan_commit_work(core);
}

/* There is no wrong path: after a misprediction nothing is fetched until the branch has resolved.
 */
HOT_INLINE void follow_branch(struct core *core, const struct uop *uop) {
    enum prediction prediction =
        predict_branch(core, uop, UNLIKELY(core->late_history) ? unseen_branches(core, uop) : 0);
    if (LIKELY(prediction == PREDICTED_RIGHT)) {
        if (uop->flags & UOP_TAKEN)
            pause_fetch(core, taken_branch_cycles(core, uop), COUNT_STALL_CORE, uop);
        return;
    }
    observe(core->context, OBSERVE_MISPREDICT, cycle_of_slot(core, core->dispatch_slot - 1),
            core->index, uop->pc);
    if (prediction == PREDICTED_WRONG) {
        core->barrier = BARRIER_MISPREDICT;
        return;
    }
    pause_fetch(core, decode_redirect_cycles(core), COUNT_STALL_BRANCH, uop);
    observe(core->context, OBSERVE_REDIRECT, core_cycle(core), core->index, 0);
}
