#include "workloads/linux/threads.h"

#include "base/allocate.h"
#include "workloads/linux/backtrace.h"
#include "workloads/linux/signals.h"

#include <inttypes.h>
#include <string.h>

/* The machine never reuses a thread's number, so the later ones are parked and used again. */
enum { FIRST_PARKED_THREAD = THREAD_LIMIT / 4 };

void begin_wait(struct request *request, struct wait wait) {
    struct process *process = request->process;
    struct thread *thread = request->thread;
    thread->wait = wait;
    thread->wait.active = true;
    if (!wait.bitset) return;
    RESERVE(process->waiters, process->waiter_room, process->waiter_count + 1);
    process->waiters[process->waiter_count++] = thread->number;
}

static void leave_queue(struct process *process, struct thread *thread) {
    size_t kept = 0;
    for (size_t i = 0; i < process->waiter_count; i++)
        if (process->waiters[i] != thread->number) process->waiters[kept++] = process->waiters[i];
    process->waiter_count = kept;
    thread->wait.bitset = 0;
}

static void end_wait(struct process *process, struct thread *thread, uint64_t result) {
    if (thread->wait.bitset) leave_queue(process, thread);
    thread->wait = (struct wait){0};
    thread->x[abi_of(process)->result] = result;
}

int64_t wake_waiters(struct request *request, uint64_t address, uint64_t bitset, int64_t most) {
    struct process *process = request->process;
    int64_t woken = 0;
    size_t kept = 0;
    for (size_t i = 0; i < process->waiter_count; i++) {
        struct thread *thread = process->threads[process->waiters[i]];
        if (woken >= most || thread->wait.object != address || !(thread->wait.bitset & bitset)) {
            process->waiters[kept++] = thread->number;
            continue;
        }
        thread->wait.bitset = 0;
        thread->wait.active = false;
        if (thread->wait.repeats)
            thread->deferred = DEFERRED_SYSTEM_CALL;
        else
            end_wait(process, thread, 0);
        call_wake(request->call, thread->number);
        woken++;
    }
    process->waiter_count = kept;
    return woken;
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

static const struct thread *thread_ending_at(const struct process *process, uint64_t address) {
    for (size_t i = 0; i < process->thread_count; i++)
        if (process->threads[i]->exit_word == address) return process->threads[i];
    return NULL;
}

/* A futex does not say what it is for. The functions around the call do; without symbols, glibc's
 * habits do: a contended mutex holds 2, and only barriers use the plain wait otherwise. */
static enum wait_kind futex_kind(const struct request *request, bool plain) {
    static const struct {
        const char *word;
        enum wait_kind kind;
    } clues[] = {{"barrier", WAIT_BARRIER}, {"rwlock", WAIT_LOCK}, {"lock_wait", WAIT_LOCK},
                 {"mutex", WAIT_LOCK},      {"once", WAIT_LOCK},   {"cond", WAIT_CONDITION},
                 {"sem_", WAIT_CONDITION}};
    const struct process *process = request->process;
    if (thread_ending_at(process, request->argument[0])) return WAIT_JOIN;
    const struct symbol *inner = symbol_at(process->image, request->thread->pc);
    uint64_t caller = 0, stack = 0;
    abi_of(process)->find_return(process, request->thread, &caller, &stack);
    const struct symbol *outer = symbol_at(process->image, caller);
    for (size_t i = 0; i < COUNT_OF(clues); i++)
        if ((inner && strstr(inner->name, clues[i].word)) ||
            (outer && strstr(outer->name, clues[i].word)))
            return clues[i].kind;
    if (!plain) return WAIT_CONDITION;
    return request->argument[2] == 2 ? WAIT_LOCK : inner ? WAIT_CONDITION : WAIT_BARRIER;
}

/* Returns 0 if the futex holds the value. */
static int64_t compare_futex(const struct request *request, uint64_t expected) {
    uint32_t value = 0;
    if (copy_in(request, request->argument[0], &value, sizeof value)) return -EFAULT;
    return value == (uint32_t)expected ? 0 : -EAGAIN;
}

static int64_t futex_wait(struct request *request, bool plain, int64_t start) {
    const uint64_t *argument = request->argument;
    struct wait wait = {.object = argument[0],
                        .bitset = plain ? ANY_BITS : (uint32_t)argument[5],
                        .interruption = argument[3] ? INTERRUPTIBLE : RESTARTABLE};
    int64_t failure =
        wait.bitset ? read_deadline(request, argument[3], start, &wait.deadline) : -EINVAL;
    if (!failure) failure = compare_futex(request, argument[2]);
    if (failure) return failure;
    wait.kind = futex_kind(request, plain);
    begin_wait(request, wait);
    return -ETIMEDOUT;
}

static int64_t futex_requeue(struct request *request) {
    const struct process *process = request->process;
    const uint64_t *argument = request->argument;
    int64_t woken = wake_waiters(request, argument[0], ANY_BITS, (int32_t)argument[2]), moved = 0;
    for (size_t i = 0; i < process->waiter_count && moved < (int32_t)argument[3]; i++) {
        struct wait *wait = &process->threads[process->waiters[i]]->wait;
        if (wait->object != argument[0]) continue;
        wait->object = argument[4];
        moved++;
    }
    return woken + moved;
}

int64_t sys_futex(struct request *request) {
    enum { WAIT, WAKE, REQUEUE = 3, COMPARE_REQUEUE, WAIT_BITSET = 9, WAKE_BITSET };
    enum { COMMAND_MASK = 127, REALTIME = 256 };
    const uint64_t *argument = request->argument;
    int64_t most = (int32_t)argument[2] > 1 ? (int32_t)argument[2] : 1;
    if (argument[0] % sizeof(uint32_t)) return -EINVAL;
    switch (argument[1] & COMMAND_MASK) {
    case WAIT: return futex_wait(request, true, (int64_t)request->now);
    case WAIT_BITSET: return futex_wait(request, false, argument[1] & REALTIME ? -EPOCH : 0);
    case WAKE: return wake_waiters(request, argument[0], ANY_BITS, most);
    case WAKE_BITSET: return wake_waiters(request, argument[0], (uint32_t)argument[5], most);
    case REQUEUE: return futex_requeue(request);
    case COMPARE_REQUEUE: {
        int64_t failure = compare_futex(request, argument[5]);
        return failure ? failure : futex_requeue(request);
    }
    default: return unsupported(request, "futex with priority inheritance or an operation");
    }
}

static struct thread *vacant_thread(struct request *request) {
    struct process *process = request->process;
    for (size_t i = FIRST_PARKED_THREAD; i < process->thread_count; i++)
        if (process->threads[i]->state == THREAD_PARKED) {
            call_wake(request->call, (uint32_t)i);
            return process->threads[i];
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
    if ((flags & SHARES_ALL) != SHARES_ALL) return unsupported(request, "clone of a new process");
    struct thread *child = vacant_thread(request);
    if (!child) {
        process_warn(request->process, "a thread was refused at the limit of %d", THREAD_LIMIT);
        return -EAGAIN;
    }
    *child = (struct thread){.number = child->number,
                             .stores = child->stores,
                             .pc = parent->pc,
                             .signal_mask = parent->signal_mask,
                             .exit_word = flags & CLEARS_ON_EXIT ? argument[4] : 0};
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
    thread->exit_word = 0;
    thread->state = thread->number < FIRST_PARKED_THREAD ? THREAD_EXITED : THREAD_PARKED;
    if (thread->state == THREAD_PARKED)
        begin_wait(request, (struct wait){.kind = WAIT_SLEEP, .deadline = NEVER});
    /* It may have been the one to watch the alarm or to take a signal. */
    if (process->alarm != NEVER || process->pending_signals) wake_all(process, request->call);
    for (size_t i = 0; i < process->thread_count; i++)
        if (process->threads[i]->state == THREAD_LIVE) return 0;
    return sys_exit_group(request);
}

int64_t sys_gettid(struct request *request) {
    return PROCESS_ID + request->thread->number;
}

int64_t sys_set_tid_address(struct request *request) {
    request->thread->exit_word = request->argument[0];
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
    const struct symbol *symbol = symbol_at(process->image, wait->object);
    if (symbol) {
        buffer_print(text, " '");
        put_printable(text, symbol->name, strlen(symbol->name));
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
        buffer_print(text, "waits for a pipe");
    else
        describe_futex(process, wait, text);
    put_backtrace(process, thread, text);
}
