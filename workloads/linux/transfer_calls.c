/* Reading and writing open files. The bytes move at once, and then the thread blocks for as long
 * as a disk would have taken. */
#include "base/allocate.h"
#include "workloads/linux/polling.h"
#include "workloads/linux/proc_files.h"
#include "workloads/linux/signals.h"
#include "workloads/linux/threads.h"

#include <poll.h>
#include <string.h>
#include <unistd.h>

enum { VECTOR_LIMIT = 1024, TRANSFER_LIMIT = 0x7ffff000 };
enum transfer_flag { WRITES = 1, VECTORED = 2, POSITIONED = 4 };

struct piece {
    uint64_t address, size;
};

static struct file_node *node_of(const struct request *request, const struct open_file *file) {
    return &request->process->overlay.nodes[file->node];
}

static void wait_for_disk(struct request *request, uint64_t bytes) {
    const struct source_host *host = &request->process->host;
    uint64_t time = host->io_latency_ns;
    if (host->io_bytes_per_second) time += bytes * BILLION / host->io_bytes_per_second;
    if (time) begin_wait(request, (struct wait){.kind = WAIT_IO, .deadline = request->now + time});
}

/* These two move bytes that lie within one page of the file. They return how many, or -EFAULT. */
static int64_t read_part(struct request *request, const struct open_file *file, uint64_t position,
                         uint64_t address, size_t size) {
    const struct file_node *node = node_of(request, file);
    uint8_t staged[PAGE_BYTES];
    const uint8_t *bytes = zero_page;
    if (node->kind == NODE_RANDOM) {
        fill_random(request->process, staged, size);
        bytes = staged;
    } else if (node->kind != NODE_ZERO) {
        if (position >= node->size) return 0;
        if (size > node->size - position) size = node->size - position;
        bytes = overlay_page(&request->process->overlay, file->node, position >> PAGE_SHIFT) +
                position % PAGE_BYTES;
        /* Writing to memory can replace the page, if the file is mapped there. */
        if (node->mapped) bytes = memcpy(staged, bytes, size);
    }
    return copy_out(request, address, bytes, size) ? -EFAULT : (int64_t)size;
}

static int64_t put_bytes(struct request *request, const struct open_file *file, uint64_t position,
                         const uint8_t *bytes, size_t size) {
    struct process *process = request->process;
    struct file_node *node = node_of(request, file);
    if (node->kind == NODE_OUTPUT) {
        size_t room = OUTPUT_LIMIT - process->output.size;
        buffer_put(&process->output, bytes, size < room ? size : room);
        if (size > room) process_warn(process, "only the first 64MiB of output were kept");
    } else if (node->kind == NODE_FILE || node->kind == NODE_PIPE) {
        if (position + size > FILE_BYTES_LIMIT || space_exhausted(&process->memory)) return -EFBIG;
        const uint8_t *old = overlay_page(&process->overlay, file->node, position >> PAGE_SHIFT);
        uint8_t *page = overlay_own_page(&process->overlay, file->node, position >> PAGE_SHIFT);
        if (node->mapped && page != old) space_forget(&process->memory);
        if (node->mapped) space_note_file_written(&process->memory, file->node);
        memcpy(page + position % PAGE_BYTES, bytes, size);
        if (position + size > node->size) node->size = position + size;
        node->modified = request->now;
    }
    return (int64_t)size;
}

static int64_t write_part(struct request *request, const struct open_file *file, uint64_t position,
                          uint64_t address, size_t size) {
    uint8_t bytes[PAGE_BYTES];
    return copy_in(request, address, bytes, size) ? -EFAULT
                                                  : put_bytes(request, file, position, bytes, size);
}

