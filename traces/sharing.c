/* Workloads that are windows of one file share its decoded trace for as long as any has it open. */
#include "base/allocate.h"
#include "traces/contents.h"

#include <inttypes.h>
#include <pthread.h>
#include <string.h>
#include <sys/stat.h>

static pthread_mutex_t list_lock = PTHREAD_MUTEX_INITIALIZER;
static struct trace *shared_traces;

/* Text that changes when the file does; NULL for a pipe, which is never shared. */
static char *origin_of(const char *path, enum trace_format format) {
    struct stat file;
    if (strcmp(path, "-") == 0 || stat(path, &file) != 0) return NULL;
    if (S_ISREG(file.st_mode))
        return format_text("%d %s %ju %ju %jd %jd.%ld", format, path, (uintmax_t)file.st_dev,
                           (uintmax_t)file.st_ino, (intmax_t)file.st_size,
                           (intmax_t)file.st_ctim.tv_sec, file.st_ctim.tv_nsec);
    if (!S_ISDIR(file.st_mode)) return NULL;
    json_t *contents = trace_fingerprint(path);
    char *origin = json_is_string(contents)
                       ? format_text("%d %s %s", format, path, json_string_value(contents))
                       : NULL;
    json_decref(contents);
    return origin;
}

static struct trace *find_open(const char *origin, uint64_t needed) {
    pthread_mutex_lock(&list_lock);
    struct trace *trace = shared_traces;
    while (trace && (strcmp(trace->origin, origin) != 0 ||
                     (trace->facts.partial && (!needed || needed > trace->facts.instructions))))
        trace = trace->next_shared;
    if (trace) atomic_fetch_add(&trace->users, 1);
    pthread_mutex_unlock(&list_lock);
    return trace;
}

struct trace *trace_open_shared(const char *path, enum trace_format format, uint64_t needed,
                                struct error *error) {
    char *origin = origin_of(path, format);
    struct trace *trace = origin ? find_open(origin, needed) : NULL;
    if (trace || !(trace = trace_open_as(path, format, needed, error)) || !origin) {
        free(origin);
        return trace;
    }
    pthread_mutex_lock(&list_lock);
    trace->origin = origin;
    trace->next_shared = shared_traces;
    shared_traces = trace;
    pthread_mutex_unlock(&list_lock);
    return trace;
}

/* Under the lock, so that nobody finds a trace whose last user has left. */
static bool leave(struct trace *trace) {
    pthread_mutex_lock(&list_lock);
    bool last = atomic_fetch_sub(&trace->users, 1) == 1;
    if (last && trace->origin) {
        struct trace **link = &shared_traces;
        while (*link != trace) link = &(*link)->next_shared;
        *link = trace->next_shared;
    }
    pthread_mutex_unlock(&list_lock);
    return last;
}

void trace_close(struct trace *trace) {
    if (trace && leave(trace)) trace_destroy(trace);
}
