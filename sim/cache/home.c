/* The L2 and its directory. A request changes the state as it arrives, and what it sends leaves one
 * access time later. A miss pays that time once, when it is tried again with the data there. */
#include "sim/cache/parts.h"

static bool is_busy(const struct directory_entry *entry) {
    return entry->state > L2_Owned;
}

static uint64_t bit_of(uint8_t node) {
    return UINT64_C(1) << core_of(node);
}

static enum l2_event classify(const struct directory_entry *entry, const struct event *message) {
    uint8_t sender = message->sender;
    if (message->message == MEMORY_DATA) return L2_ON_MemoryData;
    if (is_request(message->message) && is_busy(entry)) return L2_ON_Request;
    uint64_t same_kind = entry->holders[is_l1i(sender)];
    bool holds = same_kind & bit_of(sender),
         last = same_kind == bit_of(sender) && !entry->holders[!is_l1i(sender)];
    switch (message->message) {
    case GET_SHARED: return is_l1i(sender) ? L2_ON_Fetch : L2_ON_GetS;
    case GET_MODIFIED: return holds ? L2_ON_Upgrade : L2_ON_GetM;
    case PREFETCH: return L2_ON_Prefetch;
    case PUT_DIRTY: return last ? L2_ON_LastPutM : holds ? L2_ON_PutM : L2_ON_StalePutM;
    case PUT_CLEAN: return last ? L2_ON_LastPutClean : holds ? L2_ON_PutClean : L2_ON_StalePutClean;
    case UNBLOCK: return L2_ON_Unblock;
    case NO_COPY: return L2_ON_NoCopy;
    default: return last ? L2_ON_LastAnswer : L2_ON_Answer;
    }
}

/* Returns how many it sent. A recall spares nobody. */
static uint8_t probe_holders(struct hierarchy *hierarchy, const struct directory_entry *entry,
                             enum message probe, const struct event *cause, uint64_t cycle) {
    enum counter counter = probe == RECALL       ? COUNT_BACK_INVALIDATIONS
                           : probe == INVALIDATE ? COUNT_INVALIDATIONS
                                                 : COUNT_TRANSFERS;
    struct event message = {.line = cause->line,
                            .message = (uint8_t)probe,
                            .sender = NODE_L2,
                            .requester = cause->sender};
    uint8_t sent = 0;
    for (unsigned kind = 0; kind < 2; kind++) {
        for (uint64_t rest = entry->holders[kind]; rest; rest &= rest - 1) {
            message.node = (uint8_t)(2 * lowest_bit(rest) + kind);
            if (message.node == cause->sender && probe != RECALL) continue;
            send_message(hierarchy, crossbar_bank(&hierarchy->crossbar, cause->line), message,
                         cycle);
            count_for(hierarchy, cause->sender, counter);
            sent++;
        }
    }
    return sent;
}

HOT_INLINE void change_holders(struct directory_entry *entry, unsigned actions, uint8_t sender) {
    if (actions & ONLY_SENDER) entry->holders[0] = entry->holders[1] = 0;
    if (actions & (ADD_SENDER | ONLY_SENDER)) entry->holders[is_l1i(sender)] |= bit_of(sender);
    if (actions & DROP_SENDER) entry->holders[is_l1i(sender)] &= ~bit_of(sender);
}

static void start_fetch(struct hierarchy *hierarchy, const struct event *cause) {
    bool demand = cause->message != PREFETCH;
    hierarchy->l2.fetches++;
    count_for(hierarchy, cause->sender, demand ? COUNT_L2_MISSES : COUNT_L2_PREFETCHES);
    if (demand)
        observe_line(hierarchy, OBSERVE_L2_MISS, hierarchy->context->events.now, cause->sender,
                     cause->line);
    memory_read(hierarchy, cause->line);
}

