#include "experiments/profile/follow/locks.h"

#include "base/allocate.h"
#include "sim/common/numbers.h"
#include "traces/replay_sync.h"

struct sync_event {
    struct sync_call call;
    bool returns, succeeded;
};

struct lock_waiter {
    struct sync_call call;
    uint32_t lock, mutex; /* records; `lock` changes to `mutex` if a woken waiter blocks on that */
    bool in_call, awaits_atomic, contended;
    uint64_t since; /* the cycle of its first atomic, or NEVER */
    uint64_t takings_before;
};

void locks_note_call(struct lock_tracker *tracker, struct sync_call call) {
    RESERVE(tracker->events, tracker->event_room, tracker->event_count + 1);
    tracker->events[tracker->event_count++] = (struct sync_event){.call = call};
}

void locks_note_return(struct lock_tracker *tracker, bool succeeded) {
    RESERVE(tracker->events, tracker->event_room, tracker->event_count + 1);
    tracker->events[tracker->event_count++] =
        (struct sync_event){.returns = true, .succeeded = succeeded};
}

static uint32_t record_for(struct lock_tracker *tracker, uint32_t process, uint64_t address,
                           enum sync_kind kind, const char *name) {
    const struct data_namer *namer = tracker->namer;
    uint64_t *slot = map_insert(&tracker->ids, in_process(process, address));
    if (!*slot) {
        RESERVE(tracker->locks, tracker->room, tracker->count + 1);
        tracker->locks[tracker->count++] = (struct lock_record){
            .name = name ? code_name(namer->code, "%s%s", namer->processes[process].prefix, name)
                         : data_namer_label(namer, process,
                                            data_namer_find(namer, process, address), address),
            .kind = kind};
        *slot = tracker->count;
    }
    struct lock_record *lock = &tracker->locks[*slot - 1];
    if (lock->kind == SYNC_FUTEX || kind == SYNC_RWLOCK) lock->kind = kind;
    return (uint32_t)*slot - 1;
}

static struct lock_caller *caller_in(struct lock_record *lock, const struct code_place *place) {
    for (size_t i = 0; i < lock->caller_count; i++)
        if (lock->callers[i].place == place) return &lock->callers[i];
    RESERVE(lock->callers, lock->caller_room, lock->caller_count + 1);
    lock->callers[lock->caller_count] = (struct lock_caller){.place = place};
    return &lock->callers[lock->caller_count++];
}

static uint64_t time_in_window(const struct lock_tracker *tracker, uint64_t since, uint64_t now) {
    return now - earlier(now, later(since, tracker->start));
}

static void add_waiting(struct lock_tracker *tracker, struct lock_waiter *waiter, uint64_t now) {
    struct lock_record *lock = &tracker->locks[waiter->lock];
    uint64_t time = waiter->contended ? time_in_window(tracker, waiter->since, now) : 0;
    lock->waiting += time;
    caller_in(lock, waiter->call.caller)->waiting += time;
    waiter->since = now;
}

static void release(struct lock_tracker *tracker, struct lock_record *lock, uint64_t now) {
    if (!lock->holds || --lock->holds) return;
    lock->holding += time_in_window(tracker, lock->held_since, now);
    lock->owner = 0;
}

static void count_acquisition(struct lock_record *lock, const struct code_place *caller,
                              bool contended) {
    lock->acquisitions++;
    lock->contended += contended;
    caller_in(lock, caller)->acquisitions++;
}

/* `owner` is 1 + a thread, or 0 for a reader. */
static void take(struct lock_tracker *tracker, struct lock_record *lock, uint32_t owner,
                 uint64_t now) {
    /* A holder that has yet to return from its release holds it no longer. */
    while (lock->holds && lock->owner != owner) release(tracker, lock, now);
    if (!lock->holds++) lock->held_since = now;
    lock->owner = owner;
    lock->exclusive_takings += owner != 0;
}

static void pass_first_atomic(struct lock_tracker *tracker, struct lock_waiter *waiter,
                              uint32_t thread, uint64_t now) {
    struct lock_record *lock = &tracker->locks[waiter->lock],
                       *mutex = &tracker->locks[waiter->mutex];
    enum sync_operation operation = waiter->call.operation;
    bool own = lock->owner == thread + 1;
    if (waiter->since != NEVER) return;
    waiter->since = now;
    waiter->takings_before = lock->exclusive_takings;
    waiter->contended = lock->holds && !own && (operation == SYNC_TAKE || lock->owner);
    if (operation == SYNC_RELEASE && (own || !lock->owner)) release(tracker, lock, now);
    if (waiter->call.mutex && mutex->owner == thread + 1) release(tracker, mutex, now);
}

static void begin_call(struct lock_tracker *tracker, struct lock_waiter *waiter, uint32_t process,
                       struct sync_call call) {
    *waiter = (struct lock_waiter){.call = call, .in_call = true, .since = NEVER};
    waiter->mutex = waiter->lock = record_for(tracker, process, call.object, call.kind, call.name);
    if (call.mutex) waiter->mutex = record_for(tracker, process, call.mutex, SYNC_MUTEX, NULL);
}

