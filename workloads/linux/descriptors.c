#include "workloads/linux/descriptors.h"

#include "base/allocate.h"
#include "workloads/linux/threads.h"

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
    process->overlay.nodes[node].users++;
    process->descriptors[descriptor] =
        (struct descriptor){(uint16_t)(index + 1), flags & OPEN_CLOSE_ON_EXEC};
    return descriptor;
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
    if (process->overlay.nodes[file->node].kind == NODE_PIPE)
        wake_waiters(request, PIPE_FUTEX, ANY_BITS, THREAD_LIMIT);
    overlay_release(&process->overlay, file->node);
    free(file->path);
    buffer_free(&file->listing);
    *file = (struct open_file){0};
    return 0;
}

int64_t sys_close(struct request *request) {
    return close_descriptor(request, (uint32_t)request->argument[0]);
}

/* Makes `target`, unless that is an error, another descriptor for the call's file. */
static int64_t duplicate_to(struct request *request, int64_t target, bool close_on_exec) {
    struct process *process = request->process;
    if (!open_file_of(process, request->argument[0])) return -EBADF;
    if (target < 0) return target;
    close_descriptor(request, (uint32_t)target);
    uint16_t file = process->descriptors[(uint32_t)request->argument[0]].file;
    process->descriptors[target] = (struct descriptor){file, close_on_exec};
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

/* Record locks always succeed, since a process does not conflict with itself. */
int64_t sys_fcntl(struct request *request) {
    enum { DUPLICATE, GET_OWN, SET_OWN, GET_FLAGS, SET_FLAGS, GET_LOCK, SET_LOCK, AWAIT_LOCK };
    enum { DUPLICATE_CLOSING = 1030, CHANGEABLE = OPEN_APPEND | OPEN_NONBLOCKING };
    static const uint16_t unlocked = 2;
    struct process *process = request->process;
    uint64_t command = request->argument[1], value = request->argument[2];
    struct open_file *file = open_file_of(process, request->argument[0]);
    if (!file) return -EBADF;
    struct descriptor *descriptor = &process->descriptors[(uint32_t)request->argument[0]];
    switch (command) {
    case DUPLICATE:
    case DUPLICATE_CLOSING:
        return duplicate_to(request, free_descriptor(process, value), command != DUPLICATE);
    case GET_OWN: return descriptor->close_on_exec;
    case SET_OWN: descriptor->close_on_exec = value & 1; return 0;
    case GET_FLAGS: return (int64_t)file->flags;
    case SET_FLAGS: file->flags = (file->flags & OPEN_ACCESS_MASK) | (value & CHANGEABLE); return 0;
    case GET_LOCK: return copy_out(request, value, &unlocked, sizeof unlocked);
    case SET_LOCK:
    case AWAIT_LOCK: return 0;
    default: return -EINVAL;
    }
}

/* Nothing is a terminal. */
int64_t sys_ioctl(struct request *request) {
    return open_file_of(request->process, request->argument[0]) ? -ENOTTY : -EBADF;
}

int64_t sys_pipe2(struct request *request) {
    struct process *process = request->process;
    int64_t first = free_descriptor(process, 0);
    int64_t second = first < 0 ? first : free_descriptor(process, (uint64_t)first + 1);
    const int32_t ends[] = {(int32_t)first, (int32_t)second};
    if (second < 0) return second;
    if (copy_out(request, request->argument[0], ends, sizeof ends)) return -EFAULT;
    uint64_t flags = request->argument[1] & (OPEN_NONBLOCKING | OPEN_CLOSE_ON_EXEC);
    uint64_t node = overlay_new_node(&process->overlay, NODE_PIPE);
    open_node(process, node, flags | OPEN_READ_ONLY);
    open_node(process, node, flags | OPEN_WRITE_ONLY);
    return 0;
}
