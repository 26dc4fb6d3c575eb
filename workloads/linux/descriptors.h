/* A process's table of open files. */
#pragma once
#include "workloads/linux/system_calls.h"

enum open_flag {
    OPEN_READ_ONLY = 0,
    OPEN_WRITE_ONLY = 1,
    OPEN_READ_WRITE = 2,
    OPEN_ACCESS_MASK = 3,
    OPEN_CREATE = 0100,
    OPEN_EXCLUSIVE = 0200,
    OPEN_TRUNCATE = 01000,
    OPEN_APPEND = 02000,
    OPEN_NONBLOCKING = 04000,
    OPEN_FOLDER = 0200000,
    OPEN_NO_FOLLOW = 0400000,
    OPEN_CLOSE_ON_EXEC = 02000000,
    OPEN_PATH_ONLY = 010000000,
    OPEN_UNNAMED = 020000000,
};

static inline bool may_read(const struct open_file *file) {
    return (file->flags & OPEN_ACCESS_MASK) != OPEN_WRITE_ONLY;
}

static inline bool may_write(const struct open_file *file) {
    return (file->flags & OPEN_ACCESS_MASK) != OPEN_READ_ONLY;
}

static inline bool is_open_folder(const struct process *process, const struct open_file *file) {
    return file->path && process->overlay.nodes[file->node].kind == NODE_FOLDER;
}

/* EFD_SEMAPHORE, kept among the flags of an eventfd's open file. */
enum { EVENT_IS_SEMAPHORE = 1 << 30 };

void open_standard_files(struct process *process);
/* The lowest free descriptor from `least` on, or -EMFILE. */
int64_t free_descriptor(const struct process *process, uint64_t least);
/* Gives the node a descriptor, or returns -EMFILE. */
int64_t open_node(struct process *process, uint64_t node, uint64_t flags);
int64_t open_new_node(struct process *process, enum node_kind kind, uint64_t flags);
void close_on_exec(struct request *request);
struct open_file *open_file_of(struct process *process, uint64_t descriptor); /* or NULL */
/* Sets the size of the regular file at that node. Returns 0 or minus an error. */
int64_t resize_file(struct request *request, uint64_t number, uint64_t size);