static int64_t move_pieces(struct request *request, const struct open_file *file, bool writes,
                           uint64_t position, const struct piece *pieces, size_t count) {
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++)
        for (uint64_t done = 0; done < pieces[i].size && total < TRANSFER_LIMIT;) {
            size_t size = page_part(position + total, pieces[i].size - done);
            int64_t moved = (writes ? write_part : read_part)(request, file, position + total,
                                                              pieces[i].address + done, size);
            if (moved <= 0) return total ? (int64_t)total : moved;
            done += (uint64_t)moved;
            total += (uint64_t)moved;
        }
    return (int64_t)total;
}

/* A write that finds any room is taken whole. */
static int64_t use_pipe(struct request *request, const struct open_file *file, bool writes,
                        const struct piece *pieces, size_t count) {
    struct file_node *node = node_of(request, file);
    int state = readiness(request->process, file);
    if (state & POLLERR) {
        send_signal(
            request->process, request->call,
            (struct queued_signal){.thread = request->thread->number + 1, .signal = SIGPIPE});
        return -EPIPE;
    }
    if (!(state & (writes ? POLLOUT : POLLIN | POLLHUP))) {
        if (!(file->flags & OPEN_NONBLOCKING)) wait_for_files(request, WAIT_IO, NEVER, RESTARTABLE);
        return -EAGAIN;
    }
    uint64_t start = writes ? node->size : node->drained;
    int64_t moved = move_pieces(request, file, writes, start, pieces, count);
    if (moved > 0 && !writes) {
        node->drained += (uint64_t)moved;
        overlay_drop_pages(&request->process->overlay, file->node, start >> PAGE_SHIFT,
                           node->drained >> PAGE_SHIFT);
        if (node->drained == node->size) node->drained = node->size = 0;
    }
    note_file_change(request, file->node);
    return moved;
}

static int64_t use_event(struct request *request, const struct open_file *file, bool writes,
                         struct piece piece) {
    struct file_node *node = node_of(request, file);
    uint64_t amount = file->flags & EVENT_IS_SEMAPHORE ? 1 : node->count;
    if (piece.size < sizeof amount) return -EINVAL;
    if (writes && copy_in(request, piece.address, &amount, sizeof amount)) return -EFAULT;
    if (amount > EVENT_COUNT_LIMIT) return -EINVAL;
    if (writes ? amount > EVENT_COUNT_LIMIT - node->count : !node->count) {
        if (!(file->flags & OPEN_NONBLOCKING)) wait_for_files(request, WAIT_IO, NEVER, RESTARTABLE);
        return -EAGAIN;
    }
    if (!writes && copy_out(request, piece.address, &amount, sizeof amount)) return -EFAULT;
    node->count = writes ? node->count + amount : node->count - amount;
    note_file_change(request, file->node);
    return sizeof amount;
}

/* Of the files in /proc, only a thread's name may be written. */
static int64_t write_to_proc(struct request *request, const struct open_file *file,
                             struct piece piece) {
    struct thread *thread = proc_named_thread(request->process, file->path);
    char name[THREAD_NAME_BYTES] = {0};
    if (!thread) return -EACCES;
    if (copy_in(request, piece.address, name,
                piece.size < sizeof name ? piece.size : sizeof name - 1))
        return -EFAULT;
    name_thread(thread, name);
    return (int64_t)(piece.size % TRANSFER_LIMIT);
}

static bool is_stream(const struct file_node *node) {
    return node->kind == NODE_PIPE || node->kind == NODE_OUTPUT || node->kind == NODE_EVENT;
}

static bool is_in_proc(const struct open_file *file) {
    return file->path && path_is_within(file->path, "/proc") &&
           !path_is_within(file->path, "/proc/self/fd");
}

static void note_reading(struct process *process, const struct open_file *file) {
    if (file->node == INPUT_NODE && !process->image->has_input)
        process_warn(process, "the program read its standard input, which is empty: give it with "
                              "--stdin FILE, or pass varisim's own on with --stdin -");
}

