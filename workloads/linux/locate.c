#include "workloads/linux/locate.h"

#include "base/allocate.h"
#include "workloads/linux/descriptors.h"
#include "workloads/linux/proc_files.h"

#include <fcntl.h>
#include <string.h>

enum { LINK_LIMIT = 40 };

uint64_t node_named(struct process *process, const char *path) {
    return path_is_invented(path) ? proc_lookup(process, path)
                                  : overlay_lookup(&process->overlay, path);
}

void list_folder(struct process *process, const char *path, struct buffer *names) {
    if (path_is_invented(path))
        proc_list(process, path, names);
    else
        overlay_list(&process->overlay, path, names);
}

char *link_target(const struct process *process, uint64_t node) {
    int size = (int)page_part(0, process->overlay.nodes[node].size);
    return format_text("%.*s", size, overlay_page(&process->overlay, node, 0));
}

static int64_t look_at(struct process *process, struct found_path *place) {
    char *host = path_on_host(process->image->directory, place->seen);
    bool fits = memccpy(place->host, host, '\0', PATH_BYTES);
    free(host);
    if (!fits) return -ENAMETOOLONG;
    place->node = node_named(process, place->host);
    place->kind = process->overlay.nodes[place->node].kind;
    return 0;
}

/* Moves the place into the next part of a path. Folders on the way to the working folder are not
 * looked up, so that nothing depends on how deep that lies on the host. */
static int64_t enter(struct process *process, struct found_path *place, const char *part,
                     size_t length) {
    size_t size = strlen(place->seen);
    bool goes_up = length == 2 && strncmp(part, "..", 2) == 0;
    if (length > NAME_BYTES || size + 1 + length >= PATH_BYTES) return -ENAMETOOLONG;
    if (goes_up && size) *strrchr(place->seen, '/') = '\0';
    if (!goes_up && (length != 1 || *part != '.'))
        *stpncpy(stpcpy(place->seen + size, "/"), part, length) = '\0';
    if (!path_is_within(WORKING_FOLDER, place->seen)) return look_at(process, place);
    place->node = NO_NODE;
    place->kind = NODE_FOLDER;
    return 0;
}

/* Replaces the link in `place` with its folder, and returns the path to go on with from there. */
static char *follow(struct process *process, struct found_path *place, const char *rest) {
    char *target = proc_true_target(process, place->host);
    if (!target) target = link_target(process, place->node);
    if (*target == '/') {
        char *seen = path_as_seen(process->image->directory, target);
        free(target);
        target = seen;
    }
    char *path = format_text("%s%s", target, rest);
    *(*path == '/' ? place->seen : strrchr(place->seen, '/')) = '\0';
    place->node = NO_NODE;
    place->kind = NODE_FOLDER;
    free(target);
    return path;
}

static int64_t walk(struct process *process, char **path, unsigned flags,
                    struct found_path *place) {
    const char *rest = *path;
    for (int links = 0; *(rest += strspn(rest, "/"));) {
        if (place->kind != NODE_FOLDER) return place->node ? -ENOTDIR : -ENOENT;
        size_t length = strcspn(rest, "/");
        int64_t failure = enter(process, place, rest, length);
        if (failure) return failure;
        rest += length;
        if (place->kind == NODE_LINK && (*rest || !(flags & FIND_LINK_ITSELF))) {
            /* What a descriptor stands for may have no name. */
            const struct open_file *file = proc_descriptor(process, place->host);
            if (file && !is_open_folder(process, file)) {
                place->node = file->node;
                place->kind = process->overlay.nodes[file->node].kind;
                continue;
            }
            if (++links > LINK_LIMIT) return -ELOOP;
            char *next = follow(process, place, rest);
            free(*path);
            rest = *path = next;
        } else if (*rest && place->node && place->kind != NODE_FOLDER) {
            return -ENOTDIR;
        }
    }
    return !place->node && place->kind == NODE_FOLDER ? look_at(process, place) : 0;
}

int64_t locate_path(struct process *process, const char *start, const char *path, unsigned flags,
                    struct found_path *place) {
    if (!*path) return -ENOENT;
    if (!memccpy(place->seen, *path == '/' ? "" : start, '\0', PATH_BYTES)) return -ENAMETOOLONG;
    place->node = NO_NODE;
    place->kind = NODE_FOLDER;
    char *rest = copy_text(path);
    int64_t failure = walk(process, &rest, flags, place);
    free(rest);
    if (!place->node && place->kind != NODE_FOLDER && path_is_invented(place->seen)) {
        proc_note_missing(process, place->seen);
        if (!failure) return flags & FIND_EXISTING ? -ENOENT : -EACCES;
    }
    return !failure && !place->node && flags & FIND_EXISTING ? -ENOENT : failure;
}

int64_t locate(struct request *request, uint64_t folder, uint64_t address, unsigned flags,
               struct found_path *place) {
    struct process *process = request->process;
    char path[PATH_BYTES];
    int64_t failure = copy_text_in(request, address, path, sizeof path);
    if (failure) return failure;
    const char *start = process->directory;
    if (*path && *path != '/' && (int32_t)folder != AT_FDCWD) {
        const struct open_file *file = open_file_of(process, folder);
        if (!file || !is_open_folder(process, file)) return file ? -ENOTDIR : -EBADF;
        start = file->path;
    }
    return locate_path(process, start, path, flags, place);
}
