/* System calls that take a path. Symbolic links of the host are followed and never seen. */
#include "base/allocate.h"
#include "workloads/linux/backtrace.h"
#include "workloads/linux/descriptors.h"
#include "workloads/linux/paths.h"

#include <fcntl.h>
#include <string.h>

struct place {
    char seen[PATH_BYTES], host[PATH_BYTES];
    uint64_t node, kind; /* NO_NODE and NODE_UNUSED if nothing is there yet */
};

static int64_t read_text(const struct request *request, uint64_t address, char *text) {
    for (size_t size = 0, part = 0; size < PATH_BYTES; size += part) {
        part = page_part(address + size, PATH_BYTES - size);
        if (copy_in(request, address + size, text + size, part)) return -EFAULT;
        if (memchr(text + size, '\0', part)) return 0;
    }
    return -ENAMETOOLONG;
}

static int64_t check_parent(struct overlay *overlay, char *path) {
    char *slash = strrchr(path, '/');
    if (!slash) return -ENOENT;
    if (strlen(slash + 1) > NAME_BYTES) return -ENAMETOOLONG;
    *slash = '\0';
    uint64_t parent = overlay_lookup(overlay, path);
    *slash = '/';
    return !parent ? -ENOENT : overlay->nodes[parent].kind == NODE_FOLDER ? 0 : -ENOTDIR;
}

/* Succeeds if something is at the path, or could be created there. */
static int64_t locate(struct request *request, uint64_t folder, uint64_t address,
                      struct place *place) {
    struct process *process = request->process;
    char text[PATH_BYTES];
    int64_t failure = read_text(request, address, text);
    if (failure || !*text) return failure ? failure : -ENOENT;
    const char *start = process->directory;
    if (*text != '/' && (int32_t)folder != AT_FDCWD) {
        const struct open_file *file = open_file_of(process, folder);
        if (!file || !file->path) return file ? -ENOTDIR : -EBADF;
        start = file->path;
    }
    char *seen = path_join(start, text), *host = path_on_host(process->image, seen);
    bool fits = memccpy(place->seen, seen, '\0', PATH_BYTES) &&
                memccpy(place->host, host, '\0', PATH_BYTES);
    free(seen);
    free(host);
    if (!fits) return -ENAMETOOLONG;
    place->node = overlay_lookup(&process->overlay, place->host);
    place->kind = process->overlay.nodes[place->node].kind;
    if (!place->node) return check_parent(&process->overlay, place->host);
    return text[strlen(text) - 1] == '/' && place->kind != NODE_FOLDER ? -ENOTDIR : 0;
}

/* Succeeds only if something is there. */
static int64_t find(struct request *request, uint64_t folder, uint64_t address,
                    struct place *place) {
    int64_t failure = locate(request, folder, address, place);
    return failure ? failure : place->node ? 0 : -ENOENT;
}

static uint64_t create(struct request *request, enum node_kind kind, const char *path) {
    struct overlay *overlay = &request->process->overlay;
    uint64_t node = overlay_new_node(overlay, kind);
    overlay->nodes[node].changed = true;
    overlay->nodes[node].modified = request->now;
    if (path) overlay_bind(overlay, path, node);
    return node;
}

static int64_t refuse_special_file(struct process *process, const struct place *place) {
    struct buffer name = {0};
    put_printable(&name, place->host, strlen(place->host));
    process_warn(process, "%s is a FIFO, socket or device: opening it gave EACCES", name.data);
    buffer_free(&name);
    return -EACCES;
}

