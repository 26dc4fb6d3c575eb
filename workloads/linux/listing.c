/* Reading a folder's entries. */
#include "workloads/linux/descriptors.h"
#include "workloads/linux/locate.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

/* Writes the entry for `name` as getdents64 lays it out. Returns its size, or 0 without room. */
static int64_t put_entry(struct request *request, const struct open_file *file, const char *name,
                         uint64_t used) {
    struct process *process = request->process;
    size_t length = strnlen(name, NAME_BYTES);
    struct dirent64 entry = {.d_off = (off64_t)(file->offset + length + 1)};
    entry.d_reclen = (uint16_t)((offsetof(struct dirent64, d_name) + length + 8) / 8 * 8);
    if (entry.d_reclen > (uint32_t)request->argument[2] - used) return used ? 0 : -EINVAL;
    char *seen = path_join(file->path, name), *host = path_on_host(process->image->directory, seen);
    entry.d_ino = node_named(process, host);
    entry.d_type = (uint8_t)IFTODT(node_mode(&process->overlay.nodes[entry.d_ino]));
    free(seen);
    free(host);
    uint8_t bytes[sizeof entry] = {0}; /* the struct's padding must not reach the program */
    memcpy(bytes, &entry, offsetof(struct dirent64, d_name));
    memcpy(bytes + offsetof(struct dirent64, d_name), name, length);
    if (copy_out(request, request->argument[1] + used, bytes, entry.d_reclen)) return -EFAULT;
    return entry.d_reclen;
}

int64_t sys_getdents64(struct request *request) {
    struct process *process = request->process;
    struct open_file *file = open_file_of(process, request->argument[0]);
    if (!file || !is_open_folder(process, file)) return file ? -ENOTDIR : -EBADF;
    if (!file->offset) {
        char *host = path_on_host(process->image->directory, file->path);
        buffer_free(&file->listing);
        buffer_put(&file->listing, ".\0..", sizeof ".\0..");
        list_folder(process, host, &file->listing);
        free(host);
    }
    int64_t used = 0;
    while (file->offset < file->listing.size) {
        const char *name = file->listing.data + file->offset;
        int64_t size = put_entry(request, file, name, (uint64_t)used);
        if (size <= 0) return size ? size : used;
        used += size;
        file->offset += strlen(name) + 1;
    }
    return used;
}
