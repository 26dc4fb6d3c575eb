#include "workloads/linux/host_files.h"

#include "base/allocate.h"
#include "workloads/linux/page_store.h"
#include "workloads/linux/paths.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

/* Files are copied, so that all runs see the same bytes, until the copies reach this size.
 * Further ones are mapped, and cost only what is read. */
enum { COPY_LIMIT = 256 << 20 };

struct host_file {
    char *path;
    uint8_t *bytes;
    uint64_t size;
    bool mapped;
};

struct host_files {
    pthread_mutex_t lock;
    struct host_file *files;
    size_t count, room;
    uint64_t copied;
};

struct host_files *host_files_create(void) {
    struct host_files *files = allocate(1, sizeof *files);
    pthread_mutex_init(&files->lock, NULL);
    return files;
}

void host_files_destroy(struct host_files *files) {
    for (struct host_file *file = files->files; files->count--; file++) {
        if (file->mapped)
            munmap(file->bytes, file->size);
        else
            free(file->bytes);
        free(file->path);
    }
    pthread_mutex_destroy(&files->lock);
    free(files->files);
    free(files);
}

static bool describes_host(const char *path) {
    static const char *const hidden[] = {"/proc", "/sys", "/dev", "/etc/localtime"};
    if (path_is_within(path, "/dev/shm")) return false;
    for (size_t i = 0; i < COUNT_OF(hidden); i++)
        if (path_is_within(path, hidden[i])) return true;
    struct statfs system; /* the same things, behind a link or another mount */
    return statfs(path, &system) == 0 &&
           (system.f_type == PROC_SUPER_MAGIC || system.f_type == SYSFS_MAGIC);
}

enum host_kind host_examine(const char *path, uint64_t *size) {
    struct stat status;
    if (describes_host(path) || stat(path, &status) != 0) return HOST_ABSENT;
    if (S_ISDIR(status.st_mode)) return HOST_FOLDER;
    *size = (uint64_t)status.st_size;
    return S_ISREG(status.st_mode) && *size <= ADDRESS_LIMIT ? HOST_FILE : HOST_REFUSED;
}

void host_list(const char *path, struct buffer *names) {
    DIR *folder = describes_host(path) ? NULL : opendir(path);
    if (!folder) return;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            buffer_put(names, entry->d_name, strlen(entry->d_name) + 1);
    closedir(folder);
}

static bool take_bytes(struct host_files *files, int descriptor, struct host_file *file) {
    struct stat status;
    if (fstat(descriptor, &status) != 0) return false;
    errno = S_ISDIR(status.st_mode) ? EISDIR : EACCES;
    file->size = (uint64_t)status.st_size;
    if (!S_ISREG(status.st_mode) || file->size > ADDRESS_LIMIT) return false;
    file->mapped = files->copied + file->size > COPY_LIMIT;
    if (file->mapped) {
        file->bytes = mmap(NULL, file->size, PROT_READ, MAP_PRIVATE, descriptor, 0);
        return file->bytes != MAP_FAILED;
    }
    file->bytes = allocate(page_ceiling(file->size), 1);
    ssize_t count = 1;
    for (size_t done = 0; done < file->size && count > 0; done += (size_t)count)
        count = read(descriptor, file->bytes + done, file->size - done);
    if (count < 0) free(file->bytes);
    if (count >= 0) files->copied += file->size;
    return count >= 0;
}

static const struct host_file *find_or_read(struct host_files *files, const char *path) {
    for (size_t i = 0; i < files->count; i++)
        if (strcmp(files->files[i].path, path) == 0) return &files->files[i];
    int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (descriptor < 0) return NULL;
    struct host_file file = {0};
    bool taken = take_bytes(files, descriptor, &file);
    close(descriptor);
    if (!taken) return NULL;
    file.path = copy_text(path);
    RESERVE(files->files, files->room, files->count + 1);
    files->files[files->count] = file;
    return &files->files[files->count++];
}

bool host_contents(struct host_files *files, const char *path, struct contents *contents) {
    pthread_mutex_lock(&files->lock);
    const struct host_file *file = find_or_read(files, path);
    if (file) *contents = (struct contents){file->bytes, file->size};
    pthread_mutex_unlock(&files->lock);
    return file != NULL;
}
