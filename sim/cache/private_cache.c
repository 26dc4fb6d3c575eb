/* The L1 controller: finds a line's state, looks up the rule, and carries it out. A way is chosen
 * when the data arrives, so the tag array holds stable states only. */
#include "sim/cache/parts.h"

/* A line's state, and where it is kept: in a slot, in an MSHR, or for I nowhere. */
struct place {
    uint32_t slot;
    struct mshr *mshr;
    enum l1_state state;
};

static bool is_transient(enum l1_state state) {
    return state > L1_M;
}

static uint32_t *occupancy(struct l1 *l1, enum l1_state state) {
    return state >= L1_MI_A ? &l1->writebacks : &l1->misses;
}

static bool has_free_mshr(const struct l1 *l1) {
    return l1->misses < l1->miss_limit && l1->misses + l1->writebacks < 2 * l1->miss_limit;
}

static struct mshr *find_mshr(const struct l1 *l1, uint64_t line) {
    for (struct mshr *mshr = l1->mshrs; mshr < l1->mshrs + l1->extent; mshr++)
        if (mshr->line == line && mshr->state != L1_I) return mshr;
    return NULL;
}

HOT_INLINE struct place locate(struct l1 *l1, uint64_t line) {
    struct mshr *mshr = find_mshr(l1, line);
    if (mshr) return (struct place){NO_SLOT, mshr, mshr->state};
    uint32_t slot = tags_find(&l1->tags, line);
    return (struct place){slot, NULL, slot == NO_SLOT ? L1_I : tags_state(&l1->tags, slot)};
}

static struct mshr *open_mshr(struct l1 *l1, uint64_t line, enum l1_state state, uint32_t value) {
    uint32_t index = 0;
    while (l1->mshrs[index].state != L1_I) index++;
    if (index >= l1->extent) l1->extent = index + 1;
    ++*occupancy(l1, state);
    l1->mshrs[index] = (struct mshr){.line = line, .value = value, .state = (uint8_t)state};
    return &l1->mshrs[index];
}

static void close_mshr(struct l1 *l1, struct mshr *mshr) {
    --*occupancy(l1, mshr->state);
    mshr->state = L1_I;
    while (l1->extent && l1->mshrs[l1->extent - 1].state == L1_I) l1->extent--;
}

HOT_INLINE void send_messages(struct hierarchy *hierarchy, const struct l1 *l1,
                              const struct l1_rule *rule, const struct event *cause, uint32_t value,
                              uint64_t cycle) {
    struct crossbar_port *port = &hierarchy->crossbar.cores[core_of(l1->node)];
    struct event message = {.line = cause->line, .value = value, .sender = l1->node};
    if (rule->to_requester) {
        message.message = rule->to_requester;
        message.node = cause->requester;
        message.origin = FROM_PEER;
        send_message(hierarchy, port, message, cycle);
    }
    if (rule->to_l2) {
        message.message = rule->to_l2;
        message.node = NODE_L2;
        message.origin = FROM_L2;
        /* A response finds its set in the host's cache already. Sets fill from their first way. */
        if (is_request(rule->to_l2))
            __builtin_prefetch(
                &hierarchy->l2.entries[tags_expect(&hierarchy->l2.tags, cause->line)]);
        if (!carries_data(rule->to_l2)) message.value = cause->value;
        send_message(hierarchy, port, message, cycle);
    }
}

/* Takes the rule for `event`; its messages leave at `cycle`. A line that has become stable is left
 * for the caller to install. Returns NULL if there is no rule. */
