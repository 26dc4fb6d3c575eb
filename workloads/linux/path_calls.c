/* System calls that open, make, rename and remove what a path names. */
#include "base/allocate.h"
#include "workloads/linux/backtrace.h"
#include "workloads/linux/descriptors.h"
#include "workloads/linux/locate.h"

#include <fcntl.h>
#include <string.h>

static uint64_t create(struct request *request, enum node_kind kind, const char *path) {
    struct overlay *overlay = &request->process->overlay;
    uint64_t node = overlay_new_node(overlay, kind);
    overlay->nodes[node].changed = true;
    overlay->nodes[node].modified = request->now;
    if (path) overlay_bind(overlay, path, node);
    return node;
}

static int64_t refuse_special_file(struct process *process, const struct found_path *place) {
    struct buffer name = {0};
    put_printable(&name, place->host, strlen(place->host));
    process_warn(process, "%s is a FIFO, socket or device: opening it gave EACCES", name.data);
    buffer_free(&name);
    return -EACCES;
}

/* Gives the node to open, which may be a new one. */
static int64_t node_to_open(struct request *request, const struct found_path *place,
                            uint64_t flags) {
    if (!place->node) return (int64_t)create(request, NODE_FILE, place->host);
    if (flags & OPEN_CREATE && flags & OPEN_EXCLUSIVE) return -EEXIST;
    if (place->kind == NODE_LINK && !(flags & (OPEN_PATH_ONLY | OPEN_FOLDER))) return -ELOOP;
    if (flags & OPEN_FOLDER && place->kind != NODE_FOLDER) return -ENOTDIR;
    if (flags & OPEN_UNNAMED) return (int64_t)create(request, NODE_FILE, NULL);
    if (place->kind == NODE_REFUSED) return refuse_special_file(request->process, place);
    if (place->kind == NODE_EPOLL || place->kind == NODE_EVENT) return -ENXIO;
    if (place->kind == NODE_FOLDER && flags & (OPEN_ACCESS_MASK | OPEN_CREATE)) return -EISDIR;
    if (flags & OPEN_TRUNCATE && !path_is_invented(place->host))
        resize_file(request, place->node, 0);
    return overlay_prepare(&request->process->overlay, place->node) ? (int64_t)place->node : -errno;
}

int64_t sys_openat(struct request *request) {
    struct process *process = request->process;
    uint64_t flags = request->argument[2];
    bool is_new = flags & OPEN_CREATE && flags & OPEN_EXCLUSIVE;
    unsigned find = (flags & OPEN_CREATE ? 0 : FIND_EXISTING) |
                    (is_new || flags & OPEN_NO_FOLLOW ? FIND_LINK_ITSELF : 0);
    struct found_path place;
    int64_t failure = locate(request, request->argument[0], request->argument[1], find, &place);
    if (failure) return failure;
    if (free_descriptor(process, 0) < 0) return -EMFILE;
    int64_t node = node_to_open(request, &place, flags);
    if (node < 0) return node;
    int64_t descriptor = open_node(process, (uint64_t)node, flags);
    if (!(flags & OPEN_UNNAMED))
        open_file_of(process, (uint64_t)descriptor)->path = copy_text(place.seen);
    return descriptor;
}

int64_t sys_memfd_create(struct request *request) {
    enum { CLOSES = 1 };
    if (free_descriptor(request->process, 0) < 0) return -EMFILE;
    return open_node(request->process, create(request, NODE_FILE, NULL),
                     OPEN_READ_WRITE | (request->argument[1] & CLOSES ? OPEN_CLOSE_ON_EXEC : 0));
}

int64_t sys_truncate(struct request *request) {
    struct found_path place;
    int64_t failure =
        locate(request, (uint64_t)AT_FDCWD, request->argument[0], FIND_EXISTING, &place);
    return failure ? failure : resize_file(request, place.node, request->argument[1]);
}

/* A name that is to be made or removed, from a folder's descriptor and a path. */
static int64_t locate_name(struct request *request, const uint64_t *folder_and_path, unsigned flags,
                           struct found_path *place) {
    int64_t failure =
        locate(request, folder_and_path[0], folder_and_path[1], flags | FIND_LINK_ITSELF, place);
    return !failure && path_is_invented(place->host) ? -EACCES : failure;
}