int64_t sys_openat(struct request *request) {
    struct process *process = request->process;
    uint64_t flags = request->argument[2];
    struct place place;
    int64_t failure = (flags & OPEN_CREATE ? locate : find)(request, request->argument[0],
                                                            request->argument[1], &place);
    if (failure) return failure;
    if (free_descriptor(process, 0) < 0) return -EMFILE;
    if (!place.node) return open_node(process, create(request, NODE_FILE, place.host), flags);
    if (flags & OPEN_CREATE && flags & OPEN_EXCLUSIVE) return -EEXIST;
    if (flags & OPEN_FOLDER && place.kind != NODE_FOLDER) return -ENOTDIR;
    if (flags & OPEN_UNNAMED) return open_node(process, create(request, NODE_FILE, NULL), flags);
    if (place.kind == NODE_REFUSED) return refuse_special_file(process, &place);
    if (place.kind == NODE_FOLDER && flags & (OPEN_ACCESS_MASK | OPEN_CREATE)) return -EISDIR;
    if (flags & OPEN_TRUNCATE) resize_file(request, place.node, 0);
    if (!overlay_prepare(&process->overlay, place.node)) return -errno;
    int64_t descriptor = open_node(process, place.node, flags);
    if (place.kind == NODE_FOLDER)
        open_file_of(process, (uint64_t)descriptor)->path = copy_text(place.seen);
    return descriptor;
}

int64_t sys_memfd_create(struct request *request) {
    if (free_descriptor(request->process, 0) < 0) return -EMFILE;
    return open_node(request->process, create(request, NODE_FILE, NULL), OPEN_READ_WRITE);
}

static int64_t put_status(struct request *request, uint64_t number, uint64_t address) {
    const struct node *node = &request->process->overlay.nodes[number];
    uint64_t size = node->kind == NODE_FILE ? node->size : 0;
    struct {
        uint64_t device, inode;
        uint32_t mode, links, user, group;
        uint64_t special[2], size, block_size, blocks, times[3][2], unused;
    } status = {.device = 1,
                .inode = number,
                .mode = node_mode(node->kind),
                .links = 1,
                .user = USER_ID,
                .group = USER_ID,
                .size = size,
                .block_size = PAGE_BYTES,
                .blocks = page_ceiling(size) / 512};
    for (size_t i = 0; i < COUNT_OF(status.times); i++) {
        status.times[i][0] = EPOCH_SECONDS + node->modified / BILLION;
        status.times[i][1] = node->modified % BILLION;
    }
    return copy_out(request, address, &status, sizeof status);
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
    char first = 1;
    if (argument[3] & AT_EMPTY_PATH && !copy_in(request, argument[1], &first, 1) && !first)
        return put_open_status(request, argument[2]);
    struct place place;
    int64_t failure = find(request, argument[0], argument[1], &place);
    return failure ? failure : put_status(request, place.node, argument[2]);
}

int64_t sys_faccessat(struct request *request) {
    struct place place;
    return find(request, request->argument[0], request->argument[1], &place);
}

/* Every file lies on one empty disk, as large as the largest file. */
static int64_t put_disk_status(struct request *request) {
    enum { BLOCK_SIZE = 1, BLOCKS, FREE, AVAILABLE, NAME_LENGTH = 8, FRAGMENT_SIZE, WORDS = 15 };
    const uint64_t blocks = ADDRESS_LIMIT / PAGE_BYTES;
    const uint64_t words[WORDS] = {
        [BLOCK_SIZE] = PAGE_BYTES, [BLOCKS] = blocks,          [FREE] = blocks,
        [AVAILABLE] = blocks,      [NAME_LENGTH] = NAME_BYTES, [FRAGMENT_SIZE] = PAGE_BYTES};
    return copy_out(request, request->argument[1], words, sizeof words);
}

int64_t sys_statfs(struct request *request) {
    struct place place;
    int64_t failure = find(request, (uint64_t)AT_FDCWD, request->argument[0], &place);
    return failure ? failure : put_disk_status(request);
}

int64_t sys_fstatfs(struct request *request) {
    return open_file_of(request->process, request->argument[0]) ? put_disk_status(request) : -EBADF;
}

int64_t sys_readlinkat(struct request *request) {
    char text[PATH_BYTES];
    int64_t failure = read_text(request, request->argument[1], text);
    if (failure) return failure;
    if (strcmp(text, "/proc/self/exe") != 0) {
        failure = sys_faccessat(request);
        return failure ? failure : -EINVAL;
    }
    char *target = format_text(WORKING_FOLDER "/%s", request->process->image->name);
    size_t size = strnlen(target, request->argument[3]);
    failure = copy_out(request, request->argument[2], target, size);
    free(target);
    return failure ? failure : (int64_t)size;
}

