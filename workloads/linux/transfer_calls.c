/* Reading and writing open files. The bytes move at once, and then the thread blocks for as long
 * as a disk would have taken. */
#include "base/allocate.h"
#include "workloads/linux/descriptors.h"
#include "workloads/linux/signals.h"
#include "workloads/linux/threads.h"

#include <poll.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

enum { PIPE_BYTES = 1 << 16, VECTOR_LIMIT = 1024, TRANSFER_LIMIT = 0x7ffff000 };
enum transfer_flag { WRITES = 1, VECTORED = 2, POSITIONED = 4 };

struct piece {
    uint64_t address, size;
};

static struct node *node_of(const struct request *request, const struct open_file *file) {
    return &request->process->overlay.nodes[file->node];
}

static void wait_for_disk(struct request *request, uint64_t bytes) {
    const struct source_host *host = &request->process->host;
    uint64_t time = host->io_latency_ns;
    if (host->io_bytes_per_second) time += bytes * BILLION / host->io_bytes_per_second;
    if (time) begin_wait(request, (struct wait){.kind = WAIT_IO, .deadline = request->now + time});
}

static void wait_for_pipes(struct request *request, enum wait_kind kind, uint64_t deadline,
                           enum interruption interruption) {
    begin_wait(request, (struct wait){.kind = kind,
                                      .object = PIPE_FUTEX,
                                      .bitset = ANY_BITS,
                                      .repeats = true,
                                      .deadline = deadline,
                                      .interruption = interruption});
}

/* As poll reports it. A pipe has two users until one end is closed. */
static int readiness(const struct request *request, const struct open_file *file) {
    const struct node *node = node_of(request, file);
    uint64_t held = node->size - node->drained;
    if (node->kind != NODE_PIPE) return POLLIN | POLLOUT;
    if (may_read(file)) return (held ? POLLIN : 0) | (node->users < 2 ? POLLHUP : 0);
    return node->users < 2 ? POLLERR : held < PIPE_BYTES ? POLLOUT : 0;
}