HOT_INLINE const struct l1_rule *take_rule(struct hierarchy *hierarchy, struct l1 *l1,
                                           struct place *place, enum l1_event event,
                                           const struct event *cause, uint64_t cycle) {
    const struct l1_rule *rule = &hierarchy->protocol->l1[place->state][event];
    if (UNLIKELY(!rule->defined || observed(hierarchy->context, OBSERVE_COHERENCE))) {
        report_step(
            hierarchy, cause, cause->message ? hierarchy->context->events.now : cycle,
            (struct coherence_step){.event = l1_event_names[event],
                                    .before = l1_state_names[place->state],
                                    .after = rule->defined ? l1_state_names[rule->next] : NULL});
        if (!rule->defined) return NULL;
    }
    uint32_t value = place->mshr              ? place->mshr->value
                     : place->slot != NO_SLOT ? l1->values[place->slot]
                                              : 0;
    send_messages(hierarchy, l1, rule, cause, value, cycle);
    bool transient = is_transient(rule->next);
    if (place->slot != NO_SLOT)
        tags_set_state(&l1->tags, place->slot, transient ? L1_I : rule->next);
    if (transient && !place->mshr)
        place->mshr = open_mshr(l1, cause->line, rule->next, value);
    else if (transient)
        place->mshr->state = rule->next;
    return rule;
}

static void install(struct hierarchy *hierarchy, struct l1 *l1, uint64_t line, enum l1_state state,
                    uint32_t value) {
    uint32_t slot = tags_victim(&l1->tags, line);
    struct place victim = {slot, NULL, tags_state(&l1->tags, slot)};
    if (victim.state != L1_I) {
        if (victim.state == L1_M) count_for(hierarchy, l1->node, COUNT_L1D_WRITEBACKS);
        struct event cause = {.line = tags_key(&l1->tags, slot), .node = l1->node};
        take_rule(hierarchy, l1, &victim, L1_ON_Replace, &cause, hierarchy->context->events.now);
    }
    tags_insert(&l1->tags, slot, line, state);
    l1->values[slot] = value;
}

static void count_access(struct hierarchy *hierarchy, const struct l1 *l1, enum l1_state state,
                         const struct access *access) {
    bool fetch = is_l1i(l1->node);
    if (state == L1_I) {
        count_for(hierarchy, l1->node, fetch ? COUNT_L1I_MISSES : COUNT_L1D_MISSES);
        observe_line(hierarchy, fetch ? OBSERVE_L1I_MISS : OBSERVE_L1D_MISS, access->cycle,
                     l1->node, access->line);
    } else if (state == L1_S) {
        count_for(hierarchy, l1->node, COUNT_L1D_UPGRADES);
    } else if (state < L1_MI_A && !fetch && !access->repeated) {
        count_for(hierarchy, l1->node, COUNT_L1D_MERGES);
    }
}

bool l1_would_hit(const struct hierarchy *hierarchy, struct l1 *l1, uint64_t line, bool write) {
    return hierarchy->protocol->l1[locate(l1, line).state][write ? L1_ON_Store : L1_ON_Load].hit;
}

int l1_access(struct hierarchy *hierarchy, struct l1 *l1, const struct access *access) {
    struct place place = locate(l1, access->line);
    enum l1_event event = access->write ? L1_ON_Store : L1_ON_Load;
    const struct l1_rule *rule = &hierarchy->protocol->l1[place.state][event];
    if (!place.mshr && !rule->hit && !has_free_mshr(l1)) return ACCESS_NO_MSHR;
    /* A hit that changes no state is no step of the protocol: observers do not see it. */
    if (!rule->hit || rule->next != place.state) {
        struct event cause = {.line = access->line, .value = access->pc, .node = l1->node};
        uint64_t cycle = later(access->cycle + l1->latency, hierarchy->context->events.now);
        if (!take_rule(hierarchy, l1, &place, event, &cause, cycle)) return ACCESS_NO_MSHR;
    }
    if (rule->hit) {
        assert(!access->write || rule->next == L1_M);
        /* The access that brought a line in is no reuse of it. */
        if (place.slot != NO_SLOT && !access->repeated) tags_touch(&l1->tags, place.slot);
        return ACCESS_HIT;
    }
    count_access(hierarchy, l1, place.state, access);
    if (place.state == L1_I) place.mshr->demanded = true;
    return (int)(place.mshr - l1->mshrs);
}

