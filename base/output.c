#include "base/output.h"

#include "base/allocate.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { FILE_MODE = 0666 };

static char *temporary_name(const char *path) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return format_text("%s.%d-%ld.part", path, (int)getpid(), now.tv_nsec);
}

/* A file with no name vanishes with the process; not every file system has them. */
static FILE *open_hidden(struct output *output) {
    char *copy = copy_text(output->path);
    int descriptor = access("/proc/self/fd", F_OK) == 0
                         ? open(dirname(copy), O_TMPFILE | O_WRONLY | O_CLOEXEC, FILE_MODE)
                         : -1;
    free(copy);
    if (descriptor >= 0) return fdopen(descriptor, "wb");
    output->temporary = temporary_name(output->path);
    return fopen(output->temporary, "wbxe");
}

static bool give_up(struct output *output, struct error *error) {
    fail(error, "cannot write %s: %s", output->path, strerror(errno));
    output_discard(output);
    return false;
}

bool output_open(struct output *output, const char *path, struct error *error) {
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
                                          : open_hidden(output);
    return output->stream || give_up(output, error);
}

static bool publish(struct output *output) {
    if (!output->temporary) {
        char link[64];
        snprintf(link, sizeof link, "/proc/self/fd/%d", fileno(output->stream));
        output->temporary = temporary_name(output->path);
        if (linkat(AT_FDCWD, link, AT_FDCWD, output->temporary, AT_SYMLINK_FOLLOW) != 0)
            return false;
    }
    return rename(output->temporary, output->path) == 0;
}

bool output_commit(struct output *output, struct error *error) {
    bool written = fflush(output->stream) == 0 && !ferror(output->stream);
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    if (written && !output->direct) written = fsync(fileno(output->stream)) == 0 && publish(output);
    if (written)
        output_discard(output);
    else
        give_up(output, error);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return written;
}

void output_discard(struct output *output) {
    if (output->stream && output->stream != stdout) fclose(output->stream);
    if (output->temporary) unlink(output->temporary);
    free(output->temporary);
    free(output->path);
    *output = (struct output){0};
}
