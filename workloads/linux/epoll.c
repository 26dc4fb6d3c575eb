/* epoll. One list holds the interests of all the process's instances. */
#include "base/allocate.h"
#include "workloads/linux/polling.h"

#include <string.h>
#include <sys/epoll.h>

/* A file may have been ready before it was watched, which is an edge too. */
#define NOT_REPORTED UINT64_MAX

static uint32_t pending_events(const struct process *process, const struct interest *interest) {
    const struct open_file *file = &process->files[interest->file];
    bool no_edge = interest->events & EPOLLET &&
                   interest->reported == process->overlay.nodes[file->node].changes;
    return no_edge ? 0 : (uint32_t)readiness(process, file) & (uint32_t)interest->events;
}

bool epoll_is_ready(const struct process *process, uint64_t node) {
    for (size_t i = 0; i < process->interest_count; i++)
        if (process->interests[i].instance == node &&
            pending_events(process, &process->interests[i]))
            return true;
    return false;
}

static void remove_interest(struct process *process, size_t index) {
    memmove(process->interests + index, process->interests + index + 1,
            (--process->interest_count - index) * sizeof *process->interests);
}

void epoll_forget(struct process *process, const struct open_file *file) {
    for (size_t i = process->interest_count; i-- > 0;)
        if (process->interests[i].instance == file->node ||
            &process->files[process->interests[i].file] == file)
            remove_interest(process, i);
}

/* struct epoll_event is packed on x86-64. */
static uint64_t data_offset(const struct request *request) {
    return abi_of(request->process)->convention == CALLS_X86_64 ? sizeof(uint32_t)
                                                                : sizeof(uint64_t);
}

int64_t sys_epoll_create1(struct request *request) {
    if ((uint32_t)request->argument[0] & ~(uint32_t)OPEN_CLOSE_ON_EXEC) return -EINVAL;
    return open_new_node(request->process, NODE_EPOLL, OPEN_READ_WRITE | request->argument[0]);
}

static int64_t find_instance(struct request *request, uint64_t *node) {
    const struct open_file *file = open_file_of(request->process, request->argument[0]);
    if (!file) return -EBADF;
    *node = file->node;
    return request->process->overlay.nodes[*node].kind == NODE_EPOLL ? 0 : -EINVAL;
}

static int64_t read_interest(struct request *request, struct interest *interest) {
    struct process *process = request->process;
    const uint64_t *argument = request->argument;
    const struct open_file *file = open_file_of(process, argument[2]);
    *interest = (struct interest){.descriptor = (uint32_t)argument[2], .reported = NOT_REPORTED};
    int64_t failure = file ? find_instance(request, &interest->instance) : -EBADF;
    if (failure) return failure;
    interest->file = (uint64_t)(file - process->files);
    uint64_t kind = process->overlay.nodes[file->node].kind;
    if (kind == NODE_EPOLL) return refuse(request, EINVAL, "an epoll instance within another");
    if (kind != NODE_PIPE && kind != NODE_EVENT && kind != NODE_OUTPUT) return -EPERM;
    if ((uint32_t)argument[1] == EPOLL_CTL_DEL) return 0;
    if (copy_in(request, argument[3], &interest->events, sizeof(uint32_t)) ||
        copy_in(request, argument[3] + data_offset(request), &interest->data,
                sizeof interest->data))
        return -EFAULT;
    interest->events |= EPOLLERR | EPOLLHUP;
    return 0;
}

int64_t sys_epoll_ctl(struct request *request) {
    struct process *process = request->process;
    uint32_t operation = (uint32_t)request->argument[1];
    struct interest wanted;
    if (operation < EPOLL_CTL_ADD || operation > EPOLL_CTL_MOD) return -EINVAL;
    int64_t failure = read_interest(request, &wanted);
    if (failure) return failure;
    size_t index = 0;
    while (index < process->interest_count &&
           (process->interests[index].instance != wanted.instance ||
            process->interests[index].file != wanted.file ||
            process->interests[index].descriptor != wanted.descriptor))
        index++;
    bool known = index < process->interest_count;
    if (known == (operation == EPOLL_CTL_ADD)) return known ? -EEXIST : -ENOENT;
    if (!known && index == INTEREST_LIMIT) return -ENOSPC;
    if (operation == EPOLL_CTL_DEL) {
        remove_interest(process, index);
        return 0;
    }
    process->interest_count += !known;
    RESERVE(process->interests, process->interest_room, process->interest_count);
    process->interests[index] = wanted;
    note_file_change(request, wanted.instance);
    return 0;
}

/* One that is reported goes to the end of the list, so that none starves. */
static int64_t wait_for_events(struct request *request, uint64_t deadline) {
    struct process *process = request->process;
    uint64_t instance = NO_NODE, offset = data_offset(request), address = request->argument[1];
    int32_t most = (int32_t)request->argument[2];
    int64_t ready = most > 0 ? find_instance(request, &instance) : -EINVAL;
    if (ready < 0) return ready;
    for (size_t i = 0; i + (size_t)ready < process->interest_count && ready < most;) {
        struct interest interest = process->interests[i];
        uint32_t events = interest.instance == instance ? pending_events(process, &interest) : 0;
        if (!events) {
            i++;
            continue;
        }
        if (copy_out(request, address, &events, sizeof events) ||
            copy_out(request, address + offset, &interest.data, sizeof interest.data))
            return ready ? ready : -EFAULT;
        interest.reported = process->overlay.nodes[process->files[interest.file].node].changes;
        if (interest.events & EPOLLONESHOT) interest.events = 0;
        remove_interest(process, i);
        process->interests[process->interest_count++] = interest;
        address += offset + sizeof interest.data;
        ready++;
    }
    return await_readiness(request, ready, true, deadline, request->argument[4]);
}

int64_t sys_epoll_pwait(struct request *request) {
    return wait_for_events(request, deadline_in_milliseconds(request, request->argument[3]));
}

int64_t sys_epoll_pwait2(struct request *request) {
    uint64_t deadline = NEVER;
    int64_t failure =
        read_deadline(request, request->argument[3], (int64_t)request->now, &deadline);
    return failure ? failure : wait_for_events(request, deadline);
}