int64_t sys_truncate(struct request *request) {
    struct place place;
    int64_t failure = find(request, (uint64_t)AT_FDCWD, request->argument[0], &place);
    return failure ? failure : resize_file(request, place.node, request->argument[1]);
}

int64_t sys_mkdirat(struct request *request) {
    struct place place;
    int64_t failure = locate(request, request->argument[0], request->argument[1], &place);
    if (failure || place.node) return failure ? failure : -EEXIST;
    create(request, NODE_FOLDER, place.host);
    return 0;
}

static bool is_empty(struct overlay *overlay, const char *folder) {
    struct buffer names = {0};
    overlay_list(overlay, folder, &names);
    bool empty = !names.size;
    buffer_free(&names);
    return empty;
}

int64_t sys_unlinkat(struct request *request) {
    struct overlay *overlay = &request->process->overlay;
    struct place place;
    int64_t failure = find(request, request->argument[0], request->argument[1], &place);
    if (failure) return failure;
    bool folder = place.kind == NODE_FOLDER;
    if (folder != !!(request->argument[2] & AT_REMOVEDIR)) return folder ? -EISDIR : -ENOTDIR;
    if (folder && !is_empty(overlay, place.host)) return -ENOTEMPTY;
    overlay_bind(overlay, place.host, NO_NODE);
    return 0;
}

/* A folder of the host gives EXDEV, as on Linux's own overlay file system. */
static int64_t rename_folder(struct overlay *overlay, const struct place *old,
                             const struct place *new) {
    if (!overlay->nodes[old->node].changed) return -EXDEV;
    if (path_is_within(new->host, old->host)) return -EINVAL;
    if (new->node &&new->kind != NODE_FOLDER) return -ENOTDIR;
    if (new->node && !is_empty(overlay, new->host)) return -ENOTEMPTY;
    overlay_move_folder(overlay, old->host, new->host);
    return 0;
}

static int64_t add_name(struct request *request, bool replaces, bool keeps_old) {
    struct overlay *overlay = &request->process->overlay;
    const uint64_t *argument = request->argument;
    struct place old, new;
    int64_t failure = find(request, argument[0], argument[1], &old);
    if (!failure) failure = locate(request, argument[2], argument[3], &new);
    if (failure) return failure;
    if (new.node && !replaces) return -EEXIST;
    if (new.node == old.node) return 0;
    if (old.kind == NODE_FOLDER && !keeps_old) return rename_folder(overlay, &old, &new);
    if (old.kind != NODE_FILE) return keeps_old ? -EPERM : -EXDEV;
    if (new.kind == NODE_FOLDER) return -EISDIR;
    if (!overlay_prepare(overlay, old.node)) return -errno;
    overlay->nodes[old.node].changed = true;
    overlay_bind(overlay, new.host, old.node);
    if (!keeps_old) overlay_bind(overlay, old.host, NO_NODE);
    return 0;
}

int64_t sys_renameat2(struct request *request) {
    enum { NO_REPLACE = 1 };
    if (request->argument[4] > NO_REPLACE) return -EINVAL;
    return add_name(request, request->argument[4] != NO_REPLACE, false);
}

int64_t sys_linkat(struct request *request) {
    return add_name(request, false, true);
}

int64_t sys_getcwd(struct request *request) {
    const char *path = *request->process->directory ? request->process->directory : "/";
    size_t size = strlen(path) + 1;
    if (size > request->argument[1]) return -ERANGE;
    return copy_out(request, request->argument[0], path, size) ? -EFAULT : (int64_t)size;
}

static int64_t enter_folder(struct process *process, const char *path) {
    if (!path) return -ENOTDIR;
    free(process->directory);
    process->directory = copy_text(path);
    return 0;
}

int64_t sys_chdir(struct request *request) {
    struct place place;
    int64_t failure = find(request, (uint64_t)AT_FDCWD, request->argument[0], &place);
    if (failure) return failure;
    return enter_folder(request->process, place.kind == NODE_FOLDER ? place.seen : NULL);
}

int64_t sys_fchdir(struct request *request) {
    const struct open_file *file = open_file_of(request->process, request->argument[0]);
    return file ? enter_folder(request->process, file->path) : -EBADF;
}
