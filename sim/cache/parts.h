/* How the parts of the hierarchy call each other. */
#pragma once
#include "sim/cache/hierarchy.h"

static inline uint32_t core_of(uint8_t node) {
    return node / 2U;
}

static inline bool is_l1i(uint8_t node) {
    return node % 2;
}

static inline void count_for(struct hierarchy *hierarchy, uint8_t node, enum counter counter) {
    hierarchy->context->counters.core[core_of(node)][counter]++;
}

static inline void observe_line(const struct hierarchy *hierarchy, enum observation_kind kind,
                                uint64_t cycle, uint8_t node, uint64_t line) {
    observe(hierarchy->context, kind, cycle, core_of(node), line << hierarchy->line_shift);
}

/* Hands over a message that will arrive at `cycle`. */
HOT_INLINE void deliver_at(struct hierarchy *hierarchy, struct event message, uint64_t cycle) {
    struct event_queue *events = &hierarchy->context->events;
    message.kind = message.node == NODE_L2 ? EVENT_TO_L2 : EVENT_TO_L1;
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
    deliver_at(hierarchy, message, arrival);
}

/* Tells the observer of a rule taken, or breaks the run if `step.after` is NULL: there is none. */
void report_step(struct hierarchy *hierarchy, const struct event *cause, uint64_t cycle,
                 struct coherence_step step);
/* The suggestions that lie in the page of `line`. */
size_t prefetch_suggestions(const struct hierarchy *hierarchy, const struct prefetch_unit *unit,
                            uint32_t pc, uint64_t line, uint64_t wanted[PREFETCH_DEGREE]);

void memory_read(struct hierarchy *hierarchy, uint64_t line);
void memory_write(struct hierarchy *hierarchy, uint64_t line, uint32_t value);
