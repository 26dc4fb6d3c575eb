#include "experiments/run/isolation.h"

#include "base/allocate.h"
#include "base/subprocess.h"
#include "sim/module/instance.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio_ext.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* One call of a hook may compute for so long, or wait for five times that; starting gets ten times
 * as long. */
static const double HOOK_SECONDS = 2;
enum { WAITING_FACTOR = 5, STARTING_FACTOR = 10, POLL_MILLISECONDS = 100, PRINTED_LIMIT = 1 << 20 };

static pthread_rwlock_t forks = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;

void isolation_hold_forks(void) {
    pthread_rwlock_rdlock(&forks);
}

void isolation_allow_forks(void) {
    pthread_rwlock_unlock(&forks);
}

struct isolated_run {
    pid_t child;
    int record_file, printed_file; /* in memory */
    volatile struct module_activity *activity;
    bool hung;
};

static void put_bytes(struct buffer *out, const void *bytes, size_t size) {
    buffer_put_number(out, bytes ? size + 1 : 0);
    if (bytes) buffer_put(out, bytes, size);
}

static void put_text(struct buffer *out, const char *text) {
    put_bytes(out, text, text ? strlen(text) : 0);
}

static void write_record(const struct run_record *record, int file) {
    struct buffer out = {0};
    char *details = json_dumps(record->details, JSON_COMPACT);
    buffer_put_number(&out, (uint32_t)record->exit_code);
    buffer_put_number(&out, (uint32_t)record->stop_code);
    buffer_put_number(&out, record->threads);
    put_bytes(&out, record->values, record->value_count * sizeof *record->values);
    put_bytes(&out, record->output, record->output_size);
    put_text(&out, record->warnings);
    put_text(&out, record->failure);
    put_text(&out, details);
    for (ssize_t done = 0, step = 0; done < (ssize_t)out.size && step >= 0; done += step)
        step = write(file, out.data + done, out.size - (size_t)done);
    free(details);
    buffer_free(&out);
}

/* With a NUL after them. */
static void *take_bytes(struct cursor *in, size_t *size) {
    uint64_t coded = cursor_number(in, SIZE_MAX);
    const void *bytes = coded ? cursor_take(in, coded - 1) : NULL;
    if (size) *size = bytes ? coded - 1 : 0;
    return bytes ? memcpy(allocate(coded, 1), bytes, coded - 1) : NULL;
}

static struct buffer last_bytes(int file, size_t limit) {
    size_t end = (size_t)lseek(file, 0, SEEK_END), size = end < limit ? end : limit;
    struct buffer bytes = {allocate(size + 1, 1), 0, size + 1};
    for (ssize_t step = 1; bytes.size < size && step > 0; bytes.size += step > 0 ? (size_t)step : 0)
        step = pread(file, bytes.data + bytes.size, size - bytes.size,
                     (off_t)(end - size + bytes.size));
    return bytes;
}

static bool read_record(int file, struct run_record *record) {
    struct buffer bytes = last_bytes(file, SIZE_MAX);
    struct cursor in = {(uint8_t *)bytes.data, (uint8_t *)bytes.data + bytes.size, false};
    struct run_record read = {.seed = record->seed};
    read.exit_code = (int)cursor_number(&in, UINT32_MAX);
    read.stop_code = (int)cursor_number(&in, UINT32_MAX);
    read.threads = (uint32_t)cursor_number(&in, UINT32_MAX);
    read.values = take_bytes(&in, &read.value_count);
    read.value_room = read.value_count /= sizeof *read.values;
    read.output = take_bytes(&in, &read.output_size);
    read.warnings = take_bytes(&in, NULL);
    read.failure = take_bytes(&in, NULL);
    char *details = take_bytes(&in, NULL);
    read.details = details ? json_loads(details, JSON_ALLOW_NUL, NULL) : NULL;
    free(details);
    buffer_free(&bytes);
    record_free(in.failed ? &read : record);
    if (!in.failed) *record = read;
    return !in.failed;
}

/* The parent's handlers and buffers are not the child's to run and flush. */
static void leave(int status, void *unused) {
    (void)unused;
    fflush(stdout);
    _exit(status);
}

static void be_child(const struct isolated_run *isolated, struct run *run,
                     void (*finish)(struct run *run)) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
    signal(SIGHUP, SIG_DFL);
    on_exit(leave, NULL);
    __fpurge(stdout);
    setvbuf(stdout, NULL, _IOLBF, 0);
    dup2(isolated->printed_file, STDOUT_FILENO);
    dup2(isolated->printed_file, STDERR_FILENO);
    module_activity = isolated->activity;
    finish(run);
    write_record(run->record, isolated->record_file);
    leave(0, NULL);
}