static int64_t transfer(struct request *request, unsigned flags) {
    const uint64_t *argument = request->argument;
    struct open_file *file = open_file_of(request->process, argument[0]);
    bool writes = flags & WRITES;
    if (!file || !(writes ? may_write(file) : may_read(file))) return -EBADF;
    const struct file_node *node = node_of(request, file);
    if (node->kind == NODE_FOLDER) return -EISDIR;
    if (flags & POSITIONED && is_stream(node)) return -ESPIPE;
    if (node->kind == NODE_EPOLL || node->kind == NODE_LINK) return -EINVAL;
    if (!writes) note_reading(request->process, file);
    struct piece pieces[VECTOR_LIMIT];
    size_t count = flags & VECTORED ? argument[2] : 1;
    uint64_t position = flags & POSITIONED ? argument[3] : file->offset;
    if (count > VECTOR_LIMIT || (int64_t)position < 0) return -EINVAL;
    pieces[0] = (struct piece){argument[1], argument[2]};
    if (flags & VECTORED && copy_in(request, argument[1], pieces, count * sizeof *pieces))
        return -EFAULT;
    if (node->kind == NODE_PIPE) return use_pipe(request, file, writes, pieces, count);
    if (node->kind == NODE_EVENT) return count ? use_event(request, file, writes, pieces[0]) : 0;
    if (writes && is_in_proc(file)) return count ? write_to_proc(request, file, pieces[0]) : 0;
    if (writes && file->flags & OPEN_APPEND) position = node->size;
    int64_t moved = move_pieces(request, file, writes, position, pieces, count);
    if (moved > 0 && node->kind == NODE_FILE) {
        if (!(flags & POSITIONED)) file->offset = position + (uint64_t)moved;
        if (!is_in_proc(file)) wait_for_disk(request, (uint64_t)moved);
    }
    return moved;
}

#define TRANSFER_CALL(name, flags)                                                                 \
    int64_t sys_##name(struct request *request) {                                                  \
        return transfer(request, flags);                                                           \
    }
TRANSFER_CALL(read, 0)
TRANSFER_CALL(write, WRITES)
TRANSFER_CALL(readv, VECTORED)
TRANSFER_CALL(writev, VECTORED | WRITES)
TRANSFER_CALL(pread64, POSITIONED)
TRANSFER_CALL(pwrite64, POSITIONED | WRITES)
TRANSFER_CALL(preadv, POSITIONED | VECTORED)
TRANSFER_CALL(pwritev, POSITIONED | VECTORED | WRITES)

/* One side of a copy between files. Its position is the file's own, or else kept at `address`. */
struct copy_end {
    struct open_file *file;
    uint64_t address, position;
};

static int64_t open_end(struct request *request, uint64_t descriptor, uint64_t address,
                        struct copy_end *end) {
    struct open_file *file = open_file_of(request->process, descriptor);
    if (!file) return -EBADF;
    *end = (struct copy_end){file, address, file->offset};
    if (address && copy_in(request, address, &end->position, sizeof end->position)) return -EFAULT;
    return end->position > FILE_BYTES_LIMIT ? -EINVAL : 0;
}

static int64_t advance_end(struct request *request, const struct copy_end *end, uint64_t moved) {
    uint64_t position = end->position + moved;
    if (end->address) return copy_out(request, end->address, &position, sizeof position);
    if (node_of(request, end->file)->kind == NODE_FILE) end->file->offset = position;
    return 0;
}

/* From a regular file to another, or to the output. For anything else EINVAL tells the program to
 * read and write for itself. */
