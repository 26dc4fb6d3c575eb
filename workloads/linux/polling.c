/* Waiting for several files at once: poll and select, and what they share with epoll. */
#include "workloads/linux/polling.h"

#include "base/allocate.h"
#include "workloads/linux/signals.h"
#include "workloads/linux/threads.h"

#include <poll.h>

void wait_for_files(struct request *request, enum wait_kind kind, uint64_t deadline,
                    enum interruption interruption) {
    begin_wait(request, (struct wait){.kind = kind,
                                      .object = FILE_FUTEX,
                                      .bitset = ANY_BITS,
                                      .repeats = true,
                                      .deadline = deadline,
                                      .interruption = interruption});
}

void note_file_change(struct request *request, uint64_t node) {
    request->process->overlay.nodes[node].changes++;
    wake_waiters(request, FILE_FUTEX, ANY_BITS, THREAD_LIMIT);
}

/* Opening a named pipe does not wait for its other end; reading or writing it does instead. */
static int pipe_readiness(const struct process *process, const struct open_file *end) {
    const struct file_node *node = &process->overlay.nodes[end->node];
    bool has_reader = node->awaits_reader, has_writer = node->awaits_writer;
    for (const struct open_file *file = process->files; file < process->files + process->file_count;
         file++) {
        has_reader |= file->node == end->node && may_read(file);
        has_writer |= file->node == end->node && may_write(file);
    }
    uint64_t held = node->size - node->drained;
    int state = may_read(end) ? (held ? POLLIN : 0) | (has_writer ? 0 : POLLHUP) : 0;
    if (may_write(end)) state |= !has_reader ? POLLERR : held < PIPE_BYTES ? POLLOUT : 0;
    return state;
}

int readiness(const struct process *process, const struct open_file *file) {
    const struct file_node *node = &process->overlay.nodes[file->node];
    switch (node->kind) {
    case NODE_OUTPUT: return POLLOUT;
    case NODE_EVENT:
        return (node->count ? POLLIN : 0) | (node->count < EVENT_COUNT_LIMIT ? POLLOUT : 0);
    case NODE_EPOLL: return epoll_is_ready(process, file->node) ? POLLIN : 0;
    case NODE_PIPE: return pipe_readiness(process, file);
    default: return POLLIN | POLLOUT;
    }
}

uint64_t deadline_in_milliseconds(const struct request *request, uint64_t argument) {
    int32_t timeout = (int32_t)argument;
    return timeout < 0 ? NEVER : request->now + (uint64_t)timeout * (BILLION / 1000);
}

int64_t await_readiness(struct request *request, int64_t ready, bool has_files, uint64_t deadline,
                        uint64_t mask_address) {
    struct thread *thread = request->thread;
    if (thread->wait.repeats) deadline = thread->wait.deadline;
    if (!ready && mask_address && suspend_with_mask(request, mask_address)) return -EFAULT;
    if (!ready && signals_ready(request->process, thread)) return -EINTR;
    if (!ready && deadline > request->now)
        wait_for_files(request, has_files ? WAIT_IO : WAIT_SLEEP, deadline, INTERRUPTIBLE);
    else
        end_suspension(thread);
    return ready;
}

static int64_t poll_files(struct request *request, uint64_t deadline, uint64_t mask_address) {
    struct pollfd entries[DESCRIPTOR_LIMIT];
    uint32_t count = (uint32_t)request->argument[1];
    if (count > DESCRIPTOR_LIMIT) return -EINVAL;
    if (copy_in(request, request->argument[0], entries, count * sizeof *entries)) return -EFAULT;
    int64_t ready = 0;
    for (struct pollfd *entry = entries; entry < entries + count; entry++) {
        const struct open_file *file = open_file_of(request->process, (uint64_t)entry->fd);
        int state = file ? readiness(request->process, file) : entry->fd < 0 ? 0 : POLLNVAL;
        state |= (state & POLLIN ? POLLRDNORM : 0) | (state & POLLOUT ? POLLWRNORM : 0);
        entry->revents = (short)(state & (entry->events | POLLHUP | POLLERR | POLLNVAL));
        ready += entry->revents != 0;
    }
    if (copy_out(request, request->argument[0], entries, count * sizeof *entries)) return -EFAULT;
    return await_readiness(request, ready, count, deadline, mask_address);
}

int64_t sys_ppoll(struct request *request) {
    uint64_t deadline = NEVER;
    int64_t failure =
        read_deadline(request, request->argument[2], (int64_t)request->now, &deadline);
    return failure ? failure : poll_files(request, deadline, request->argument[3]);
}

int64_t sys_poll(struct request *request) {
    return poll_files(request, deadline_in_milliseconds(request, request->argument[2]), 0);
}

/* Keeps in one of select's sets the files that are ready. Returns how many, or -EBADF. */
static int64_t keep_ready(struct request *request, uint8_t *set, uint32_t count, int events) {
    int64_t ready = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint8_t bit = (uint8_t)(1 << i % 8);
        if (!(set[i / 8] & bit)) continue;
        const struct open_file *file = open_file_of(request->process, i);
        if (!file) return -EBADF;
        if (readiness(request->process, file) & events)
            ready++;
        else
            set[i / 8] ^= bit;
    }
    return ready;
}

/* The sets must outlast a wait, so the call is made once more at the deadline to clear them. The
 * timeout is in `unit`, and is left holding the time that remains. */
static int64_t select_files(struct request *request, uint64_t unit, uint64_t mask_address) {
    static const int events[] = {POLLIN | POLLHUP | POLLERR, POLLOUT | POLLERR, POLLPRI};
    const uint64_t *addresses = request->argument + 1, timeout = request->argument[4];
    const struct wait *wait = &request->thread->wait;
    uint8_t sets[COUNT_OF(events)][DESCRIPTOR_LIMIT / 8] = {{0}};
    if ((int32_t)request->argument[0] < 0) return -EINVAL;
    uint32_t count = (uint32_t)request->argument[0];
    if (count > DESCRIPTOR_LIMIT) count = DESCRIPTOR_LIMIT;
    uint64_t deadline = wait->deadline;
    int64_t ready = wait->repeats ? 0 : read_timeout(request, timeout, unit, &deadline);
    for (size_t i = 0; i < COUNT_OF(events) && ready >= 0; i++) {
        if (addresses[i] && copy_in(request, addresses[i], sets[i], (count + 7) / 8))
            return -EFAULT;
        int64_t kept = keep_ready(request, sets[i], count, events[i]);
        ready = kept < 0 ? kept : ready + kept;
    }
    if (ready >= 0) ready = await_readiness(request, ready, count, deadline, mask_address);
    if (ready < 0 || wait->active) return ready;
    if (deadline != NEVER)
        put_time(request, timeout, deadline > request->now ? deadline - request->now : 0, unit);
    for (size_t i = 0; i < COUNT_OF(events); i++)
        if (addresses[i] && copy_out(request, addresses[i], sets[i], (count + 7) / 8))
            return -EFAULT;
    return ready;
}

int64_t sys_pselect6(struct request *request) {
    uint64_t mask_address = 0;
    if (request->argument[5] &&
        copy_in(request, request->argument[5], &mask_address, sizeof mask_address))
        return -EFAULT;
    return select_files(request, 1, mask_address);
}

int64_t sys_select(struct request *request) {
    return select_files(request, MICROSECOND, 0);
}