void l1_prefetch(struct hierarchy *hierarchy, struct l1 *l1, const struct access *access) {
    uint64_t wanted[PREFETCH_DEGREE],
        cycle = later(access->cycle + l1->latency, hierarchy->context->events.now);
    size_t count = prefetch_suggestions(hierarchy, &l1->prefetch, access->pc, access->line, wanted);
    for (size_t i = 0; i < count && has_free_mshr(l1); i++) {
        struct place place = locate(l1, wanted[i]);
        if (place.state != L1_I) continue;
        struct event cause = {.line = wanted[i], .value = access->pc, .node = l1->node};
        take_rule(hierarchy, l1, &place, L1_ON_Load, &cause, cycle);
        count_for(hierarchy, l1->node,
                  is_l1i(l1->node) ? COUNT_L1I_PREFETCHES : COUNT_L1D_PREFETCHES);
    }
}

static enum l1_event classify(const struct event *message, const struct mshr *mshr) {
    bool complete = !mshr || !mshr->acks;
    switch (message->message) {
    case DATA_SHARED: return L1_ON_DataS;
    case DATA_EXCLUSIVE: return L1_ON_DataE;
    case DATA_MODIFIED: return complete ? L1_ON_DataM : L1_ON_EarlyDataM;
    case GRANT: return complete ? L1_ON_Grant : L1_ON_EarlyGrant;
    case INVALIDATE_ACK: return complete ? L1_ON_LastInvAck : L1_ON_InvAck;
    case PUT_ACK: return L1_ON_PutAck;
    case INVALIDATE: return L1_ON_Inv;
    case FORWARD_SHARED: return L1_ON_FwdGetS;
    case FORWARD_MODIFIED: return L1_ON_FwdGetM;
    default: return L1_ON_Recall;
    }
}

/* A line that finds the core's link busy arrives again when its turn comes. */
static bool must_queue(struct hierarchy *hierarchy, const struct event *message) {
    if (!carries_data(message->message) || message->admitted || hierarchy->instant) return false;
    uint64_t now = hierarchy->context->events.now;
    uint64_t turn = link_take(&hierarchy->crossbar.cores[core_of(message->node)].in, now,
                              hierarchy->crossbar.line_flits);
    if (turn == now) return false;
    struct event again = *message;
    again.admitted = true;
    deliver_at(hierarchy, again, turn);
    return true;
}

static void note_response(struct mshr *mshr, const struct event *message) {
    if (carries_data(message->message)) mshr->value = message->value;
    mshr->acks = (int8_t)(mshr->acks + message->acks - (message->message == INVALIDATE_ACK));
    if (message->origin > mshr->origin) mshr->origin = message->origin;
}

struct release l1_receive(struct hierarchy *hierarchy, const struct event *message) {
    struct release release = {.mshr = -1, .node = message->node};
    if (must_queue(hierarchy, message)) return release;
    struct l1 *l1 = &hierarchy->l1s[message->node];
    struct place place = locate(l1, message->line);
    uint64_t cycle = hierarchy->context->events.now;
    if (is_probe(message->message)) {
        cycle += l1->latency;
    } else if (place.mshr) {
        note_response(place.mshr, message);
    }
    const struct l1_rule *rule =
        take_rule(hierarchy, l1, &place, classify(message, place.mshr), message, cycle);
    if (!rule || !place.mshr || is_transient(rule->next)) return release;

    release.mshr = (int)(place.mshr - l1->mshrs);
    release.origin = place.mshr->origin;
    if (place.mshr->demanded)
        observe_line(hierarchy, is_l1i(l1->node) ? OBSERVE_L1I_FILL : OBSERVE_L1D_FILL, cycle,
                     l1->node, message->line);
    close_mshr(l1, place.mshr);
    if (rule->next != L1_I) install(hierarchy, l1, message->line, rule->next, place.mshr->value);
    return release;
}
