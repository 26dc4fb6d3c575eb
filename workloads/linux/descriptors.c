#include "workloads/linux/descriptors.h"

#include "base/allocate.h"
#include "workloads/linux/polling.h"

int64_t free_descriptor(const struct process *process, uint64_t least) {
    for (uint64_t i = least; i < DESCRIPTOR_LIMIT; i++)
        if (!process->descriptors[i].file) return (int64_t)i;
    return -EMFILE;
}

int64_t open_node(struct process *process, uint64_t node, uint64_t flags) {
    int64_t descriptor = free_descriptor(process, 0);
    if (descriptor < 0) return descriptor;
    size_t index = 0;
    while (index < process->file_count && process->files[index].node != NO_NODE) index++;
    if (index == process->file_count) process->file_count++;
    RESERVE(process->files, process->file_room, process->file_count);
    process->files[index] = (struct open_file){
        .node = node, .flags = flags & (OPEN_ACCESS_MASK | OPEN_APPEND | OPEN_NONBLOCKING)};
    struct file_node *opened = &process->overlay.nodes[node];
    opened->users++;
    if (may_read(&process->files[index])) opened->awaits_reader = false;
    if (may_write(&process->files[index])) opened->awaits_writer = false;
    process->descriptors[descriptor] =
        (struct descriptor){(uint16_t)(index + 1), flags & OPEN_CLOSE_ON_EXEC};
    return descriptor;
}

int64_t open_new_node(struct process *process, enum node_kind kind, uint64_t flags) {
    if (free_descriptor(process, 0) < 0) return -EMFILE;
    return open_node(process, overlay_new_node(&process->overlay, kind), flags);
}

void open_standard_files(struct process *process) {
    open_node(process, INPUT_NODE, OPEN_READ_ONLY);
    open_node(process, OUTPUT_NODE, OPEN_WRITE_ONLY);
    open_node(process, OUTPUT_NODE, OPEN_WRITE_ONLY);
}

struct open_file *open_file_of(struct process *process, uint64_t descriptor) {
    uint32_t index = (uint32_t)descriptor;
    if (index >= DESCRIPTOR_LIMIT || !process->descriptors[index].file) return NULL;
    return &process->files[process->descriptors[index].file - 1];
}

static int64_t close_descriptor(struct request *request, uint32_t descriptor) {
    struct process *process = request->process;
    struct open_file *file = open_file_of(process, descriptor);
    if (!file) return -EBADF;
    uint16_t place = process->descriptors[descriptor].file;
    process->descriptors[descriptor] = (struct descriptor){0};
    for (size_t i = 0; i < DESCRIPTOR_LIMIT; i++)
        if (process->descriptors[i].file == place) return 0;
    if (process->overlay.nodes[file->node].kind == NODE_PIPE || file->lock)
        note_file_change(request, file->node);
    epoll_forget(process, file);
    overlay_release(&process->overlay, file->node);
    free(file->path);
    buffer_free(&file->listing);
    *file = (struct open_file){0};
    return 0;
}

int64_t sys_close(struct request *request) {
    return close_descriptor(request, (uint32_t)request->argument[0]);
}

int64_t sys_close_range(struct request *request) {
    enum { LATER = 4 };
    uint32_t first = (uint32_t)request->argument[0], last = (uint32_t)request->argument[1];
    if (first > last) return -EINVAL;
    for (uint32_t i = first; i <= last && i < DESCRIPTOR_LIMIT; i++) {
        if (request->argument[2] & LATER)
            request->process->descriptors[i].close_on_exec = open_file_of(request->process, i);
        else
            close_descriptor(request, i);
    }
    return 0;
}

void close_on_exec(struct request *request) {
    for (uint32_t i = 0; i < DESCRIPTOR_LIMIT; i++)
        if (request->process->descriptors[i].close_on_exec) close_descriptor(request, i);
}

