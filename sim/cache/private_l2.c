/* Between a core's L1s and its own L2, which includes them and speaks for them to the home. The L2
 * acts at the end of its access time, and fills the L1 in that same moment. So no line is ever on
 * its way between the two, and they need no protocol. Write-backs and probes of the L1s take no
 * time beyond the L2's own. */
#include "sim/cache/parts.h"

void l2_send_miss(struct hierarchy *hierarchy, struct event miss, uint64_t cycle) {
    assert(miss.message == GET_SHARED || miss.message == GET_MODIFIED);
    struct private_cache *l2 = requester_at(hierarchy, miss.sender);
    if (!hierarchy->instant)
        cycle = link_take(&l2->link_free, cycle, hierarchy->crossbar.line_flits);
    miss.kind = EVENT_L1_MISS;
    deliver_at(hierarchy, miss, cycle + l2->latency);
}

void l2_take_back(struct hierarchy *hierarchy, struct private_cache *l1, uint64_t line,
                  enum cache_state most) {
    struct line_place place = cache_locate(l1, line);
    if (place.state == CACHE_SM_AD && most == CACHE_I) place.mshr->state = CACHE_IM_AD;
    if (place.slot == NO_SLOT) return;
    if (place.state == CACHE_M) {
        struct private_cache *l2 = requester_at(hierarchy, l1->node);
        uint32_t slot = tags_find(&l2->tags, line);
        assert(slot != NO_SLOT && tags_state(&l2->tags, slot) >= CACHE_E);
        tags_set_state(&l2->tags, slot, CACHE_M);
        l2->values[slot] = l1->values[place.slot];
    }
    tags_set_state(&l1->tags, place.slot, most);
}

void l2_take_back_all(struct hierarchy *hierarchy, const struct private_cache *l2, uint64_t line,
                      enum cache_state most) {
    l2_take_back(hierarchy, &hierarchy->l1s[l2->node], line, most);
    l2_take_back(hierarchy, &hierarchy->l1s[l2->node + 1], line, most);
}

/* The L2 has the line with the permission that the L1 asked for. */
static struct release fill_l1(struct hierarchy *hierarchy, struct private_cache *l2,
                              const struct event *miss) {
    struct private_cache *l1 = &hierarchy->l1s[miss->sender],
                         *sibling = &hierarchy->l1s[miss->sender ^ 1];
    bool write = miss->message == GET_MODIFIED;
    l2_take_back(hierarchy, sibling, miss->line, write ? CACHE_I : CACHE_S);
    struct line_place source = cache_locate(l2, miss->line);
    bool exclusive = l1->level == LEVEL_L1D &&
                     (source.state == CACHE_E || source.state == CACHE_M) &&
                     tags_find(&sibling->tags, miss->line) == NO_SLOT;
    assert(exclusive || !write);
    struct mshr *mshr = cache_locate(l1, miss->line).mshr;
    assert(mshr);
    mshr->value = value_at(l2, source);
    mshr->origin = miss->origin;
    return cache_fill(hierarchy, l1, mshr, write ? CACHE_M : exclusive ? CACHE_E : CACHE_S);
}

struct release l2_take_miss(struct hierarchy *hierarchy, const struct event *miss) {
    struct private_cache *l2 = requester_at(hierarchy, miss->sender);
    struct access_origin origin = request_origin(hierarchy, &hierarchy->l1s[miss->sender], miss);
    struct access access = {.line = miss->line,
                            .cycle = hierarchy->context->events.now,
                            .pc = origin.pc,
                            .metadata = origin.metadata,
                            .type = origin.type,
                            .write = miss->message == GET_MODIFIED,
                            .repeated = miss->admitted};
    int result = cache_access(hierarchy, l2, &access);
    if (l2->modules.prefetches && !access.repeated) cache_prefetch(hierarchy, l2, &access);
    if (result == ACCESS_HIT) return fill_l1(hierarchy, l2, miss);
    struct event waiter = *miss;
    waiter.admitted = true;
    waiter.starved = result == ACCESS_NO_MSHR;
    list_append(&hierarchy->context->events, &l2->waiting, waiter);
    return (struct release){.mshr = -1};
}

/* They come again in this cycle, before any probe for the line can: the home is busy with it until
 * the Unblock has arrived. */
void l2_retry_misses(struct hierarchy *hierarchy, struct private_cache *l2, uint64_t line,
                     uint8_t origin) {
    struct event_queue *events = &hierarchy->context->events;
    struct event_list all = l2->waiting;
    l2->waiting = (struct event_list){0};
    while (all.head) {
        struct event miss = list_take(events, &all);
        if (miss.line == line && origin > miss.origin) miss.origin = origin;
        if (miss.line == line || miss.starved)
            deliver_at(hierarchy, miss, events->now);
        else
            list_append(events, &l2->waiting, miss);
    }
}
