/* Threads and where they run: a ready queue a core, time slices, and stealing by cores with less to
 * do. It only decides; sim/driver.c runs the cores. */
#pragma once
#include "sim/common/context.h"
#include "sim/common/source.h"

#define NO_THREAD UINT32_MAX
#define NO_CORE UINT32_MAX

enum thread_state {
    THREAD_NEW,
    THREAD_WAKING,
    THREAD_READY,
    THREAD_RUNNING,
    THREAD_BLOCKED,
    THREAD_EXITED
};

/* What comes once the micro-ops that a thread has given are through. The last two wait until its
 * core has drained. */
enum sequel { SEQUEL_NONE, SEQUEL_ATOMIC, SEQUEL_SYSTEM_CALL, SEQUEL_STEP };

struct held_step {
    enum source_step step;
    enum wait_kind wait; /* these three for STEP_BLOCK */
    uint64_t wait_object, wait_cycles;
};

struct scheduled_thread {
    enum thread_state state;
    uint32_t process, number; /* within its process */
    uint32_t core;            /* the last it ran on */
    uint32_t next;            /* in a ready queue */
    uint64_t left_at;         /* untimed cores run ahead: it cannot resume elsewhere before this */
    uint64_t skew;            /* to be waited before its next instruction */
    uint64_t wait_count, wait_object;
    enum wait_kind wait;
    enum sequel sequel;
    struct held_step held;
    struct uop *leftovers; /* given by its source, and taken back from a core by a preemption */
    size_t leftover_count, leftover_room;
};

struct scheduled_process {
    struct source *source;
    uint32_t *threads; /* by number */
    size_t thread_count, thread_room;
    uint32_t runnable; /* threads that are neither blocked nor ended */
    uint64_t retired;  /* instructions */
};

/* The scheduler's view of one core. */
struct run_queue {
    uint32_t thread;
    bool awake;  /* its core is running, stalled or has an event; not so when idle */
    bool waking; /* its EVENT_CORE is still to come */
    bool used;
    bool expired; /* the time slice is over and another thread is ready: the core is draining */
    uint32_t first_ready, last_ready, ready_count;
    uint64_t slice_end, next_slice, busy_since;
};

struct scheduler {
    struct context *context;
    struct scheduled_process *processes;
    struct scheduled_thread *threads;
    size_t process_count, thread_count, thread_room;
    uint32_t live_threads, awake_cores;
    bool timed; /* slices end at a barrier of the event queue, and not between batches */
    struct run_queue queues[CORE_LIMIT];
};

void scheduler_init(struct scheduler *scheduler, struct context *context,
                    struct source *const *sources, size_t count);
/* Makes a bytewise copy independent of its original; that copies the sources too. */
void scheduler_unshare(struct scheduler *scheduler, struct context *context);
void scheduler_free(struct scheduler *scheduler);

/* Draws time-slice phases and start skews, and makes new threads ready. */
void scheduler_start(struct scheduler *scheduler, uint64_t cycle);
uint32_t scheduler_add_thread(struct scheduler *scheduler, uint32_t process);
/* The thread, which is new or blocked, becomes ready one wake latency after `cycle`. */
void scheduler_wake(struct scheduler *scheduler, uint32_t index, uint64_t cycle);
/* Takes an EVENT_READY or EVENT_TIMEOUT. */
void scheduler_handle(struct scheduler *scheduler, const struct event *event);
void scheduler_end_thread(struct scheduler *scheduler, uint32_t thread);

/* Gives the empty core a thread, and returns when that can start; or NEVER, and the core is idle.
 */
uint64_t scheduler_fill(struct scheduler *scheduler, uint32_t core, uint64_t cycle);
/* Each of these takes the core's thread off it. Rotating does so only if another is ready. */
bool scheduler_rotate(struct scheduler *scheduler, uint32_t core, uint64_t cycle,
                      enum departure why);
void scheduler_block(struct scheduler *scheduler, uint32_t core, uint64_t cycle,
                     enum wait_kind wait, uint64_t object, uint64_t deadline);
void scheduler_vacate(struct scheduler *scheduler, uint32_t core, uint64_t cycle,
                      enum departure why);

/* When the first running slice ends, or NEVER. */
uint64_t scheduler_next_slice_end(const struct scheduler *scheduler);
/* Each slice that is over now is renewed or, if another thread is ready, expires. */
void scheduler_end_slices(struct scheduler *scheduler);

/* NULL if there is none. */
static inline struct scheduled_thread *scheduler_thread_on(const struct scheduler *scheduler,
                                                           uint32_t core) {
    uint32_t thread = scheduler->queues[core].thread;
    return thread == NO_THREAD ? NULL : &scheduler->threads[thread];
}

/* Appends a line for each blocked thread. */
void scheduler_describe_waits(const struct scheduler *scheduler, struct buffer *text);
