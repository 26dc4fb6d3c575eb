#include "workloads/linux/threads.h"

#include "base/allocate.h"
#include "workloads/linux/backtrace.h"
#include "workloads/linux/reservations.h"
#include "workloads/linux/signals.h"
#include "workloads/linux/symbols.h"

#include <inttypes.h>
#include <string.h>

/* The machine never reuses a thread's number, so the later ones are parked and used again. */
enum { FIRST_PARKED_THREAD = THREAD_LIMIT / 4 };

void begin_wait(struct request *request, struct wait wait) {
    struct process *process = request->process;
    struct thread *thread = request->thread;
    thread->wait = wait;
    thread->wait.active = true;
    if (wait.bitset) join_queue(process, thread);
}

void end_wait(struct process *process, struct thread *thread, uint64_t result) {
    leave_queue(process, thread);
    thread->wait = (struct wait){0};
    thread->x[abi_of(process)->result] = result;
}

static void interrupt(struct process *process, struct thread *thread, uint64_t now) {
    const struct wait *wait = &thread->wait;
    if (wait->report && !wait->signals) {
        uint64_t left = (wait->deadline == NEVER ? TIME_LIMIT : wait->deadline) - now;
        const uint64_t time[] = {left / BILLION, left % BILLION};
        space_write(&process->memory, wait->report, time, sizeof time);
    }
    bool restarts = wait->interruption == RESTARTABLE && next_signal_restarts(process, thread);
    if (restarts) thread->pc -= abi_of(process)->system_call_bytes;
    end_wait(process, thread, restarts ? thread->x[abi_of(process)->result] : (uint64_t)-EINTR);
}

enum source_step continue_waiting(struct process *process, struct thread *thread,
                                  struct source_call *call) {
    const struct wait *wait = &thread->wait;
    if (thread->state == THREAD_EXITED) return STEP_EXIT_THREAD;
    if (!wait->active) return STEP_RUN;
    uint64_t now = process_time(process, call);
    int awaited = take_awaited_signal(process, thread);
    if (wait->repeats && now >= wait->deadline) {
        leave_queue(process, thread);
        thread->wait.active = false;
        return system_call(process, thread, call);
    }
    if (awaited)
        end_wait(process, thread, (uint64_t)awaited);
    else if (now >= wait->deadline)
        end_wait(process, thread, wait->late_result);
    else if (wait->interruption != UNINTERRUPTIBLE && signals_ready(process, thread))
        interrupt(process, thread, now);
    if (!wait->active) return STEP_RUN;
    uint64_t alarm = alarm_for(process, thread);
    call->wait = (enum wait_kind)wait->kind;
    call->wait_object = wait->object;
    call->deadline = alarm < wait->deadline ? alarm : wait->deadline;
    return STEP_BLOCK;
}

const struct thread *thread_ending_at(const struct process *process, uint64_t address) {
    const uint64_t *number = map_find(&process->exit_words, address);
    return number ? process->threads[*number] : NULL;
}

void set_exit_word(struct process *process, struct thread *thread, uint64_t address) {
    if (thread_ending_at(process, thread->exit_word) == thread)
        map_remove(&process->exit_words, thread->exit_word);
    thread->exit_word = address;
    if (address) *map_insert(&process->exit_words, address) = thread->number;
}

void name_thread(struct thread *thread, const char *name) {
    memset(thread->name, 0, sizeof thread->name);
    memcpy(thread->name, name, strnlen(name, sizeof thread->name - 1));
}

void park_thread(struct process *process, const struct thread *thread) {
    RESERVE(process->parked, process->parked_room, process->parked_count + 1);
    process->parked[process->parked_count++] = thread->number;
}

static struct thread *vacant_thread(struct request *request) {
    struct process *process = request->process;
    if (process->parked_count) {
        uint32_t number = process->parked[--process->parked_count];
        process->live_threads++;
        call_wake(request->call, number);
        return process->threads[number];
    }
    if (process->thread_count >= THREAD_LIMIT) return NULL;
    call_spawn(request->call);
    return process_add_thread(process);
}

