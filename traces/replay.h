/* A trace as a source. Who gets a lock, and when a wait is over, is decided here in simulated time.
 * Locks behave as futex mutexes do: a release wakes the first waiter, who then tries again and may
 * find that another thread was quicker. */
#pragma once
#include "traces/contents.h"

enum phase {
    PHASE_RUNNING,
    PHASE_RETRYING, /* woken, and about to touch the lock again */
    PHASE_TOUCHED,  /* its atomic access is under way; `event` takes effect next */
    PHASE_QUEUED,   /* on the object of `event` */
    PHASE_SLEEPING, /* until `deadline` */
    PHASE_ENDED,
    PHASE_FOLLOWING, /* until the thread of its EVENT_AFTER has come far enough */
};

/* Threads are linked by their number plus one, so that 0 is nobody. */
struct replay_thread {
    struct trace_walk walk;
    enum phase phase;
    struct trace_event event;
    uint64_t deadline;
    uint32_t next;
    /* Instructions: those given to the machine, those given before its latest call, and the fewest
     * that a follower waits for, or 0. An ended thread has passed any number. */
    uint64_t given, passed, awaited;
};

struct replay_object {
    uint64_t count; /* of readers, arrivals or signals */
    uint32_t holder, first, last;
};

struct trace_replay {
    struct source source;
    struct trace *trace;
    struct source_host host;
    struct replay_thread *threads;
    struct replay_object *objects;
    struct arena_cache cache;
    uint32_t idle; /* threads that are queued, follow or have ended */
    uint64_t region_begins, region_ends, forced;
    char *warnings; /* once a wait has been cut short */
};

void replay_note_forced(struct trace_replay *replay, uint64_t waits); /* that were cut short */

/* Carries out the calling thread's event on an object, which leaves it running or queued. */
void sync_perform(struct trace_replay *replay, struct source_call *call);
void sync_enqueue(struct trace_replay *replay, uint32_t number); /* on the object of its event */
/* Leaves a thread with an EVENT_AFTER running or following. */
void sync_follow(struct trace_replay *replay, uint32_t number);
/* Wakes those that follow the calling thread, if it has passed what they wait for. */
void sync_release_followers(struct trace_replay *replay, struct source_call *call);
/* If every thread of a recording waits, lets one go on. */
void sync_avoid_deadlock(struct trace_replay *replay, struct source_call *call);
void sync_describe_wait(const struct source *source, uint32_t thread, struct buffer *text);
