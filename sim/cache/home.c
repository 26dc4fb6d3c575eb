/* The shared last level and its directory. A request changes the state as it arrives, and what it
 * sends leaves one access time later. A miss pays that time once, when it is tried again with the
 * data there. */
#include "sim/cache/parts.h"

static bool is_busy(const struct directory_entry *entry) {
    return entry->state > HOME_Owned;
}

static uint64_t bit_of(uint8_t node) {
    return UINT64_C(1) << core_of(node);
}

static enum home_event classify(const struct directory_entry *entry, const struct event *message) {
    uint8_t sender = message->sender;
    if (message->message == MEMORY_DATA) return HOME_ON_MemoryData;
    if (is_request(message->message) && is_busy(entry)) return HOME_ON_Request;
    uint64_t same_kind = entry->holders[is_l1i(sender)];
    bool holds = same_kind & bit_of(sender),
         last = same_kind == bit_of(sender) && !entry->holders[!is_l1i(sender)];
    switch (message->message) {
    case GET_SHARED: return is_l1i(sender) ? HOME_ON_Fetch : HOME_ON_GetS;
    case GET_MODIFIED: return holds ? HOME_ON_Upgrade : HOME_ON_GetM;
    case PREFETCH: return HOME_ON_Prefetch;
    case PUT_DIRTY: return last ? HOME_ON_LastPutM : holds ? HOME_ON_PutM : HOME_ON_StalePutM;
    case PUT_CLEAN:
        return last ? HOME_ON_LastPutClean : holds ? HOME_ON_PutClean : HOME_ON_StalePutClean;
    case UNBLOCK: return HOME_ON_Unblock;
    case NO_COPY: return HOME_ON_NoCopy;
    default: return last ? HOME_ON_LastAnswer : HOME_ON_Answer;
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
                            .sender = NODE_HOME,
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
    const struct level_names *names = &level_names[hierarchy->home.level];
    hierarchy->home.fetches++;
    count_for(hierarchy, cause->sender, demand ? names->misses : names->prefetches);
    if (demand)
        observe_line(hierarchy, names->miss, hierarchy->context->events.now, cause->sender,
                     cause->line);
    memory_read(hierarchy, cause->line);
}

static void write_back(struct hierarchy *hierarchy, const struct directory_entry *entry,
                       uint64_t line) {
    const struct home *home = &hierarchy->home;
    if (!entry->dirty && !home->array.victims_only) return;
    if (home->array.values) {
        array_write(hierarchy, line, entry);
    } else {
        count_for(hierarchy, entry->requester, level_names[home->level].writebacks);
        memory_write(hierarchy, line, entry->value);
    }
}

/* Takes the rule for `event`; its messages leave at `cycle`. */
HOT_INLINE void take_rule(struct hierarchy *hierarchy, struct directory_entry *entry,
                          enum home_event event, const struct event *cause, uint64_t cycle) {
    const struct home_rule *rule = &hierarchy->protocol->home[entry->state][event];
    if (UNLIKELY(!rule->defined || observed(hierarchy->context, OBSERVE_COHERENCE))) {
        report_step(
            hierarchy, cause, hierarchy->context->events.now,
            (struct coherence_step){.node = level_names[hierarchy->home.level].name,
                                    .event = home_event_names[event],
                                    .before = home_state_names[entry->state],
                                    .after = rule->defined ? home_state_names[rule->next] : NULL});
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
                                    .sender = NODE_HOME,
                                    .acks = probes,
                                    .origin = cause->origin},
                     cycle);
    change_holders(entry, rule->actions, cause->sender);
    if (rule->actions & TAKE_DATA && carries_data(cause->message)) {
        entry->value = cause->value;
        entry->dirty = cause->message != MEMORY_DATA;
    }
    if (rule->actions & WRITE_MEMORY) write_back(hierarchy, entry, cause->line);
    if (rule->actions & READ_MEMORY) start_fetch(hierarchy, cause);
    if (rule->actions & STALL) {
        struct event stalled = *cause;
        if (entry->state == HOME_Fetching) stalled.origin = FROM_MEMORY;
        list_append(&hierarchy->context->events, &entry->stalled, stalled);
    }
}