static double cpu_seconds(pid_t process) {
    clockid_t clock = 0;
    struct timespec time = {0};
    if (clock_getcpuclockid(process, &clock) == 0) clock_gettime(clock, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* Only the end of what it prints is kept, and the rest need not fill memory. */
static void forget_early_output(int file) {
    struct stat status;
    if (fstat(file, &status) == 0 && status.st_size > PRINTED_LIMIT)
        fallocate(file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0,
                  status.st_size - PRINTED_LIMIT);
}

/* Counts the waits and not the clock, so that a suspended varisim blames nobody. */
static int watch(struct isolated_run *isolated) {
    struct pollfd ended = {(int)syscall(SYS_pidfd_open, isolated->child, 0), POLLIN, 0};
    int status = 0, step = ended.fd < 0 ? 2 : POLL_MILLISECONDS;
    uint64_t calls = UINT64_MAX;
    double waited = 0, since = 0;
    while (waitpid(isolated->child, &status, WNOHANG) == 0) {
        if (poll(&ended, 1, step) != 0) continue;
        forget_early_output(isolated->printed_file);
        waited += step / 1000.;
        if (!isolated->activity->inside || isolated->activity->calls != calls) {
            calls = isolated->activity->calls;
            since = cpu_seconds(isolated->child);
            waited = 0;
        }
        double limit = HOOK_SECONDS * (calls ? 1 : STARTING_FACTOR);
        isolated->hung |=
            cpu_seconds(isolated->child) - since > limit || waited > limit * WAITING_FACTOR;
        if (isolated->hung) kill(isolated->child, SIGKILL);
    }
    if (ended.fd >= 0) close(ended.fd);
    return status;
}

static void put_module(struct buffer *text, const struct config *config, size_t site) {
    buffer_print(text, "the module %s (%s)", module_name(config_module(config, site)),
                 module_sites[site].name);
}

static char *describe_loss(const struct isolated_run *isolated, const struct config *config,
                           int status, const struct buffer *printed) {
    struct buffer text = {0};
    size_t inside = isolated->activity->inside;
    if (inside && inside <= MODULE_SITES) {
        put_module(&text, config, inside - 1);
    } else {
        buffer_print(&text, "the run");
        for (size_t site = 0; site < MODULE_SITES; site++) {
            if (!config_module(config, site)->path) continue;
            buffer_print(&text, " with ");
            put_module(&text, config, site);
        }
    }
    if (isolated->hung)
        buffer_print(&text, " hung: one of its hooks did not return");
    else if (WIFSIGNALED(status))
        buffer_print(&text, " crashed: %s", strsignal(WTERMSIG(status)));
    else
        buffer_print(&text, " ended its process, with exit code %d", WEXITSTATUS(status));
    char *tail = text_tail(printed->data, printed->size);
    if (*tail) buffer_print(&text, "; its output ends:\n%s", tail);
    free(tail);
    return text.data;
}

static void collect(struct isolated_run *isolated, struct run *run) {
    struct run_record *record = run->record;
    int status = watch(isolated);
    struct buffer printed = last_bytes(isolated->printed_file, PRINTED_LIMIT), output = {0};
    if (!read_record(isolated->record_file, record))
        record->failure = describe_loss(isolated, run->of->config, status, &printed);
    /* Another seed or machine may do well, so it is no fault of the input. */
    if (isolated->activity->blamed) record->stop_code = 0;
    if (printed.size) {
        if (record->output) buffer_put(&output, record->output, record->output_size);
        buffer_put(&output, printed.data, printed.size);
        free(record->output);
        record->output = output.data;
        record->output_size = output.size;
    }
    buffer_free(&printed);
}

void run_isolated(struct run *run, void (*finish)(struct run *run)) {
    void *shared = mmap(NULL, sizeof(struct module_activity), PROT_READ | PROT_WRITE,
                        MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    struct isolated_run isolated = {-1, memfd_create("record", MFD_CLOEXEC),
                                    memfd_create("printed", MFD_CLOEXEC), shared, false};
    if (shared != MAP_FAILED && isolated.record_file >= 0 && isolated.printed_file >= 0) {
        pthread_rwlock_wrlock(&forks);
        isolated.child = fork();
        if (isolated.child == 0) be_child(&isolated, run, finish);
        pthread_rwlock_unlock(&forks);
    }
    if (isolated.child > 0) {
        collect(&isolated, run);
    } else {
        run->record->failure = format_text("cannot start a process for a run: %s", strerror(errno));
        run->record->stop_code = EXIT_RUN_FAILED;
    }
    if (shared != MAP_FAILED) munmap(shared, sizeof(struct module_activity));
    if (isolated.record_file >= 0) close(isolated.record_file);
    if (isolated.printed_file >= 0) close(isolated.printed_file);
}