/* Takes the rule for `event`; its messages leave at `cycle`. */
HOT_INLINE void take_rule(struct hierarchy *hierarchy, struct directory_entry *entry,
                          enum l2_event event, const struct event *cause, uint64_t cycle) {
    const struct l2_rule *rule = &hierarchy->protocol->l2[entry->state][event];
    if (UNLIKELY(!rule->defined || observed(hierarchy->context, OBSERVE_COHERENCE))) {
        report_step(
            hierarchy, cause, hierarchy->context->events.now,
            (struct coherence_step){.event = l2_event_names[event],
                                    .before = l2_state_names[entry->state],
                                    .after = rule->defined ? l2_state_names[rule->next] : NULL});
        if (!rule->defined) return;
    }
    if (!is_busy(entry)) entry->requester = cause->sender;
    entry->state = rule->next;
    uint8_t probes = rule->to_other_holders
                         ? probe_holders(hierarchy, entry, rule->to_other_holders, cause, cycle)
                         : 0;
    if (rule->to_requester)
        send_message(hierarchy, crossbar_bank(&hierarchy->crossbar, cause->line),
                     (struct event){.line = cause->line,
                                    .value = entry->value,
                                    .message = rule->to_requester,
                                    .node = entry->requester,
                                    .sender = NODE_L2,
                                    .acks = probes,
                                    .origin = cause->origin},
                     cycle);
    change_holders(entry, rule->actions, cause->sender);
    if (rule->actions & TAKE_DATA && carries_data(cause->message)) {
        entry->value = cause->value;
        entry->dirty = cause->message != MEMORY_DATA;
    }
    if (rule->actions & WRITE_MEMORY && entry->dirty) {
        count_for(hierarchy, entry->requester, COUNT_L2_WRITEBACKS);
        memory_write(hierarchy, cause->line, entry->value);
    }
    if (rule->actions & READ_MEMORY) start_fetch(hierarchy, cause);
    if (rule->actions & STALL) {
        struct event stalled = *cause;
        if (entry->state == L2_Fetching) stalled.origin = FROM_MEMORY;
        list_append(&hierarchy->context->events, &entry->stalled, stalled);
    }
}

/* Returns a slot for the missing line. If there is none yet, the request is put aside until there
 * may be; a prefetch is dropped. */
static uint32_t claim_slot(struct hierarchy *hierarchy, const struct event *request,
                           uint64_t cycle) {
    struct l2 *l2 = &hierarchy->l2;
    struct event_list *wait_on = &l2->starved;
    if (l2->fetches < hierarchy->context->config.l2.mshrs) {
        uint32_t slot = tags_victim(&l2->tags, request->line);
        struct directory_entry *victim = &l2->entries[slot];
        if (victim->state != L2_Absent && !is_busy(victim)) {
            struct event cause = {
                .line = tags_key(&l2->tags, slot), .node = NODE_L2, .sender = request->sender};
            take_rule(hierarchy, victim, L2_ON_Replace, &cause, cycle);
        }
        if (victim->state == L2_Absent) {
            tags_insert(&l2->tags, slot, request->line, TAG_VALID);
            return slot;
        }
        wait_on = &victim->stalled;
    }
    if (request->message != PREFETCH) list_append(&hierarchy->context->events, wait_on, *request);
    return NO_SLOT;
}

/* Returns the line's slot, if it has one. */
static uint32_t serve(struct hierarchy *hierarchy, const struct event *message, uint32_t slot,
                      uint64_t cycle) {
    struct l2 *l2 = &hierarchy->l2;
    struct directory_entry absent, *entry = &absent;
    if (slot == NO_SLOT && message->message <= PREFETCH &&
        (slot = claim_slot(hierarchy, message, cycle)) == NO_SLOT)
        return NO_SLOT;
    if (slot == NO_SLOT)
        absent = (struct directory_entry){0};
    else
        entry = &l2->entries[slot];
    take_rule(hierarchy, entry, classify(entry, message), message, cycle);
    if (slot != NO_SLOT && entry->state == L2_Absent) tags_set_state(&l2->tags, slot, 0);
    return slot;
}