static void replace(struct hierarchy *hierarchy, uint32_t slot, uint8_t sender, uint64_t cycle) {
    struct home *home = &hierarchy->home;
    struct event cause = {.line = tags_key(&home->tags, slot), .node = NODE_HOME, .sender = sender};
    take_rule(hierarchy, &home->entries[slot], HOME_ON_Replace, &cause, cycle);
}

/* Returns a slot for the missing line. If there is none yet, the request is put aside until there
 * may be; a prefetch is dropped. */
static uint32_t claim_slot(struct hierarchy *hierarchy, const struct event *request,
                           uint64_t cycle) {
    struct home *home = &hierarchy->home;
    struct event_list *wait_on = &home->starved;
    if (home->fetches < home->miss_limit || array_holds(&home->array, request->line)) {
        uint32_t slot = tags_victim(&home->tags, request->line);
        struct directory_entry *victim = &home->entries[slot];
        if (victim->state != HOME_Absent && !is_busy(victim))
            replace(hierarchy, slot, request->sender, cycle);
        if (victim->state == HOME_Absent) {
            tags_insert(&home->tags, slot, request->line, TAG_VALID);
            if (home->array.values) array_read(&home->array, request->line, victim);
            return slot;
        }
        wait_on = &victim->stalled;
    }
    if (request->message != PREFETCH) list_append(&hierarchy->context->events, wait_on, *request);
    return NO_SLOT;
}

/* A line that L2s share need not be in an L3 that does not include them. It then comes from one of
 * them, which is timed as a forward although no message is sent. */
static void serve_shared(struct hierarchy *hierarchy, struct directory_entry *entry,
                         struct event request, uint64_t cycle) {
    struct data_array *array = &hierarchy->home.array;
    enum home_event event = classify(entry, &request);
    uint32_t slot = tags_search(&array->tags, request.line);
    if (slot != NO_SLOT) {
        tags_touch(&array->tags, slot);
    } else if (event != HOME_ON_Upgrade && request.origin != FROM_MEMORY) {
        count_for(hierarchy, request.sender, COUNT_TRANSFERS);
        cycle += hierarchy->crossbar.latency + hierarchy->l2s->latency;
        request.origin = FROM_PEER;
    }
    take_rule(hierarchy, entry, event, &request, cycle);
}

/* Returns the line's slot, if it has one. */
static uint32_t serve(struct hierarchy *hierarchy, const struct event *message, uint32_t slot,
                      uint64_t cycle) {
    struct home *home = &hierarchy->home;
    struct directory_entry absent, *entry = &absent;
    if (slot == NO_SLOT && message->message <= PREFETCH &&
        (slot = claim_slot(hierarchy, message, cycle)) == NO_SLOT)
        return NO_SLOT;
    if (slot == NO_SLOT)
        absent = (struct directory_entry){0};
    else
        entry = &home->entries[slot];
    if (UNLIKELY(home->array.values) && entry->state == HOME_Shared &&
        message->message <= GET_MODIFIED)
        serve_shared(hierarchy, entry, *message, cycle);
    else
        take_rule(hierarchy, entry, classify(entry, message), message, cycle);
    if (slot != NO_SLOT && entry->state == HOME_Absent) tags_set_state(&home->tags, slot, 0);
    return slot;
}

/* When a message that reaches its bank now has been looked up. */
static uint64_t after_lookup(struct hierarchy *hierarchy, const struct event *message) {
    uint64_t cycle = hierarchy->context->events.now;
    bool has_line = message->message == PUT_DIRTY || message->message == ANSWER_DIRTY ||
                    (message->message == PUT_CLEAN && hierarchy->home.array.victims_only);
    uint32_t flits = has_line ? hierarchy->crossbar.line_flits : 1;
    if (!hierarchy->instant)
        cycle = link_take(&crossbar_bank(&hierarchy->crossbar, message->line)->in, cycle, flits);
    return cycle + hierarchy->home.latency;
}

