#include "base/output.h"

#include "base/allocate.h"
#include "base/files_in_use.h"
#include "base/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* Short and beside the file, whose own name may be as long as names can be. */
static char *temporary_name(const char *path) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    char *folder = folder_of(path);
    char *name = format_text("%s/varisim-%d-%ld.part", folder, (int)getpid(), now.tv_nsec);
    free(folder);
    return name;
}

/* While a temporary name exists, Ctrl-C must wait. */
static sigset_t hold_signals(void) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    return before;
}

static int create_unlinked(const char *path) {
    char *name = temporary_name(path);
    sigset_t before = hold_signals();
    int descriptor = open(name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (descriptor >= 0) unlink(name);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    free(name);
    return descriptor;
}

/* A file with no name vanishes with the process. One from O_TMPFILE can be given a name later;
 * where the file system has none (NFS, WSL's view of Windows), the bytes are copied instead. */
static FILE *open_nameless(struct output *output) {
    char *folder = folder_of(output->path);
    int descriptor = access("/proc/self/fd", F_OK) == 0
                         ? open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, DEFFILEMODE)
                         : -1;
    free(folder);
    output->linkable = descriptor >= 0;
    if (!output->linkable) descriptor = create_unlinked(output->path);
    return descriptor >= 0 ? fdopen(descriptor, "wb") : NULL;
}

static bool give_up(struct output *output, struct error *error) {
    fail(error, "cannot write %s: %s", output->path, strerror(errno));
    output_discard(output);
    return false;
}

bool output_rewrite(struct output *output, const char *path, struct error *error) {
    struct stat status;
    bool standard = strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
    *output =
        (struct output){.direct = standard || (!stat(path, &status) && !S_ISREG(status.st_mode))};
    /* Through a symbolic link, replace the file and keep the link. */
    if (!output->direct) output->path = realpath(path, NULL);
    if (!output->path) output->path = copy_text(standard ? "standard output" : path);
    if (!*path)
        errno = ENOENT;
    else
        output->stream = standard         ? stdout
                         : output->direct ? fopen(path, "wbe")
                                          : open_nameless(output);
    return output->stream || give_up(output, error);
}

bool output_open(struct output *output, const char *path, struct error *error) {
    if (!output_rewrite(output, path, error)) return false;
    if (output->direct || claim_output(path, &output->claim, error)) return true;
    output_discard(output);
    return false;
}

/* Only root may give a file away, and some file systems have no modes: neither is a failure. */
static bool keep_mode_and_sync(int descriptor, const char *replaced) {
    struct stat status;
    if (stat(replaced, &status) == 0) {
        bool same_group = fchown(descriptor, status.st_uid, status.st_gid) == 0 ||
                          fchown(descriptor, (uid_t)-1, status.st_gid) == 0;
        /* What the old group was allowed is not for another one. */
        fchmod(descriptor, status.st_mode & (same_group ? ACCESSPERMS : S_IRWXU | S_IRWXO));
    }
    return fsync(descriptor) == 0;
}

static bool link_as(const struct output *output, const char *name) {
    char link[64];
    snprintf(link, sizeof link, "/proc/self/fd/%d", fileno(output->stream));
    return keep_mode_and_sync(fileno(output->stream), output->path) &&
           linkat(AT_FDCWD, link, AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0;
}

static bool copy_as(const struct output *output, const char *name) {
    FILE *copy = fopen(name, "wbxe");
    if (!copy) return false;
    char block[1 << 16];
    ssize_t size = 0;
    bool copied = keep_mode_and_sync(fileno(copy), output->path);
    for (off_t at = 0; copied && (size = pread(fileno(output->stream), block, sizeof block, at));
         at += size)
        copied = size > 0 && fwrite(block, 1, (size_t)size, copy) == (size_t)size;
    copied = copied && fflush(copy) == 0 && fsync(fileno(copy)) == 0;
    return fclose(copy) == 0 && copied;
}

static bool publish(const struct output *output) {
    char *name = temporary_name(output->path);
    sigset_t before = hold_signals();
    bool published = ((output->linkable && link_as(output, name)) || copy_as(output, name)) &&
                     rename(name, output->path) == 0;
    int cause = errno;
    if (!published) unlink(name);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    free(name);
    errno = cause;
    return published && sync_folder_of(output->path);
}

bool output_commit(struct output *output, struct error *error) {
    bool allowed = output_claim_holds(output->claim, error);
    bool written = allowed && fflush(output->stream) == 0 && !ferror(output->stream) &&
                   (output->direct || publish(output));
    if (allowed && !written) return give_up(output, error);
    output_discard(output);
    return written;
}

void output_discard(struct output *output) {
    if (output->stream && output->stream != stdout) fclose(output->stream);
    release_output(output->claim);
    free(output->path);
    *output = (struct output){0};
}

bool sync_folder_of(const char *path) {
    char *folder = folder_of(path);
    int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    free(folder);
    /* A folder may be writable but not readable, and not every file system syncs them. */
    if (descriptor < 0) return true;
    bool synced = fsync(descriptor) == 0 || errno == EINVAL || errno == ENOTSUP;
    close(descriptor);
    return synced;
}