/* Makes `target`, unless that is an error, another descriptor for the call's file. */
static int64_t duplicate_to(struct request *request, int64_t target, bool closes) {
    struct process *process = request->process;
    if (!open_file_of(process, request->argument[0])) return -EBADF;
    if (target < 0) return target;
    close_descriptor(request, (uint32_t)target);
    uint16_t file = process->descriptors[(uint32_t)request->argument[0]].file;
    process->descriptors[target] = (struct descriptor){file, closes};
    return target;
}

int64_t sys_dup(struct request *request) {
    return duplicate_to(request, free_descriptor(request->process, 0), false);
}

int64_t sys_dup3(struct request *request) {
    uint32_t target = (uint32_t)request->argument[1];
    if (target == (uint32_t)request->argument[0]) return -EINVAL;
    if (target >= DESCRIPTOR_LIMIT) return -EBADF;
    return duplicate_to(request, target, request->argument[2] & OPEN_CLOSE_ON_EXEC);
}

int64_t sys_dup2(struct request *request) {
    uint32_t target = (uint32_t)request->argument[1];
    if (target >= DESCRIPTOR_LIMIT || !open_file_of(request->process, request->argument[0]))
        return -EBADF;
    return target == (uint32_t)request->argument[0] ? target : duplicate_to(request, target, false);
}

/* The lock belongs to the open file, so two of one process do conflict. */
int64_t sys_flock(struct request *request) {
    enum { SHARED = 1, EXCLUSIVE = 2, NONBLOCKING = 4, UNLOCK = 8 };
    struct process *process = request->process;
    struct open_file *file = open_file_of(process, request->argument[0]);
    uint32_t operation = (uint32_t)request->argument[1] & ~(uint32_t)NONBLOCKING;
    if (!file) return -EBADF;
    if (operation != SHARED && operation != EXCLUSIVE && operation != UNLOCK) return -EINVAL;
    if (file->lock) note_file_change(request, file->node);
    file->lock = FILE_UNLOCKED;
    if (operation == UNLOCK) return 0;
    for (const struct open_file *other = process->files;
         other < process->files + process->file_count; other++) {
        if (other->node != file->node || !other->lock ||
            (other->lock == FILE_LOCK_SHARED && operation == SHARED))
            continue;
        if (!(request->argument[1] & NONBLOCKING))
            wait_for_files(request, WAIT_IO, NEVER, RESTARTABLE);
        return -EWOULDBLOCK;
    }
    file->lock = operation == SHARED ? FILE_LOCK_SHARED : FILE_LOCK_EXCLUSIVE;
    return 0;
}

/* Record locks always succeed, since a process does not conflict with itself. */
int64_t sys_fcntl(struct request *request) {
    enum { DUPLICATE, GET_OWN, SET_OWN, GET_FLAGS, SET_FLAGS, GET_LOCK, SET_LOCK, AWAIT_LOCK };
    enum {
        DUPLICATE_CLOSING = 1030,
        GET_PIPE_SIZE = 1032,
        CHANGEABLE = OPEN_APPEND | OPEN_NONBLOCKING
    };
    static const uint16_t unlocked = 2;
    struct process *process = request->process;
    uint64_t command = (uint32_t)request->argument[1], value = request->argument[2];
    struct open_file *file = open_file_of(process, request->argument[0]);
    if (!file) return -EBADF;
    struct descriptor *descriptor = &process->descriptors[(uint32_t)request->argument[0]];
    switch (command) {
    case DUPLICATE:
    case DUPLICATE_CLOSING:
        return duplicate_to(request, free_descriptor(process, (uint32_t)value),
                            command != DUPLICATE);
    case GET_OWN: return descriptor->close_on_exec;
    case SET_OWN: descriptor->close_on_exec = value & 1; return 0;
    case GET_FLAGS: return (int64_t)(file->flags & ~(uint64_t)EVENT_IS_SEMAPHORE);
    case SET_FLAGS:
        file->flags = (file->flags & ~(uint64_t)CHANGEABLE) | (value & CHANGEABLE);
        return 0;
    case GET_LOCK: return copy_out(request, value, &unlocked, sizeof unlocked);
    case SET_LOCK:
    case AWAIT_LOCK: return 0;
    case GET_PIPE_SIZE: return PIPE_BYTES;
    default: return refuse(request, EINVAL, "fcntl %u", (uint32_t)command);
    }
}

