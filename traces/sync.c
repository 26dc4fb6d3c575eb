#include "traces/replay.h"

#include <inttypes.h>

void sync_enqueue(struct trace_replay *replay, uint32_t number) {
    struct replay_object *object = &replay->objects[replay->threads[number].event.object];
    replay->threads[number].phase = PHASE_QUEUED;
    replay->threads[number].next = 0;
    *(object->last ? &replay->threads[object->last - 1].next : &object->first) = number + 1;
    object->last = number + 1;
    replay->idle++;
}

/* Takes the waiter after `before` off the queue. */
static void release(struct trace_replay *replay, struct source_call *call,
                    struct replay_object *object, uint32_t before, enum phase phase) {
    uint32_t *link = before ? &replay->threads[before - 1].next : &object->first;
    uint32_t number = *link - 1;
    *link = replay->threads[number].next;
    if (!*link) object->last = before;
    replay->threads[number].phase = phase;
    replay->idle--;
    call_wake(call, number);
}

static bool first_wants(const struct trace_replay *replay, const struct replay_object *object,
                        enum event_kind kind) {
    return object->first && replay->threads[object->first - 1].event.kind == kind;
}

static void unlock(struct trace_replay *replay, struct source_call *call,
                   struct replay_object *object) {
    if (object->holder == call->thread + 1)
        object->holder = 0;
    else if (object->count)
        object->count--;
    if (object->holder || object->count) return;
    if (first_wants(replay, object, EVENT_LOCK))
        release(replay, call, object, 0, PHASE_RETRYING);
    else
        while (first_wants(replay, object, EVENT_READ_LOCK))
            release(replay, call, object, 0, PHASE_RETRYING);
}

static void signal_waiters(struct trace_replay *replay, struct source_call *call,
                           struct replay_object *object) {
    object->count++;
    for (uint32_t before = 0, link = object->first; link;) {
        const struct replay_thread *waiter = &replay->threads[link - 1];
        if (waiter->event.value <= object->count)
            release(replay, call, object, before, PHASE_RUNNING);
        else
            before = link;
        link = waiter->next;
    }
}

/* False if the thread has to wait. */
static bool attempt(struct trace_replay *replay, struct source_call *call,
                    struct trace_event event) {
    struct replay_object *object = &replay->objects[event.object];
    switch (event.kind) {
    case EVENT_LOCK:
    case EVENT_READ_LOCK:
        if (object->holder || (event.kind == EVENT_LOCK && object->count)) return false;
        if (event.kind == EVENT_LOCK)
            object->holder = call->thread + 1;
        else
            object->count++;
        call_note_lock(call, replay->trace->objects[event.object].address);
        return true;
    case EVENT_UNLOCK: unlock(replay, call, object); return true;
    case EVENT_BARRIER:
        if (++object->count < event.value) return false;
        object->count = 0;
        while (object->first) release(replay, call, object, 0, PHASE_RUNNING);
        return true;
    case EVENT_SIGNAL: signal_waiters(replay, call, object); return true;
    default: return object->count >= event.value;
    }
}

void sync_perform(struct trace_replay *replay, struct source_call *call) {
    struct replay_thread *thread = &replay->threads[call->thread];
    if (attempt(replay, call, thread->event))
        thread->phase = PHASE_RUNNING;
    else
        sync_enqueue(replay, call->thread);
}

void sync_follow(struct trace_replay *replay, uint32_t number) {
    struct replay_thread *thread = &replay->threads[number];
    struct replay_thread *leader = &replay->threads[thread->event.object];
    thread->phase = PHASE_RUNNING;
    if (leader->passed >= thread->event.value) return;
    if (!leader->awaited || thread->event.value < leader->awaited)
        leader->awaited = thread->event.value;
    thread->phase = PHASE_FOLLOWING;
    replay->idle++;
}