int64_t sys_symlinkat(struct request *request) {
    struct overlay *overlay = &request->process->overlay;
    char target[PATH_BYTES];
    struct found_path place;
    int64_t failure = copy_text_in(request, request->argument[0], target, sizeof target);
    if (!failure)
        failure = *target ? locate_name(request, request->argument + 1, 0, &place) : -ENOENT;
    if (failure || place.node) return failure ? failure : -EEXIST;
    overlay_fill(overlay, create(request, NODE_LINK, place.host), target, strlen(target));
    return 0;
}

int64_t sys_mknodat(struct request *request) {
    uint32_t type = (uint32_t)request->argument[2] & S_IFMT;
    struct found_path place;
    int64_t failure = locate_name(request, request->argument, 0, &place);
    if (failure || place.node) return failure ? failure : -EEXIST;
    if (type && type != S_IFREG && type != S_IFIFO)
        return refuse(request, EPERM, "mknod of a device or socket");
    uint64_t number = create(request, type == S_IFIFO ? NODE_PIPE : NODE_FILE, place.host);
    struct file_node *node = &request->process->overlay.nodes[number];
    node->awaits_reader = node->awaits_writer = type == S_IFIFO;
    return 0;
}

int64_t sys_mkdirat(struct request *request) {
    struct found_path place;
    int64_t failure = locate_name(request, request->argument, 0, &place);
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
    struct found_path place;
    int64_t failure = locate_name(request, request->argument, FIND_EXISTING, &place);
    if (failure) return failure;
    bool folder = place.kind == NODE_FOLDER;
    if (folder != !!(request->argument[2] & AT_REMOVEDIR)) return folder ? -EISDIR : -ENOTDIR;
    if (folder && !is_empty(overlay, place.host)) return -ENOTEMPTY;
    overlay_bind(overlay, place.host, NO_NODE);
    return 0;
}

/* A folder of the host gives EXDEV, as on Linux's own overlay file system. */
static int64_t rename_folder(struct overlay *overlay, const struct found_path *old,
                             const struct found_path *new) {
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
    struct found_path old, new;
    int64_t failure = keeps_old && argument[4] & AT_SYMLINK_FOLLOW
                          ? locate(request, argument[0], argument[1], FIND_EXISTING, &old)
                          : locate_name(request, argument, FIND_EXISTING, &old);
    if (!failure) failure = locate_name(request, argument + 2, 0, &new);
    if (failure) return failure;
    if (new.node && !replaces) return -EEXIST;
    if (new.node == old.node) return 0;
    if (old.kind == NODE_FOLDER && !keeps_old) return rename_folder(overlay, &old, &new);
    if (old.kind != NODE_FILE && old.kind != NODE_LINK) return keeps_old ? -EPERM : -EXDEV;
    if (new.kind == NODE_FOLDER) return -EISDIR;
    if (!overlay_prepare(overlay, old.node)) return -errno;
    overlay->nodes[old.node].changed = true;
    overlay_bind(overlay, new.host, old.node);
    if (!keeps_old) overlay_bind(overlay, old.host, NO_NODE);
    return 0;
}

int64_t sys_renameat2(struct request *request) {
    enum { NO_REPLACE = 1 };
    uint32_t flags = (uint32_t)request->argument[4];
    if (flags > NO_REPLACE) return refuse(request, EINVAL, "renameat2 with flags 0x%x", flags);
    return add_name(request, flags != NO_REPLACE, false);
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
    struct found_path place;
    int64_t failure =
        locate(request, (uint64_t)AT_FDCWD, request->argument[0], FIND_EXISTING, &place);
    if (failure) return failure;
    return enter_folder(request->process, place.kind == NODE_FOLDER ? place.seen : NULL);
}

int64_t sys_fchdir(struct request *request) {
    const struct open_file *file = open_file_of(request->process, request->argument[0]);
    return file ? enter_folder(request->process,
                               is_open_folder(request->process, file) ? file->path : NULL)
                : -EBADF;
}