static void end_call(struct lock_tracker *tracker, struct lock_waiter *waiter, uint32_t thread,
                     bool succeeded, uint64_t now) {
    if (!waiter->in_call) return;
    pass_first_atomic(tracker, waiter, thread, now);
    waiter->in_call = false;
    enum sync_operation operation = waiter->call.operation;
    struct lock_record *lock = &tracker->locks[waiter->lock];
    if (operation == SYNC_RELEASE) return;
    waiter->contended |=
        operation != SYNC_AWAIT && lock->exclusive_takings != waiter->takings_before;
    add_waiting(tracker, waiter, now);
    if (operation != SYNC_AWAIT && !succeeded) return;
    count_acquisition(lock, waiter->call.caller, waiter->contended);
    if (operation != SYNC_AWAIT) take(tracker, lock, operation == SYNC_TAKE ? thread + 1 : 0, now);
    if (!waiter->call.mutex) return;
    struct lock_record *mutex = &tracker->locks[waiter->mutex];
    if (mutex != lock) count_acquisition(mutex, waiter->call.caller, false);
    take(tracker, mutex, thread + 1, now);
}

static void block(struct lock_tracker *tracker, struct lock_waiter *waiter, uint32_t thread,
                  const struct source_call *call, const struct code_place *last) {
    bool of_threads =
        call->wait == WAIT_LOCK || call->wait == WAIT_BARRIER || call->wait == WAIT_CONDITION;
    if (!waiter->in_call && of_threads && call->wait_object)
        begin_call(tracker, waiter, call->process,
                   (struct sync_call){SYNC_AWAIT, SYNC_FUTEX, call->wait_object, .caller = last});
    if (!waiter->in_call) return;
    pass_first_atomic(tracker, waiter, thread, call->cycle);
    if (call->wait_object == waiter->call.mutex && waiter->lock != waiter->mutex) {
        waiter->contended = true;
        add_waiting(tracker, waiter, call->cycle);
        count_acquisition(&tracker->locks[waiter->lock], waiter->call.caller, true);
        waiter->lock = waiter->mutex;
    }
    waiter->contended = true;
}

/* A trace's operation is one atomic, which the replay repeats after each wait for a lock. */
static void follow_trace(struct lock_tracker *tracker, struct lock_waiter *waiter, uint32_t thread,
                         const struct source_call *call, bool tried,
                         const struct code_place *last) {
    static const struct sync_call calls[] = {
        [EVENT_LOCK] = {.operation = SYNC_TAKE, .kind = SYNC_MUTEX},
        [EVENT_READ_LOCK] = {.operation = SYNC_SHARE, .kind = SYNC_RWLOCK},
        [EVENT_UNLOCK] = {.operation = SYNC_RELEASE, .kind = SYNC_MUTEX},
        [EVENT_BARRIER] = {.operation = SYNC_AWAIT, .kind = SYNC_BARRIER},
        [EVENT_WAIT] = {.operation = SYNC_AWAIT, .kind = SYNC_CONDITION}};
    if (tried || waiter->call.operation == SYNC_AWAIT)
        end_call(tracker, waiter, thread, true, call->cycle);
    struct replayed_operation next;
    if (!replay_operation_of(tracker->namer->processes[call->process].source, call->thread,
                             &next) ||
        next.kind == EVENT_SIGNAL || (waiter->in_call && waiter->call.object == next.address))
        return;
    struct sync_call begun = calls[next.kind];
    begun.object = next.address;
    begun.name = next.name;
    begun.caller = last;
    begin_call(tracker, waiter, call->process, begun);
}

void locks_follow(struct lock_tracker *tracker, uint32_t thread, const struct source_call *call,
                  enum source_step step, const struct code_place *last) {
    RESERVE(tracker->threads, tracker->thread_room, (size_t)thread + 1);
    while (tracker->thread_count <= thread)
        tracker->threads[tracker->thread_count++] = (struct lock_waiter){0};
    struct lock_waiter *waiter = &tracker->threads[thread];
    bool tried = waiter->in_call && waiter->awaits_atomic;
    if (tried) pass_first_atomic(tracker, waiter, thread, call->cycle);
    if (step == STEP_BLOCK) {
        /* A trace's thread may go from one operation straight to sleep. */
        if (tried && !call->wait_object) end_call(tracker, waiter, thread, true, call->cycle);
        block(tracker, waiter, thread, call, last);
    } else if (!tracker->namer->processes[call->process].is_program) {
        follow_trace(tracker, waiter, thread, call, tried, last);
    } else if (waiter->call.kind == SYNC_FUTEX) {
        end_call(tracker, waiter, thread, true, call->cycle);
    }
    for (size_t i = 0; i < tracker->event_count; i++) {
        const struct sync_event *event = &tracker->events[i];
        if (event->returns)
            end_call(tracker, waiter, thread, event->succeeded, call->cycle);
        else
            begin_call(tracker, waiter, call->process, event->call);
    }
    tracker->event_count = 0;
    waiter->awaits_atomic = call->uop_count && call->uops[call->uop_count - 1].kind == UOP_ATOMIC;
}

void locks_open_window(struct lock_tracker *tracker, uint64_t cycle) {
    tracker->start = cycle;
    for (size_t i = 0; i < tracker->count; i++) {
        struct lock_record *lock = &tracker->locks[i];
        lock->acquisitions = lock->contended = lock->waiting = lock->holding = lock->caller_count =
            0;
    }
}

void locks_close_window(struct lock_tracker *tracker, uint64_t cycle) {
    for (size_t i = 0; i < tracker->thread_count; i++) {
        struct lock_waiter *waiter = &tracker->threads[i];
        if (waiter->in_call && waiter->call.operation != SYNC_RELEASE)
            add_waiting(tracker, waiter, cycle);
    }
    for (size_t i = 0; i < tracker->count; i++)
        while (tracker->locks[i].holds) release(tracker, &tracker->locks[i], cycle);
}

void locks_free(struct lock_tracker *tracker) {
    for (size_t i = 0; i < tracker->count; i++) free(tracker->locks[i].callers);
    free(tracker->locks);
    free(tracker->threads);
    free(tracker->events);
    map_free(&tracker->ids);
}