/* Nothing is a terminal, so their requests fail as they do on any other file. */
int64_t sys_ioctl(struct request *request) {
    enum { SHARE_BLOCKS = 0x40049409 };
    enum {
        OF_TERMINALS = 0x54,
        BYTES_READY = 0x541b,
        SET_NONBLOCKING = 0x5421,
        KEEP_ON_EXEC = 0x5450,
        CLOSE_ON_EXEC
    };
    struct process *process = request->process;
    struct open_file *file = open_file_of(process, request->argument[0]);
    if (!file) return -EBADF;
    const struct file_node *node = &process->overlay.nodes[file->node];
    uint32_t command = (uint32_t)request->argument[1], value = 0;
    switch (command) {
    case BYTES_READY:
        value = (uint32_t)(node->size - (node->kind == NODE_PIPE ? node->drained : file->offset));
        return copy_out(request, request->argument[2], &value, sizeof value);
    case SET_NONBLOCKING:
        if (copy_in(request, request->argument[2], &value, sizeof value)) return -EFAULT;
        file->flags = (file->flags & ~(uint64_t)OPEN_NONBLOCKING) | (value ? OPEN_NONBLOCKING : 0);
        return 0;
    case SHARE_BLOCKS: return -EOPNOTSUPP; /* as on most file systems */
    case KEEP_ON_EXEC:
    case CLOSE_ON_EXEC:
        process->descriptors[(uint32_t)request->argument[0]].close_on_exec =
            command == CLOSE_ON_EXEC;
        return 0;
    default:
        return (uint8_t)(command >> 8) == OF_TERMINALS
                   ? -ENOTTY
                   : refuse(request, ENOTTY, "ioctl 0x%x", command);
    }
}

int64_t sys_eventfd2(struct request *request) {
    enum { SEMAPHORE = 1 };
    struct process *process = request->process;
    uint32_t flags = (uint32_t)request->argument[1];
    if (flags & ~(uint32_t)(SEMAPHORE | OPEN_NONBLOCKING | OPEN_CLOSE_ON_EXEC)) return -EINVAL;
    int64_t descriptor =
        open_new_node(process, NODE_EVENT, (flags & ~(uint32_t)SEMAPHORE) | OPEN_READ_WRITE);
    if (descriptor < 0) return descriptor;
    struct open_file *file = open_file_of(process, (uint64_t)descriptor);
    if (flags & SEMAPHORE) file->flags |= EVENT_IS_SEMAPHORE;
    process->overlay.nodes[file->node].count = (uint32_t)request->argument[0];
    return descriptor;
}

int64_t sys_pipe2(struct request *request) {
    struct process *process = request->process;
    int64_t first = free_descriptor(process, 0);
    int64_t second = first < 0 ? first : free_descriptor(process, (uint64_t)first + 1);
    const int32_t ends[] = {(int32_t)first, (int32_t)second};
    if (second < 0) return second;
    if ((uint32_t)request->argument[1] & ~(uint32_t)(OPEN_NONBLOCKING | OPEN_CLOSE_ON_EXEC))
        return refuse(request, EINVAL, "pipe2 with flags 0x%x", (uint32_t)request->argument[1]);
    if (copy_out(request, request->argument[0], ends, sizeof ends)) return -EFAULT;
    uint64_t flags = request->argument[1] & (OPEN_NONBLOCKING | OPEN_CLOSE_ON_EXEC);
    uint64_t node = overlay_new_node(&process->overlay, NODE_PIPE);
    open_node(process, node, flags | OPEN_READ_ONLY);
    open_node(process, node, flags | OPEN_WRITE_ONLY);
    return 0;
}
