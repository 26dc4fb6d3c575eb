#include "workloads/linux/host.h"

#include "base/allocate.h"
#include "workloads/linux/epoch.h"
#include "workloads/linux/page_store.h"
#include "workloads/linux/paths.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <lzma.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

static bool is_hidden(const char *path) {
    return path_is_invented(path) || strcmp(path, "/etc/localtime") == 0 ||
           (path_is_within(path, "/dev") && !path_is_within(path, "/dev/shm"));
}

static bool describes_host(const char *path) {
    if (is_hidden(path)) return true;
    struct statfs system; /* the same things, under another mount */
    return statfs(path, &system) == 0 &&
           (system.f_type == PROC_SUPER_MAGIC || system.f_type == SYSFS_MAGIC);
}

enum host_kind host_examine(const char *path, uint64_t *size) {
    struct stat status;
    if (lstat(path, &status) != 0) return HOST_ABSENT;
    /* A link may lead to the program's own /proc or /dev. */
    if (S_ISLNK(status.st_mode) && !is_hidden(path)) return HOST_LINK;
    if (describes_host(path)) return HOST_ABSENT;
    if (S_ISDIR(status.st_mode)) return HOST_FOLDER;
    *size = (uint64_t)status.st_size;
    if (!S_ISREG(status.st_mode) || *size > FILE_BYTES_LIMIT) return HOST_REFUSED;
    return status.st_mode & S_IXUSR ? HOST_PROGRAM : HOST_FILE;
}

void host_list(const char *path, struct buffer *names) {
    DIR *folder = describes_host(path) ? NULL : opendir(path);
    if (!folder) return;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            buffer_put(names, entry->d_name, strlen(entry->d_name) + 1);
    closedir(folder);
}

char *host_link_target(const char *path) {
    char target[PATH_BYTES];
    ssize_t size = readlink(path, target, sizeof target - 1);
    return format_text("%.*s", size > 0 ? (int)size : 0, target);
}

static int64_t modified_at(const struct stat *status) {
    return (int64_t)((uint64_t)status->st_mtim.tv_sec * BILLION +
                     (uint64_t)status->st_mtim.tv_nsec);
}

/* Python's compiled modules hold the time of their source (PEP 552), and a program sees all files
 * dated at the epoch. A module that is current on the host must be so for the program too, or
 * Python would spend each run compiling its own library. */
static void redate_python_module(const char *path, uint8_t *bytes, uint64_t size) {
    static const char folder[] = "/__pycache__/";
    struct {
        uint32_t magic, flags, source_time;
    } header;
    const char *place = strstr(path, folder), *suffix = strrchr(path, '.');
    if (!place || !suffix || strcmp(suffix, ".pyc") != 0 || size < sizeof header) return;
    memcpy(&header, bytes, sizeof header);
    const char *name = place + strlen(folder);
    char *source =
        format_text("%.*s/%.*s.py", (int)(place - path), path, (int)strcspn(name, "."), name);
    struct stat status;
    if (!header.flags && stat(source, &status) == 0) {
        bool current = header.source_time == (uint32_t)status.st_mtime;
        header.source_time = current ? (uint32_t)EPOCH_SECONDS : 0;
        memcpy(bytes, &header, sizeof header);
    }
    free(source);
}

static bool take_bytes(const char *path, int descriptor, uint64_t copy_limit,
                       struct host_bytes *file) {
    struct stat status;
    if (fstat(descriptor, &status) != 0) return false;
    errno = S_ISDIR(status.st_mode) ? EISDIR : EACCES;
    uint64_t size = (uint64_t)status.st_size;
    if (!S_ISREG(status.st_mode) || size > FILE_BYTES_LIMIT) return false;
    if (size > copy_limit) {
        const uint8_t *bytes = mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
        if (bytes == MAP_FAILED) return false;
        *file = (struct host_bytes){{bytes, size}, true, modified_at(&status)};
        return true;
    }
    uint8_t *bytes = allocate(page_ceiling(size), 1);
    ssize_t count = 1;
    for (size_t done = 0; done < size && count > 0; done += (size_t)count)
        count = read(descriptor, bytes + done, size - done);
    if (count < 0) {
        free(bytes);
        return false;
    }
    redate_python_module(path, bytes, size);
    *file = (struct host_bytes){.contents = {bytes, size}};
    return true;
}

static int open_for_reading(const char *path) {
    return open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
}

bool host_read(const char *path, uint64_t copy_limit, struct host_bytes *file) {
    int descriptor = open_for_reading(path);
    if (descriptor < 0) return false;
    bool taken = take_bytes(path, descriptor, copy_limit, file);
    close(descriptor);
    return taken;
}

/* A mapped file is read anew, so that its pages do not all become resident. */
bool host_checksum(const char *path, const struct host_bytes *file, uint64_t *sum) {
    *sum = file->mapped ? 0 : lzma_crc64(file->contents.bytes, file->contents.size, 0);
    if (!file->mapped) return true;
    int descriptor = open_for_reading(path);
    if (descriptor < 0) return false;
    uint8_t block[1 << 16];
    for (ssize_t count; (count = read(descriptor, block, sizeof block)) > 0;)
        *sum = lzma_crc64(block, (size_t)count, *sum);
    struct stat status;
    bool same = fstat(descriptor, &status) == 0 && modified_at(&status) == file->modified &&
                (uint64_t)status.st_size == file->contents.size;
    close(descriptor);
    return same;
}

void host_page_out(const struct host_bytes *file) {
    if (file->mapped) madvise((void *)file->contents.bytes, file->contents.size, MADV_DONTNEED);
}

void host_release(struct host_bytes *file) {
    if (file->mapped)
        munmap((void *)file->contents.bytes, file->contents.size);
    else
        free((void *)file->contents.bytes);
    *file = (struct host_bytes){0};
}
