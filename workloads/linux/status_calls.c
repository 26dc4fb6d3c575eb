/* System calls that tell about a file. All belong to the one user, and date from the epoch until
 * the run changes them. */
#include "base/allocate.h"
#include "workloads/linux/descriptors.h"
#include "workloads/linux/locate.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* struct stat. The two conventions differ in the order of a few fields, and in its length. */
struct file_status {
    uint64_t device, inode;
    union {
        struct {
            uint32_t mode, links, user, group;
        } generic;
        struct {
            uint32_t links, links_high, mode, user, group;
        } x86_64;
        uint64_t words[4];
    };
    uint64_t size, block_size, blocks, times[3][2], unused[3];
};

enum { GENERIC_STATUS_BYTES = 128 };

static int64_t put_status(struct request *request, uint64_t number, uint64_t address) {
    const struct file_node *node = &request->process->overlay.nodes[number];
    const char *origin = overlay_origin(&request->process->overlay, number);
    if (origin && !node->changed) host_files_note_size(request->process->image->host, origin);
    uint64_t size = node->kind == NODE_FILE || node->kind == NODE_LINK ? node->size : 0;
    struct file_status status = {.device = 1,
                                 .inode = number,
                                 .words = {0},
                                 .size = size,
                                 .block_size = PAGE_BYTES,
                                 .blocks = page_ceiling(size) / 512};
    for (size_t i = 0; i < COUNT_OF(status.times); i++) {
        status.times[i][0] = EPOCH_SECONDS + node->modified / BILLION;
        status.times[i][1] = node->modified % BILLION;
    }
    if (abi_of(request->process)->convention == CALLS_X86_64) {
        status.x86_64.mode = node_mode(node);
        status.x86_64.links = 1;
        status.x86_64.user = status.x86_64.group = USER_ID;
        return copy_out(request, address, &status, sizeof status);
    }
    status.generic.mode = node_mode(node);
    status.generic.links = 1;
    status.generic.user = status.generic.group = USER_ID;
    return copy_out(request, address, &status, GENERIC_STATUS_BYTES);
}

static int64_t put_open_status(struct request *request, uint64_t address) {
    const struct open_file *file = open_file_of(request->process, request->argument[0]);
    return file ? put_status(request, file->node, address) : -EBADF;
}

int64_t sys_fstat(struct request *request) {
    return put_open_status(request, request->argument[1]);
}

int64_t sys_newfstatat(struct request *request) {
    const uint64_t *argument = request->argument;
    struct process *process = request->process;
    char first = 1;
    bool unnamed =
        argument[3] & AT_EMPTY_PATH && !copy_in(request, argument[1], &first, 1) && !first;
    if (unnamed && (int32_t)argument[0] != AT_FDCWD) return put_open_status(request, argument[2]);
    struct found_path place;
    unsigned flags = FIND_EXISTING | (argument[3] & AT_SYMLINK_NOFOLLOW ? FIND_LINK_ITSELF : 0);
    int64_t failure = unnamed ? locate_path(process, process->directory, ".", flags, &place)
                              : locate(request, argument[0], argument[1], flags, &place);
    return failure ? failure : put_status(request, place.node, argument[2]);
}

int64_t sys_faccessat(struct request *request) {
    struct found_path place;
    int64_t failure =
        locate(request, request->argument[0], request->argument[1], FIND_EXISTING, &place);
    if (failure || !(request->argument[2] & X_OK)) return failure;
    /* A file that the run made may have been given any mode, which is not kept. */
    const struct file_node *node = &request->process->overlay.nodes[place.node];
    return !node->origin || node_mode(node) & S_IXUSR ? 0 : -EACCES;
}

/* Every file lies on one empty disk, as large as the largest file. */
static int64_t put_disk_status(struct request *request) {
    enum { TYPE, BLOCK_SIZE, BLOCKS, FREE, AVAILABLE, NAME_LENGTH = 8, FRAGMENT_SIZE, WORDS = 15 };
    enum { TMPFS = 0x01021994 };
    const uint64_t blocks = FILE_BYTES_LIMIT / PAGE_BYTES;
    const uint64_t words[WORDS] = {[TYPE] = TMPFS,
                                   [BLOCK_SIZE] = PAGE_BYTES,
                                   [BLOCKS] = blocks,
                                   [FREE] = blocks,
                                   [AVAILABLE] = blocks,
                                   [NAME_LENGTH] = NAME_BYTES,
                                   [FRAGMENT_SIZE] = PAGE_BYTES};
    return copy_out(request, request->argument[1], words, sizeof words);
}

int64_t sys_statfs(struct request *request) {
    struct found_path place;
    int64_t failure =
        locate(request, (uint64_t)AT_FDCWD, request->argument[0], FIND_EXISTING, &place);
    return failure ? failure : put_disk_status(request);
}

int64_t sys_fstatfs(struct request *request) {
    return open_file_of(request->process, request->argument[0]) ? put_disk_status(request) : -EBADF;
}

int64_t sys_readlinkat(struct request *request) {
    const uint64_t *argument = request->argument;
    struct found_path place;
    int64_t failure =
        locate(request, argument[0], argument[1], FIND_EXISTING | FIND_LINK_ITSELF, &place);
    if (failure) return failure;
    if (place.kind != NODE_LINK || (int32_t)argument[3] <= 0) return -EINVAL;
    char *target = link_target(request->process, place.node);
    size_t size = strnlen(target, (uint32_t)argument[3]);
    failure = copy_out(request, argument[2], target, size);
    free(target);
    return failure ? failure : (int64_t)size;
}