/* Tries again, in order, what waited for `line` in `slot`, until that line is busy once more. */
static void retry_stalled(struct hierarchy *hierarchy, uint32_t slot, uint64_t line,
                          uint64_t cycle) {
    struct home *home = &hierarchy->home;
    struct directory_entry *entry = &home->entries[slot];
    struct event_list waiting = entry->stalled;
    entry->stalled = (struct event_list){0};
    while (waiting.head) {
        bool still_there = tags_holds(&home->tags, slot, line, TAG_VALID);
        if (still_there && is_busy(entry)) break;
        struct event request = list_take(&hierarchy->context->events, &waiting);
        serve(hierarchy, &request,
              still_there && request.line == line ? slot : tags_search(&home->tags, request.line),
              cycle);
    }
    list_join(&hierarchy->context->events, &entry->stalled, waiting);
}

static void retry_starved(struct hierarchy *hierarchy, uint64_t cycle) {
    struct home *home = &hierarchy->home;
    while (home->starved.head && home->fetches < home->miss_limit) {
        struct event request = list_take(&hierarchy->context->events, &home->starved);
        serve(hierarchy, &request, tags_search(&home->tags, request.line), cycle);
    }
}

static void prefetch(struct hierarchy *hierarchy, const struct event *request, uint64_t cycle) {
    uint64_t wanted[PREFETCH_DEGREE];
    size_t count = prefetch_suggestions(hierarchy, &hierarchy->home.prefetch, request->value,
                                        request->line, wanted);
    for (size_t i = 0; i < count; i++) {
        struct event message = {
            .line = wanted[i], .message = PREFETCH, .node = NODE_HOME, .sender = request->sender};
        if (tags_search(&hierarchy->home.tags, wanted[i]) == NO_SLOT &&
            !array_holds(&hierarchy->home.array, wanted[i]))
            serve(hierarchy, &message, NO_SLOT, cycle);
    }
}

void home_receive(struct hierarchy *hierarchy, const struct event *message) {
    struct home *home = &hierarchy->home;
    uint64_t cycle = after_lookup(hierarchy, message);
    uint32_t slot = tags_search(&home->tags, message->line);
    bool get = message->message <= GET_MODIFIED, fill = message->message == MEMORY_DATA;
    if (get && slot != NO_SLOT) tags_touch(&home->tags, slot);
    if (fill && slot != NO_SLOT) {
        home->fetches--;
        observe_line(hierarchy, level_names[home->level].fill, hierarchy->context->events.now,
                     home->entries[slot].requester, message->line);
    }
    slot = serve(hierarchy, message, slot, cycle);
    if (fill && home->array.values && !home->array.victims_only)
        array_write(hierarchy, message->line, &home->entries[slot]);
    if (slot != NO_SLOT && home->entries[slot].stalled.head && !is_busy(&home->entries[slot]))
        retry_stalled(hierarchy, slot, message->line, cycle);
    /* A directory on its own keeps no entry for a line that no L2 has. */
    if (home->array.values && slot != NO_SLOT && home->entries[slot].state == HOME_Valid) {
        replace(hierarchy, slot, home->entries[slot].requester, cycle);
        tags_set_state(&home->tags, slot, 0);
    }
    if (fill) retry_starved(hierarchy, cycle);
    if (get && home->prefetch.state) prefetch(hierarchy, message, cycle);
}

bool home_warm(struct home *home, uint64_t line, bool write) {
    uint32_t slot = tags_search(&home->tags, line);
    if (slot != NO_SLOT) {
        tags_touch(&home->tags, slot);
        if (write) home->entries[slot].dirty = true;
        return true;
    }
    slot = tags_victim(&home->tags, line);
    if (home->entries[slot].state > HOME_Valid) return false;
    tags_insert(&home->tags, slot, line, TAG_VALID);
    home->entries[slot] = (struct directory_entry){.state = HOME_Valid, .dirty = write};
    return true;
}