/* When a message that reaches its bank now has been looked up. */
static uint64_t after_lookup(struct hierarchy *hierarchy, const struct event *message) {
    uint64_t cycle = hierarchy->context->events.now;
    uint32_t flits = message->message == PUT_DIRTY || message->message == ANSWER_DIRTY
                         ? hierarchy->crossbar.line_flits
                         : 1;
    if (!hierarchy->instant)
        cycle = link_take(&crossbar_bank(&hierarchy->crossbar, message->line)->in, cycle, flits);
    return cycle + hierarchy->context->config.l2.latency;
}

/* Tries again, in order, what waited for `line` in `slot`, until that line is busy once more. */
static void retry_stalled(struct hierarchy *hierarchy, uint32_t slot, uint64_t line,
                          uint64_t cycle) {
    struct l2 *l2 = &hierarchy->l2;
    struct directory_entry *entry = &l2->entries[slot];
    struct event_list waiting = entry->stalled;
    entry->stalled = (struct event_list){0};
    while (waiting.head) {
        bool still_there = tags_holds(&l2->tags, slot, line, TAG_VALID);
        if (still_there && is_busy(entry)) break;
        struct event request = list_take(&hierarchy->context->events, &waiting);
        serve(hierarchy, &request,
              still_there && request.line == line ? slot : tags_search(&l2->tags, request.line),
              cycle);
    }
    list_join(&hierarchy->context->events, &entry->stalled, waiting);
}

static void retry_starved(struct hierarchy *hierarchy, uint64_t cycle) {
    struct l2 *l2 = &hierarchy->l2;
    while (l2->starved.head && l2->fetches < hierarchy->context->config.l2.mshrs) {
        struct event request = list_take(&hierarchy->context->events, &l2->starved);
        serve(hierarchy, &request, tags_search(&l2->tags, request.line), cycle);
    }
}

static void prefetch(struct hierarchy *hierarchy, const struct event *request, uint64_t cycle) {
    uint64_t wanted[PREFETCH_DEGREE];
    size_t count = prefetch_suggestions(hierarchy, &hierarchy->l2.prefetch, request->value,
                                        request->line, wanted);
    for (size_t i = 0; i < count; i++) {
        struct event message = {
            .line = wanted[i], .message = PREFETCH, .node = NODE_L2, .sender = request->sender};
        if (tags_search(&hierarchy->l2.tags, wanted[i]) == NO_SLOT)
            serve(hierarchy, &message, NO_SLOT, cycle);
    }
}

void l2_receive(struct hierarchy *hierarchy, const struct event *message) {
    struct l2 *l2 = &hierarchy->l2;
    uint64_t cycle = after_lookup(hierarchy, message);
    uint32_t slot = tags_search(&l2->tags, message->line);
    bool get = message->message <= GET_MODIFIED, fill = message->message == MEMORY_DATA;
    if (get && slot != NO_SLOT) tags_touch(&l2->tags, slot);
    if (fill && slot != NO_SLOT) {
        l2->fetches--;
        observe_line(hierarchy, OBSERVE_L2_FILL, hierarchy->context->events.now,
                     l2->entries[slot].requester, message->line);
    }
    slot = serve(hierarchy, message, slot, cycle);
    if (slot != NO_SLOT && l2->entries[slot].stalled.head && !is_busy(&l2->entries[slot]))
        retry_stalled(hierarchy, slot, message->line, cycle);
    if (fill) retry_starved(hierarchy, cycle);
    if (get && l2->prefetch.state) prefetch(hierarchy, message, cycle);
}

bool l2_warm(struct l2 *l2, uint64_t line, bool write) {
    uint32_t slot = tags_search(&l2->tags, line);
    if (slot != NO_SLOT) {
        tags_touch(&l2->tags, slot);
        if (write) l2->entries[slot].dirty = true;
        return true;
    }
    slot = tags_victim(&l2->tags, line);
    if (l2->entries[slot].state > L2_Valid) return false;
    tags_insert(&l2->tags, slot, line, TAG_VALID);
    l2->entries[slot] = (struct directory_entry){.state = L2_Valid, .dirty = write};
    return true;
}