static int64_t copy_between(struct request *request, struct copy_end from, struct copy_end to,
                            uint64_t most) {
    const struct file_node *source = node_of(request, from.file),
                           *target = node_of(request, to.file);
    if (!may_read(from.file) || !may_write(to.file)) return -EBADF;
    if (source->kind != NODE_FILE || source == target || to.file->flags & OPEN_APPEND ||
        is_in_proc(to.file) || (target->kind != NODE_FILE && target->kind != NODE_OUTPUT))
        return -EINVAL;
    note_reading(request->process, from.file);
    uint64_t total = source->size > from.position ? source->size - from.position : 0;
    if (total > most) total = most;
    if (total > TRANSFER_LIMIT) total = TRANSFER_LIMIT;
    for (uint64_t moved = 0, size = 0; moved < total; moved += size) {
        uint64_t at = from.position + moved;
        size = page_part(to.position + moved, page_part(at, total - moved));
        const uint8_t *page =
            overlay_page(&request->process->overlay, from.file->node, at >> PAGE_SHIFT);
        int64_t put =
            put_bytes(request, to.file, to.position + moved, page + at % PAGE_BYTES, size);
        if (put < 0) return put;
    }
    if (advance_end(request, &from, total) || advance_end(request, &to, total)) return -EFAULT;
    if (total) wait_for_disk(request, total);
    return (int64_t)total;
}

int64_t sys_sendfile(struct request *request) {
    const uint64_t *argument = request->argument;
    struct copy_end from, to;
    int64_t failure = open_end(request, argument[1], argument[2], &from);
    if (!failure) failure = open_end(request, argument[0], 0, &to);
    return failure ? failure : copy_between(request, from, to, argument[3]);
}

int64_t sys_copy_file_range(struct request *request) {
    const uint64_t *argument = request->argument;
    struct copy_end from, to;
    int64_t failure = open_end(request, argument[0], argument[1], &from);
    if (!failure) failure = open_end(request, argument[2], argument[3], &to);
    return failure ? failure : copy_between(request, from, to, argument[4]);
}

int64_t sys_lseek(struct request *request) {
    struct open_file *file = open_file_of(request->process, request->argument[0]);
    if (!file) return -EBADF;
    const struct file_node *node = node_of(request, file);
    uint64_t whence = (uint32_t)request->argument[2];
    if (is_stream(node)) return -ESPIPE;
    uint64_t start = whence == SEEK_CUR ? file->offset : whence == SEEK_END ? node->size : 0;
    uint64_t offset = start + request->argument[1];
    /* A file system may treat every file as one without holes. */
    if ((whence == SEEK_DATA || whence == SEEK_HOLE) && offset >= node->size) return -ENXIO;
    if (whence == SEEK_HOLE) offset = node->size;
    if (whence > SEEK_HOLE || offset > FILE_BYTES_LIMIT) return -EINVAL;
    file->offset = offset;
    return (int64_t)offset;
}

int64_t sys_fsync(struct request *request) {
    const struct open_file *file = open_file_of(request->process, request->argument[0]);
    if (!file) return -EBADF;
    wait_for_disk(request, 0);
    return 0;
}

int64_t sys_fdatasync(struct request *request) {
    return sys_fsync(request);
}

int64_t resize_file(struct request *request, uint64_t number, uint64_t size) {
    struct process *process = request->process;
    struct file_node *node = &process->overlay.nodes[number];
    if (node->kind != NODE_FILE || (int64_t)size < 0) return -EINVAL;
    if (size > FILE_BYTES_LIMIT) return -EFBIG;
    if (size && !overlay_prepare(&process->overlay, number)) return -errno;
    overlay_resize(&process->overlay, number, size);
    node->modified = request->now;
    if (node->mapped) space_forget(&process->memory);
    return 0;
}

int64_t sys_ftruncate(struct request *request) {
    const struct open_file *file = open_file_of(request->process, request->argument[0]);
    if (!file) return -EBADF;
    return may_write(file) ? resize_file(request, file->node, request->argument[1]) : -EINVAL;
}

int64_t sys_fallocate(struct request *request) {
    const struct open_file *file = open_file_of(request->process, request->argument[0]);
    uint64_t end = request->argument[2] + request->argument[3];
    if (!file || !may_write(file)) return -EBADF;
    if ((uint32_t)request->argument[1])
        return refuse(request, EOPNOTSUPP, "fallocate with mode %u",
                      (uint32_t)request->argument[1]);
    return end > node_of(request, file)->size ? resize_file(request, file->node, end) : 0;
}
