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

struct thread {
    enum thread_state state;
    uint32_t process, number; /* within its process */
    uint32_t core;            /* the last it ran on */
    uint32_t next;            /* in a ready queue */
    uint64_t left_at;         /* cores run ahead: it cannot resume elsewhere before this */
    uint64_t skew;            /* to be waited before its next instruction */
    uint64_t wait_count, wait_object;
    enum wait_kind wait;
};

struct process {
    struct source *source;
    uint32_t *threads; /* by number */
    size_t thread_count, thread_room;
    uint32_t running;
};

/* The scheduler's view of one core. */
struct seat {
    uint32_t thread;
    bool awake; /* its core is running, stalled or has an event; not so when idle */
    bool used;
    uint32_t first_ready, last_ready, ready_count;
    uint64_t slice_end, next_slice, busy_since;
};

struct scheduler {
    struct context *context;
    struct process *processes;
    struct thread *threads;
    size_t process_count, thread_count, thread_room;
    uint32_t live_threads, awake_cores;
    struct seat seats[CORE_LIMIT];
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
                     const struct source_call *call, uint64_t deadline);
void scheduler_vacate(struct scheduler *scheduler, uint32_t core, uint64_t cycle,
                      enum departure why);

/* Appends a line for each blocked thread. */
void scheduler_describe_waits(const struct scheduler *scheduler, struct buffer *text);
