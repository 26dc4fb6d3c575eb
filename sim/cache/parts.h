/* How the parts of the hierarchy call each other. */
#pragma once
#include "sim/cache/hierarchy.h"

/* What a level is called, and what it counts and reports. */
struct level_names {
    const char *name;
    enum counter misses, prefetches, writebacks;
    enum observation_kind miss, fill;
};
extern const struct level_names level_names[];

static inline uint32_t core_of(uint8_t node) {
    return node / 2U;
}

static inline bool is_l1i(uint8_t node) {
    return node % 2;
}

static inline void count_for(struct hierarchy *hierarchy, uint8_t node, enum counter counter) {
    hierarchy->context->counters.core[core_of(node)][counter]++;
}

/* For the counts that a profile traces to their instruction and line. */
static inline void count_line(struct hierarchy *hierarchy, uint8_t node, enum counter counter,
                              uint32_t pc, uint64_t line) {
    const struct observer *observer = &hierarchy->context->observer;
    count_for(hierarchy, node, counter);
    if (UNLIKELY(observer->count))
        observer->count(observer->context, core_of(node), counter, pc,
                        line << hierarchy->line_shift);
}

static inline void observe_line(const struct hierarchy *hierarchy, enum observation_kind kind,
                                uint64_t cycle, uint8_t node, uint64_t line) {
    observe(hierarchy->context, kind, cycle, core_of(node), line << hierarchy->line_shift);
}

/* The cache that speaks to the home as `node`. */
HOT_INLINE struct private_cache *requester_at(const struct hierarchy *hierarchy, uint8_t node) {
    return hierarchy->l2s ? &hierarchy->l2s[core_of(node)] : &hierarchy->l1s[node];
}

HOT_INLINE bool is_behind_l2(const struct hierarchy *hierarchy, const struct private_cache *cache) {
    return hierarchy->l2s && cache->level != LEVEL_L2;
}

/* Hands over a message that will arrive at `cycle`. */
HOT_INLINE void deliver_at(struct hierarchy *hierarchy, struct event message, uint64_t cycle) {
    struct event_queue *events = &hierarchy->context->events;
    uint32_t index = events_store(events, message);
    hierarchy->messages_in_flight++;
    if (UNLIKELY(hierarchy->instant))
        list_link(events, &hierarchy->instant_messages, index);
    else
        events_schedule(events, cycle, index);
}

uint64_t jittered(struct hierarchy *hierarchy, enum message message, uint8_t sender,
                  uint64_t arrival);

/* Puts a message on the crossbar at `cycle`. */
HOT_INLINE void send_message(struct hierarchy *hierarchy, struct crossbar_port *from,
                             struct event message, uint64_t cycle) {
    bool queues = carries_data(message.message) && !hierarchy->instant;
    uint64_t arrival = crossbar_cross(&hierarchy->crossbar, from, cycle, queues);
    if (UNLIKELY(hierarchy->jitter))
        arrival = jittered(hierarchy, message.message, message.sender, arrival);
    message.kind = message.node == NODE_HOME ? EVENT_TO_HOME : EVENT_TO_CACHE;
    deliver_at(hierarchy, message, arrival);
}

/* Tells the observer of a rule taken, or breaks the run if `step.after` is NULL: there is none. */
void report_step(struct hierarchy *hierarchy, const struct event *cause, uint64_t cycle,
                 struct coherence_step step);

/* A private cache (private_cache.c). */

/* A line's state, and where it is kept: in a slot, in an MSHR, or for I nowhere. */
struct line_place {
    uint32_t slot;
    struct mshr *mshr;
    enum cache_state state;
};

HOT_INLINE struct line_place cache_locate(struct private_cache *cache, uint64_t line) {
    for (struct mshr *mshr = cache->mshrs; mshr < cache->mshrs + cache->extent; mshr++)
        if (mshr->line == line && mshr->state != CACHE_I)
            return (struct line_place){NO_SLOT, mshr, mshr->state};
    uint32_t slot = tags_find(&cache->tags, line);
    return (struct line_place){slot, NULL,
                               slot == NO_SLOT ? CACHE_I : tags_state(&cache->tags, slot)};
}

HOT_INLINE uint32_t value_at(const struct private_cache *cache, struct line_place place) {
    if (place.mshr) return place.mshr->value;
    return place.slot != NO_SLOT ? cache->values[place.slot] : 0;
}

/* Frees the MSHR, and gives its line a way unless `state` is I. */
struct release cache_fill(struct hierarchy *hierarchy, struct private_cache *cache,
                          struct mshr *mshr, enum cache_state state);

/* Why `cache`, which has an MSHR open for the request, sent it. */
struct access_origin request_origin(const struct hierarchy *hierarchy, struct private_cache *cache,
                                    const struct event *request);
/* False if it needs an MSHR, and no more than `reserved` are free. */
bool cache_take_prefetch(struct hierarchy *hierarchy, struct private_cache *cache,
                         const struct queued_prefetch *prefetch, uint64_t cycle, uint32_t reserved);

/* Between the L1s and a private L2 (private_l2.c). */

/* Sends a GET_SHARED or GET_MODIFIED that leaves its L1 at `cycle`. */
void l2_send_miss(struct hierarchy *hierarchy, struct event miss, uint64_t cycle);
/* Leaves the L1 with the line in state `most`, S or I, and the L2 with what the L1 wrote. */
void l2_take_back(struct hierarchy *hierarchy, struct private_cache *l1, uint64_t line,
                  enum cache_state most);
/* The same for both of the L2's L1s. */
void l2_take_back_all(struct hierarchy *hierarchy, const struct private_cache *l2, uint64_t line,
                      enum cache_state most);
/* The L2 has freed the MSHR of `line`. */
void l2_retry_misses(struct hierarchy *hierarchy, struct private_cache *l2, uint64_t line,
                     uint8_t origin);

/* The home (home.c), and the lines of one that is not inclusive (data_array.c). */

/* Warms without messages. False, and nothing done, if a private cache holds the victim. */
bool home_warm(struct home *home, uint64_t line, bool write);

/* False if it needs an MSHR, and none is free. */
bool home_take_prefetch(struct hierarchy *hierarchy, const struct queued_prefetch *prefetch,
                        uint64_t cycle);

/* The tags that the home's modules work on. */
static inline struct tags *home_lines(struct home *home) {
    return home->array.values ? &home->array.tags : &home->tags;
}

static inline bool array_holds(const struct data_array *array, uint64_t line) {
    return array->values && tags_search(&array->tags, line) != NO_SLOT;
}

/* Gives the line, if it is there, to its new directory entry. */
void array_read(struct data_array *array, uint64_t line, struct directory_entry *entry);
void array_write(struct hierarchy *hierarchy, uint64_t line, const struct directory_entry *entry,
                 struct access_origin *origin);

/* See struct varisim_occupancy. */
double memory_busy(struct hierarchy *hierarchy);
void memory_read(struct hierarchy *hierarchy, uint64_t line);
void memory_write(struct hierarchy *hierarchy, uint64_t line, uint32_t value);