int64_t sys_clone(struct request *request) {
    enum {
        SHARES_ALL = 0x100 | 0x800 | 0x10000, /* memory, signal handlers and process id */
        SETS_TLS = 0x80000,
        TELLS_PARENT = 0x100000,
        CLEARS_ON_EXIT = 0x200000,
        TELLS_CHILD = 0x1000000,
    };
    const uint64_t *argument = request->argument;
    const struct thread *parent = request->thread;
    uint64_t flags = argument[0];
    if ((flags & SHARES_ALL) != SHARES_ALL)
        return unsupported(request, "clone of a new process, as in fork");
    struct thread *child = vacant_thread(request);
    if (!child) {
        process_warn(request->process, "a thread was refused at the limit of %d", THREAD_LIMIT);
        return -EAGAIN;
    }
    *child = (struct thread){.number = child->number,
                             .stores = child->stores,
                             .pc = parent->pc,
                             .signal_mask = parent->signal_mask};
    set_exit_word(request->process, child, flags & CLEARS_ON_EXIT ? argument[4] : 0);
    name_thread(child, parent->name);
    const struct isa *isa = request->process->isa;
    memcpy(child->x, parent->x, isa->register_words * sizeof *child->x);
    child->x[isa->abi->result] = 0;
    if (argument[1]) child->x[isa->abi->stack_pointer] = argument[1];
    if (flags & SETS_TLS) child->x[isa->abi->thread_pointer] = argument[3];
    uint32_t id = PROCESS_ID + child->number;
    if (flags & TELLS_PARENT) copy_out(request, argument[2], &id, sizeof id);
    if (flags & TELLS_CHILD) copy_out(request, argument[4], &id, sizeof id);
    return id;
}

int64_t sys_exit_group(struct request *request) {
    request->process->exit_code = request->argument[0] & 0xff;
    request->step = STEP_EXIT_PROCESS;
    return 0;
}

int64_t sys_exit(struct request *request) {
    struct process *process = request->process;
    struct thread *thread = request->thread;
    if (thread->exit_word && !copy_out(request, thread->exit_word, zero_page, sizeof(uint32_t)))
        wake_waiters(request, thread->exit_word, ANY_BITS, 1);
    set_exit_word(process, thread, 0);
    drop_reservation(process, thread);
    thread->state = thread->number < FIRST_PARKED_THREAD ? THREAD_EXITED : THREAD_PARKED;
    if (thread->state == THREAD_PARKED) {
        begin_wait(request, (struct wait){.kind = WAIT_SLEEP, .deadline = NEVER});
        park_thread(process, thread);
    }
    drop_signals(process, thread, UINT64_MAX);
    /* It may have been the one to watch the alarm or to take a signal. */
    if (process->alarm != NEVER || process->pending_signals) wake_all(process, request->call);
    return --process->live_threads ? 0 : sys_exit_group(request);
}

int64_t sys_gettid(struct request *request) {
    return PROCESS_ID + request->thread->number;
}

int64_t sys_set_tid_address(struct request *request) {
    set_exit_word(request->process, request->thread, request->argument[0]);
    return sys_gettid(request);
}

int64_t sys_sched_yield(struct request *request) {
    request->step = STEP_YIELD;
    return 0;
}

static void describe_futex(const struct process *process, const struct wait *wait,
                           struct buffer *text) {
    enum { MUTEX_OWNER_OFFSET = 8 };
    const char *noun = wait->kind == WAIT_LOCK      ? "lock"
                       : wait->kind == WAIT_BARRIER ? "barrier"
                                                    : "condition";
    buffer_print(text, "waits for %s 0x%" PRIx64, noun, wait->object);
    const char *name = symbol_at(process, wait->object).name;
    if (name) {
        buffer_print(text, " '");
        put_printable(text, name, strlen(name));
        buffer_print(text, "'");
    }
    uint32_t owner = 0;
    if (wait->kind == WAIT_LOCK &&
        space_read(&process->memory, wait->object + MUTEX_OWNER_OFFSET, &owner, sizeof owner) &&
        owner - PROCESS_ID < process->thread_count)
        buffer_print(text, ", held by thread %u,", owner - PROCESS_ID);
}

void describe_wait(const struct source *source, uint32_t number, struct buffer *text) {
    const struct process *process = (const struct process *)source;
    if (number >= process->thread_count || process->threads[number]->state != THREAD_LIVE) {
        buffer_print(text, "has exited");
        return;
    }
    const struct thread *thread = process->threads[number];
    const struct wait *wait = &thread->wait;
    const struct thread *joined = thread_ending_at(process, wait->object);
    if (wait->kind == WAIT_JOIN && joined)
        buffer_print(text, "waits for thread %u to end", joined->number);
    else if (wait->kind == WAIT_SLEEP)
        buffer_print(text, "waits for a signal");
    else if (wait->kind == WAIT_IO)
        buffer_print(text, "waits for a pipe or another file");
    else
        describe_futex(process, wait, text);
    put_backtrace(process, thread, text);
}
