/* Who waits for which lock, and for how long, in one run.
 *
 * A source runs ahead of its core, but an atomic takes effect at its own simulated time, in the
 * call that follows its batch. So waiting starts, and holding ends, with a call's first atomic. */
#pragma once
#include "experiments/profile/follow/heap.h"

enum sync_operation { SYNC_TAKE, SYNC_SHARE, SYNC_RELEASE, SYNC_AWAIT };

enum sync_kind {
    SYNC_MUTEX,
    SYNC_SPIN_LOCK,
    SYNC_RWLOCK,
    SYNC_CONDITION,
    SYNC_BARRIER,
    SYNC_SEMAPHORE,
    SYNC_FUTEX, /* a wait in the kernel outside any function that is known */
};

struct sync_call {
    enum sync_operation operation;
    enum sync_kind kind;
    uint64_t object, mutex; /* `mutex` is a condition's, or 0 */
    const struct code_place *caller;
    const char *name; /* a trace's for the object, or NULL */
};

struct lock_caller {
    const struct code_place *place;
    uint64_t acquisitions, waiting;
};

/* Times are in cycles; waiting is summed over the threads. */
struct lock_record {
    const struct code_name *name;
    enum sync_kind kind;
    uint64_t acquisitions, contended, waiting, holding;
    struct lock_caller *callers;
    size_t caller_count, caller_room;

    uint32_t holds, owner; /* `owner` is 1 + a thread, or 0 while only readers hold it */
    uint64_t held_since, exclusive_takings;
};

struct lock_tracker {
    const struct data_namer *namer;
    struct lock_record *locks;
    size_t count, room;
    struct map ids;
    struct lock_waiter *threads;
    size_t thread_count, thread_room;
    struct sync_event *events; /* of the source's current call */
    size_t event_count, event_room;
    uint64_t start;
};

/* During a source's call: the thread enters a function, or returns from it. */
void locks_note_call(struct lock_tracker *tracker, struct sync_call call);
void locks_note_return(struct lock_tracker *tracker, bool succeeded);
/* After each such call. `last` is the thread's latest instruction. */
void locks_follow(struct lock_tracker *tracker, uint32_t thread, const struct source_call *call,
                  enum source_step step, const struct code_place *last);

/* What came before the first of these does not count, and the second counts what is under way. */
void locks_open_window(struct lock_tracker *tracker, uint64_t cycle);
void locks_close_window(struct lock_tracker *tracker, uint64_t cycle);
void locks_free(struct lock_tracker *tracker);