/* These two move bytes that lie within one page of the file. They return how many, or -EFAULT. */
static int64_t read_part(struct request *request, const struct open_file *file, uint64_t position,
                         uint64_t address, size_t size) {
    const struct node *node = node_of(request, file);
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

static int64_t write_part(struct request *request, const struct open_file *file, uint64_t position,
                          uint64_t address, size_t size) {
    struct process *process = request->process;
    struct node *node = node_of(request, file);
    uint8_t bytes[PAGE_BYTES];
    if (copy_in(request, address, bytes, size)) return -EFAULT;
    if (node->kind == NODE_OUTPUT) {
        size_t room = OUTPUT_LIMIT - process->output.size;
        buffer_put(&process->output, bytes, size < room ? size : room);
        if (size > room) process_warn(process, "only the first 64MiB of output were kept");
    } else if (node->kind == NODE_FILE || node->kind == NODE_PIPE) {
        if (position + size > ADDRESS_LIMIT || space_exhausted(&process->memory)) return -EFBIG;
        const uint8_t *old = overlay_page(&process->overlay, file->node, position >> PAGE_SHIFT);
        uint8_t *page = overlay_own_page(&process->overlay, file->node, position >> PAGE_SHIFT);
        if (node->mapped && page != old) space_forget(&process->memory);
        memcpy(page + position % PAGE_BYTES, bytes, size);
        if (position + size > node->size) node->size = position + size;
        node->modified = request->now;
    }
    return (int64_t)size;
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
    struct node *node = node_of(request, file);
    int state = readiness(request, file);
    if (state & POLLERR) {
        send_signal(request->process, request->thread, request->call, SIGPIPE);
        return -EPIPE;
    }
    if (!state) {
        if (!(file->flags & OPEN_NONBLOCKING)) wait_for_pipes(request, WAIT_IO, NEVER, RESTARTABLE);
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
    wake_waiters(request, PIPE_FUTEX, ANY_BITS, THREAD_LIMIT);
    return moved;
}

static int64_t transfer(struct request *request, unsigned flags) {
    const uint64_t *argument = request->argument;
    struct open_file *file = open_file_of(request->process, argument[0]);
    bool writes = flags & WRITES;
    if (!file || !(writes ? may_write(file) : may_read(file))) return -EBADF;
    const struct node *node = node_of(request, file);
    if (node->kind == NODE_FOLDER) return -EISDIR;
    if (flags & POSITIONED && (node->kind == NODE_PIPE || node->kind == NODE_OUTPUT))
        return -ESPIPE;
    struct piece pieces[VECTOR_LIMIT];
    size_t count = flags & VECTORED ? argument[2] : 1;
    uint64_t position = flags & POSITIONED ? argument[3] : file->offset;
    if (count > VECTOR_LIMIT || (int64_t)position < 0) return -EINVAL;
    pieces[0] = (struct piece){argument[1], argument[2]};
    if (flags & VECTORED && copy_in(request, argument[1], pieces, count * sizeof *pieces))
        return -EFAULT;
    if (node->kind == NODE_PIPE) return use_pipe(request, file, writes, pieces, count);
    if (writes && file->flags & OPEN_APPEND) position = node->size;
    int64_t moved = move_pieces(request, file, writes, position, pieces, count);
    if (moved > 0 && node->kind == NODE_FILE) {
        if (!(flags & POSITIONED)) file->offset = position + (uint64_t)moved;
        wait_for_disk(request, (uint64_t)moved);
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

int64_t sys_lseek(struct request *request) {
    struct open_file *file = open_file_of(request->process, request->argument[0]);
    if (!file) return -EBADF;
    const struct node *node = node_of(request, file);
    uint64_t whence = request->argument[2];
    if (node->kind == NODE_PIPE || node->kind == NODE_OUTPUT) return -ESPIPE;
    uint64_t start = whence == SEEK_CUR ? file->offset : whence == SEEK_END ? node->size : 0;
    uint64_t offset = start + request->argument[1];
    if (whence > SEEK_END || offset > ADDRESS_LIMIT) return -EINVAL;
    file->offset = offset;
    return (int64_t)offset;
}

int64_t sys_fsync(struct request *request) {
    const struct open_file *file = open_file_of(request->process, request->argument[0]);
    if (!file) return -EBADF;
    wait_for_disk(request, 0);
    return 0;
}

int64_t resize_file(struct request *request, uint64_t number, uint64_t size) {
    struct process *process = request->process;
    struct node *node = &process->overlay.nodes[number];
    if (node->kind != NODE_FILE || (int64_t)size < 0) return -EINVAL;
    if (size > ADDRESS_LIMIT) return -EFBIG;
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
    if (request->argument[1]) return -EOPNOTSUPP;
    return end > node_of(request, file)->size ? resize_file(request, file->node, end) : 0;
}

/* Ends poll or select: with `ready` files, or else by waiting. */
static int64_t await_readiness(struct request *request, int64_t ready, bool has_files,
                               uint64_t timeout) {
    uint64_t deadline = NEVER;
    int64_t failure = read_deadline(request, timeout, (int64_t)request->now, &deadline);
    if (request->thread->wait.repeats) deadline = request->thread->wait.deadline;
    if (!failure && !ready && deadline > request->now)
        wait_for_pipes(request, has_files ? WAIT_IO : WAIT_SLEEP, deadline, INTERRUPTIBLE);
    return failure ? failure : ready;
}

int64_t sys_ppoll(struct request *request) {
    struct pollfd entries[DESCRIPTOR_LIMIT];
    uint64_t count = request->argument[1];
    if (count > DESCRIPTOR_LIMIT) return -EINVAL;
    if (copy_in(request, request->argument[0], entries, count * sizeof *entries)) return -EFAULT;
    int64_t ready = 0;
    for (struct pollfd *entry = entries; entry < entries + count; entry++) {
        const struct open_file *file = open_file_of(request->process, (uint64_t)entry->fd);
        int state = file ? readiness(request, file) : entry->fd < 0 ? 0 : POLLNVAL;
        entry->revents = (short)(state & (entry->events | POLLHUP | POLLERR | POLLNVAL));
        ready += entry->revents != 0;
    }
    if (copy_out(request, request->argument[0], entries, count * sizeof *entries)) return -EFAULT;
    return await_readiness(request, ready, count, request->argument[2]);
}

/* Keeps in one of select's sets the files that are ready. Returns how many, or -EBADF. */
static int64_t keep_ready(struct request *request, uint8_t *set, uint32_t count, int events) {
    int64_t ready = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint8_t bit = (uint8_t)(1 << i % 8);
        if (!(set[i / 8] & bit)) continue;
        const struct open_file *file = open_file_of(request->process, i);
        if (!file) return -EBADF;
        if (readiness(request, file) & events)
            ready++;
        else
            set[i / 8] ^= bit;
    }
    return ready;
}

/* The sets must outlast a wait, so the call is made once more at the deadline to clear them. */
int64_t sys_pselect6(struct request *request) {
    static const int events[] = {POLLIN | POLLHUP | POLLERR, POLLOUT | POLLERR, POLLPRI};
    const uint64_t *addresses = request->argument + 1;
    uint8_t sets[COUNT_OF(events)][DESCRIPTOR_LIMIT / 8] = {{0}};
    uint32_t count = (uint32_t)request->argument[0];
    if (count > DESCRIPTOR_LIMIT) return -EINVAL;
    int64_t ready = 0;
    for (size_t i = 0; i < COUNT_OF(events); i++) {
        if (addresses[i] && copy_in(request, addresses[i], sets[i], (count + 7) / 8))
            return -EFAULT;
        int64_t kept = keep_ready(request, sets[i], count, events[i]);
        if (kept < 0) return kept;
        ready += kept;
    }
    int64_t result = await_readiness(request, ready, count, request->argument[4]);
    for (size_t i = 0; i < COUNT_OF(events) && result >= 0 && !request->thread->wait.active; i++)
        if (addresses[i] && copy_out(request, addresses[i], sets[i], (count + 7) / 8))
            return -EFAULT;
    return result;
}