void sync_release_followers(struct trace_replay *replay, struct source_call *call) {
    struct replay_thread *leader = &replay->threads[call->thread];
    if (!leader->awaited || leader->passed < leader->awaited) return;
    leader->awaited = 0;
    for (uint32_t i = 0; i < replay->source.first_threads; i++) {
        const struct replay_thread *thread = &replay->threads[i];
        if (thread->phase != PHASE_FOLLOWING || thread->event.object != call->thread) continue;
        replay->idle--;
        sync_follow(replay, i);
        if (thread->phase == PHASE_RUNNING) call_wake(call, i);
    }
}

/* The wait that misses the fewest signals is the least harmful to cut short; a lock is the most. */
static uint64_t harm_of_release(const struct trace_replay *replay,
                                const struct replay_thread *thread) {
    if (thread->phase == PHASE_FOLLOWING) return 0;
    if (thread->event.kind == EVENT_WAIT)
        return thread->event.value - replay->objects[thread->event.object].count;
    return thread->event.kind == EVENT_BARRIER ? UINT64_MAX - 1 : UINT64_MAX;
}

/* A new order of locks can leave a thread waiting, lock in hand, for one that needs that lock. The
 * program would have taken another path then, which a recording cannot. */
void sync_avoid_deadlock(struct trace_replay *replay, struct source_call *call) {
    const struct trace_facts *facts = &replay->trace->facts;
    if (!facts->recorded || replay->idle < facts->threads) return;
    const struct replay_thread *chosen = NULL;
    for (uint32_t i = 0; i < facts->threads; i++) {
        const struct replay_thread *thread = &replay->threads[i];
        if ((thread->phase == PHASE_QUEUED || thread->phase == PHASE_FOLLOWING) &&
            (!chosen || harm_of_release(replay, thread) < harm_of_release(replay, chosen)))
            chosen = thread;
    }
    if (!chosen) return;
    replay_note_forced(replay, 1);
    if (chosen->phase == PHASE_FOLLOWING) {
        uint32_t number = (uint32_t)(chosen - replay->threads);
        replay->threads[number].phase = PHASE_RUNNING;
        replay->idle--;
        call_wake(call, number);
        return;
    }
    struct replay_object *object = &replay->objects[chosen->event.object];
    uint32_t before = 0;
    for (uint32_t link = object->first; &replay->threads[link - 1] != chosen;) {
        before = link;
        link = replay->threads[link - 1].next;
    }
    if (chosen->event.kind == EVENT_BARRIER && object->count) object->count--;
    release(replay, call, object, before, PHASE_RUNNING);
}

void sync_describe_wait(const struct source *source, uint32_t thread, struct buffer *text) {
    const struct trace_replay *replay = (const struct trace_replay *)source;
    struct trace_event event = replay->threads[thread].event;
    if (replay->threads[thread].phase == PHASE_FOLLOWING) {
        buffer_print(text,
                     "waits for thread %" PRIu32 ", which has run %" PRIu64 " of %" PRIu64
                     " instructions",
                     event.object, replay->threads[event.object].passed, event.value);
        return;
    }
    if (replay->threads[thread].phase != PHASE_QUEUED) {
        buffer_print(text, "sleeps");
        return;
    }
    const struct object *object = &replay->trace->objects[event.object];
    const struct replay_object *state = &replay->objects[event.object];
    const char *verb = event.kind == EVENT_BARRIER ? "waits at barrier"
                       : event.kind == EVENT_WAIT  ? "waits on"
                                                   : "waits for lock";
    buffer_print(text, "%s '%s'", verb, object_label(object).text);
    if (event.kind == EVENT_BARRIER || event.kind == EVENT_WAIT)
        buffer_print(text, ", which has had %" PRIu64 " of %" PRIu64 " %s", state->count,
                     event.value, event.kind == EVENT_WAIT ? "signals" : "arrivals");
    else if (state->holder)
        buffer_print(text, ", held by thread %" PRIu32, state->holder - 1);
    else
        buffer_print(text, ", held by %" PRIu64 " reading", state->count);
}
