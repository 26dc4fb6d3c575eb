/* Futexes. The threads that wait on one address form a ring, oldest first. */
#include "base/allocate.h"
#include "workloads/linux/symbols.h"
#include "workloads/linux/threads.h"

#include <assert.h>
#include <string.h>

void join_queue(struct process *process, struct thread *thread) {
    uint64_t *oldest = map_insert(&process->futexes, thread->wait.object);
    if (!*oldest) {
        *oldest = thread->number + 1;
        thread->next_waiter = thread->previous_waiter = thread->number;
        return;
    }
    struct thread *first = process->threads[*oldest - 1];
    thread->next_waiter = first->number;
    thread->previous_waiter = first->previous_waiter;
    process->threads[first->previous_waiter]->next_waiter = thread->number;
    first->previous_waiter = thread->number;
}

static void unlink_waiter(struct process *process, const struct thread *thread) {
    uint64_t *oldest = map_find(&process->futexes, thread->wait.object);
    assert(oldest);
    process->threads[thread->previous_waiter]->next_waiter = thread->next_waiter;
    process->threads[thread->next_waiter]->previous_waiter = thread->previous_waiter;
    if (thread->next_waiter == thread->number)
        map_remove(&process->futexes, thread->wait.object);
    else if (*oldest == thread->number + 1)
        *oldest = thread->next_waiter + 1;
}

void leave_queue(struct process *process, struct thread *thread) {
    if (thread->wait.bitset) unlink_waiter(process, thread);
    thread->wait.bitset = 0;
}

struct thread *oldest_waiter(const struct process *process, uint64_t address) {
    const uint64_t *oldest = map_find(&process->futexes, address);
    return oldest ? process->threads[*oldest - 1] : NULL;
}

struct thread *younger_waiter(const struct process *process, const struct thread *thread) {
    struct thread *next = process->threads[thread->next_waiter];
    return next == oldest_waiter(process, thread->wait.object) ? NULL : next;
}

int64_t wake_waiters(struct request *request, uint64_t address, uint64_t bitset, int64_t most) {
    struct process *process = request->process;
    int64_t woken = 0;
    for (struct thread *thread = oldest_waiter(process, address), *next; thread && woken < most;
         thread = next) {
        next = younger_waiter(process, thread);
        if (!(thread->wait.bitset & bitset)) continue;
        if (thread->wait.repeats) {
            leave_queue(process, thread);
            thread->wait.active = false;
            thread->deferred = DEFERRED_SYSTEM_CALL;
        } else {
            end_wait(process, thread, 0);
        }
        call_wake(request->call, thread->number);
        woken++;
    }
    return woken;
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
    uint64_t caller = 0, stack = 0;
    abi_of(process)->find_return(process, request->thread, &caller, &stack);
    const char *inner = symbol_at(process, request->thread->pc).name;
    const char *outer = symbol_at(process, caller).name;
    for (size_t i = 0; i < COUNT_OF(clues); i++)
        if ((inner && strstr(inner, clues[i].word)) || (outer && strstr(outer, clues[i].word)))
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
    struct process *process = request->process;
    const uint64_t *argument = request->argument;
    if (argument[4] % sizeof(uint32_t)) return -EINVAL;
    int64_t woken = wake_waiters(request, argument[0], ANY_BITS, (int32_t)argument[2]), moved = 0;
    for (struct thread *thread = oldest_waiter(process, argument[0]), *next;
         thread && moved < (int32_t)argument[3]; thread = next, moved++) {
        next = younger_waiter(process, thread);
        if (argument[4] == argument[0]) continue;
        unlink_waiter(process, thread);
        thread->wait.object = argument[4];
        join_queue(process, thread);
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
