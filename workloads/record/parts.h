/* A thread's micro-ops pass through two filters on their way into the trace: library_calls.c turns
 * pthread calls into events, and then spin.c takes out other busy waiting. */
#pragma once
#include "base/map.h"
#include "traces/contents.h"
#include "workloads/linux/program.h"
#include "workloads/record/recorder.h"

enum { PATH_LIMIT = 512, CALL_EVENT_LIMIT = 4, LOOP_LIMIT = 96 };

/* A call of a pthread function that has not returned yet. */
struct library_call {
    const struct library_function *function; /* NULL outside one */
    uint64_t arguments[3], return_address, stack;
    uint64_t blocked_ns;
    struct trace_event events[CALL_EVENT_LIMIT];
    size_t event_count, length;
    struct uop path[PATH_LIMIT]; /* what it executed, without its loops */
};

/* The latest iteration of a short loop, and the identical ones that are being held back. */
struct loop {
    struct uop body[LOOP_LIMIT];
    size_t length, matched;
    bool closed;
    uint64_t stored; /* the address that the latest instruction wrote, or 0 */
    uint64_t repeats, yields;
    uint64_t written, batch; /* after the last iteration: a hash of what it writes, and when */
    unsigned idle;           /* batches in which that hash stayed the same */
};

struct recorded_thread {
    uint32_t number;
    bool started;
    uint64_t exit_word;
    uint64_t awaited, ticket; /* an address or 0, and its place among the waiters */
    bool asleep;              /* for a reason that no event stands for */
    uint64_t asleep_since, deadline;
    struct library_call call;
    struct loop loop;
};

struct recorded_object {
    uint64_t signals;
    uint32_t holder; /* plus one: the last thread to take the lock */
};

enum recorder_phase { BEFORE_RECORDING, RECORDING, AFTER_RECORDING };

struct recorder {
    struct source_type type; /* first: it stands in for the program's, and so leads back here */
    const struct source_type *program_type;
    struct source *program;
    struct source_host host;
    struct trace *trace;
    enum recorder_phase phase;
    uint64_t batches, tickets;
    bool too_many_objects;

    struct recorded_thread **threads;
    size_t thread_count, thread_room;
    struct map spinners; /* the numbers of the threads whose loops are idle */

    struct recorded_object *objects;
    size_t object_room;
    struct map by_address[USES]; /* to the object */
    struct map held;             /* by object and thread: how often it has taken the lock */
    struct map functions;        /* by address: a row of the table of functions */
    struct map parties;          /* by the address of a barrier */
    struct map births;           /* by the first stack pointer of a thread: its exit word */
};

/* objects.c. Outside the recorded stretch these keep track, but add no events. */
void note_lock(struct recorder *recorder, struct recorded_thread *thread, enum event_kind kind,
               uint64_t address);
void note_unlock(struct recorder *recorder, struct recorded_thread *thread, uint64_t address);
void unlock_all(struct recorder *recorder);
void note_arrival(struct recorder *recorder, struct recorded_thread *thread, uint64_t barrier,
                  uint64_t parties);
void note_waiter(struct recorder *recorder, struct recorded_thread *thread, uint64_t address);
bool has_waiter(const struct recorder *recorder, uint64_t address);
/* The `most` oldest waiters will wait for this signal in the replay. */
void note_signal(struct recorder *recorder, struct recorded_thread *thread, uint64_t address,
                 uint64_t most);
/* Waits for the signals so far, but for `spare` of them. */
void note_wait(struct recorder *recorder, struct recorded_thread *thread, uint64_t address,
               uint64_t spare);
void note_sleep(struct recorder *recorder, struct recorded_thread *thread, uint64_t nanoseconds);
bool is_object(const struct recorder *recorder, uint64_t address);

/* library_calls.c */
void calls_watch(struct recorder *recorder);
void calls_reach(struct recorder *recorder, struct recorded_thread *thread, uint64_t address);
void calls_add_uop(struct recorder *recorder, struct recorded_thread *thread,
                   const struct uop *uop);
void calls_add_event(struct recorder *recorder, struct recorded_thread *thread,
                     struct trace_event event);
/* Passes on what the thread's call has gathered so far. */
void calls_flush(struct recorder *recorder, struct recorded_thread *thread);

/* spin.c */
void spin_add_uop(struct recorder *recorder, struct recorded_thread *thread, const struct uop *uop);
void spin_end_instruction(struct recorder *recorder, struct recorded_thread *thread);
void spin_add_event(struct recorder *recorder, struct recorded_thread *thread,
                    struct trace_event event);
void spin_flush(struct recorder *recorder, struct recorded_thread *thread);
