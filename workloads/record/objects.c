/* The locks, barriers and signals of the program being recorded, and who waits for which. */
#include "base/allocate.h"
#include "workloads/record/parts.h"

/* Past the limit any object will do, since the recording then fails. */
static uint32_t object_at(struct recorder *recorder, enum object_use use, uint64_t address) {
    const uint64_t *known = map_find(&recorder->by_address[use], address);
    if (known) return (uint32_t)*known;
    recorder->too_many_objects |= recorder->trace->object_count == OBJECT_LIMIT;
    if (recorder->too_many_objects) return 0;
    uint32_t object = trace_add_object(recorder->trace, NULL, address);
    *map_insert(&recorder->by_address[use], address) = object;
    RESERVE(recorder->objects, recorder->object_room, (size_t)object + 1);
    recorder->objects[object] = (struct recorded_object){0};
    return object;
}

bool is_object(const struct recorder *recorder, uint64_t address) {
    return map_find(&recorder->by_address[USE_LOCK], address) ||
           map_find(&recorder->by_address[USE_SIGNAL], address);
}

static uint64_t holding(uint32_t object, uint32_t thread) {
    return (uint64_t)object * THREAD_LIMIT + thread;
}

/* Only the outermost taking of a recursive lock is an event. */
void note_lock(struct recorder *recorder, struct recorded_thread *thread, enum event_kind kind,
               uint64_t address) {
    if (recorder->phase != RECORDING) return;
    uint32_t object = object_at(recorder, USE_LOCK, address);
    recorder->objects[object].holder = kind == EVENT_LOCK ? thread->number + 1 : 0;
    if (++*map_insert(&recorder->held, holding(object, thread->number)) == 1)
        calls_add_event(recorder, thread, (struct trace_event){kind, object, 0});
}

/* A lock from before the recording is not in the trace. Some programs unlock another thread's. */
void note_unlock(struct recorder *recorder, struct recorded_thread *thread, uint64_t address) {
    const uint64_t *known = map_find(&recorder->by_address[USE_LOCK], address);
    if (!known) return;
    uint32_t object = (uint32_t)*known, holder = recorder->objects[object].holder;
    if (holder) thread = recorder->threads[holder - 1];
    uint64_t *depth = map_find(&recorder->held, holding(object, thread->number));
    if (!depth || --*depth) return;
    map_remove(&recorder->held, holding(object, thread->number));
    calls_add_event(recorder, thread, (struct trace_event){EVENT_UNLOCK, object, 0});
}

void unlock_all(struct recorder *recorder) {
    for (size_t i = 0; i < recorder->held.room; i++) {
        const struct map_entry *entry = &recorder->held.entries[i];
        if (entry->used)
            calls_add_event(
                recorder, recorder->threads[entry->key % THREAD_LIMIT],
                (struct trace_event){EVENT_UNLOCK, (uint32_t)(entry->key / THREAD_LIMIT), 0});
    }
    map_free(&recorder->held);
}

void note_waiter(struct recorder *recorder, struct recorded_thread *thread, uint64_t address) {
    thread->awaited = address;
    thread->ticket = recorder->tickets++;
}

static struct recorded_thread *oldest_waiter(const struct recorder *recorder, uint64_t address) {
    struct recorded_thread *oldest = NULL;
    for (size_t i = 0; address && i < recorder->thread_count; i++) {
        struct recorded_thread *thread = recorder->threads[i];
        if (thread->awaited == address && (!oldest || thread->ticket < oldest->ticket))
            oldest = thread;
    }
    return oldest;
}

bool has_waiter(const struct recorder *recorder, uint64_t address) {
    return oldest_waiter(recorder, address) != NULL;
}

/* Events are added only once all have come, so that the trace has no half-filled barrier. */
void note_arrival(struct recorder *recorder, struct recorded_thread *thread, uint64_t barrier,
                  uint64_t parties) {
    note_waiter(recorder, thread, barrier);
    uint64_t arrived = 0;
    for (size_t i = 0; i < recorder->thread_count; i++)
        arrived += recorder->threads[i]->awaited == barrier;
    for (size_t i = 0; arrived >= parties && i < recorder->thread_count; i++) {
        struct recorded_thread *waiter = recorder->threads[i];
        if (waiter->awaited != barrier) continue;
        waiter->awaited = 0;
        if (recorder->phase == RECORDING)
            calls_add_event(recorder, waiter,
                            (struct trace_event){
                                EVENT_BARRIER, object_at(recorder, USE_BARRIER, barrier), arrived});
    }
}

void note_signal(struct recorder *recorder, struct recorded_thread *thread, uint64_t address,
                 uint64_t most) {
    if (recorder->phase == RECORDING) {
        uint32_t object = object_at(recorder, USE_SIGNAL, address);
        recorder->objects[object].signals++;
        calls_add_event(recorder, thread, (struct trace_event){EVENT_SIGNAL, object, 0});
    }
    for (struct recorded_thread *waiter = NULL; most && (waiter = oldest_waiter(recorder, address));
         most--) {
        waiter->awaited = 0;
        waiter->asleep = false;
        note_wait(recorder, waiter, address, 0);
    }
}

void note_wait(struct recorder *recorder, struct recorded_thread *thread, uint64_t address,
               uint64_t spare) {
    const uint64_t *known = map_find(&recorder->by_address[USE_SIGNAL], address);
    uint64_t signals = known ? recorder->objects[*known].signals : 0;
    if (signals > spare)
        calls_add_event(recorder, thread,
                        (struct trace_event){EVENT_WAIT, (uint32_t)*known, signals - spare});
}

void note_sleep(struct recorder *recorder, struct recorded_thread *thread, uint64_t nanoseconds) {
    if (nanoseconds > TRACE_DELAY_LIMIT) nanoseconds = TRACE_DELAY_LIMIT;
    if (nanoseconds)
        calls_add_event(recorder, thread, (struct trace_event){EVENT_SLEEP, 0, nanoseconds});
}
