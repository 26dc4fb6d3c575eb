#include "base/subprocess.h"

#include "base/allocate.h"
#include "base/progress.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    KEPT = 16 << 20,
    TAIL_SHOWN = 400,
    TIMED_OUT = 124,
    STATUS_LOST = 125, /* where SIGCHLD is ignored, nobody learns how a child ended */
    SIGNALLED = 128,
    CHECK_MILLISECONDS = 100
};
static const double GRACE_SECONDS = 1; /* between SIGTERM and SIGKILL */

/* The leader of a command's process group. Its input ends when we do, even by SIGKILL, and it then
 * ends the group: so no signal handler is needed. While it lives, the group's number is not reused.
 */
static const char *const GUARD[] = {
    "/bin/sh", "-c", "trap '' TERM; read -r _; kill -s TERM 0; sleep 1; kill -s KILL 0", NULL};

struct launch {
    const char *const *command;
    int streams[3]; /* the standard ones; -1 is /dev/null */
    pid_t group;    /* 0 is a new one, and -1 ours */
};

char *text_tail(const char *text, size_t size) {
    while (size && text[size - 1] == '\n') size--;
    size_t first = size > TAIL_SHOWN ? size - TAIL_SHOWN : 0;
    return format_text("%.*s", (int)(size - first), size ? text + first : "");
}

static struct words inherited_environment(const char *const *hidden) {
    struct words kept = {0};
    for (char **variable = environ; variable && *variable; variable++) {
        const char *const *start = hidden;
        while (start && *start && strncmp(*variable, *start, strlen(*start)) != 0) start++;
        if (!start || !*start) words_add(&kept, *variable);
    }
    words_add(&kept, NULL);
    return kept;
}

/* The signals that we ignore or hold back are our own affair. */
static void set_attributes(posix_spawnattr_t *attributes, pid_t group) {
    sigset_t signals;
    sigemptyset(&signals);
    posix_spawnattr_init(attributes);
    posix_spawnattr_setsigmask(attributes, &signals);
    sigaddset(&signals, SIGPIPE);
    sigaddset(&signals, SIGXFSZ);
    posix_spawnattr_setsigdefault(attributes, &signals);
    if (group >= 0) posix_spawnattr_setpgroup(attributes, group);
    posix_spawnattr_setflags(attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF |
                                             (group >= 0 ? POSIX_SPAWN_SETPGROUP : 0));
}

/* Returns 0 or an errno value. */
static int spawn(const struct subprocess *process, struct launch launch, pid_t *child) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int i = 0; i < (int)COUNT_OF(launch.streams); i++) {
        if (launch.streams[i] < 0)
            posix_spawn_file_actions_addopen(&actions, i, "/dev/null", O_RDWR, 0);
        else
            posix_spawn_file_actions_adddup2(&actions, launch.streams[i], i);
    }
    if (process->folder) posix_spawn_file_actions_addchdir_np(&actions, process->folder);
    posix_spawnattr_t attributes;
    set_attributes(&attributes, launch.group);
    struct words environment = inherited_environment(process->hidden_variables);
    int cause = posix_spawnp(child, launch.command[0], &actions, &attributes,
                             (char **)launch.command, (char **)environment.at);
    words_free(&environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return cause;
}

struct process_group {
    pid_t leader; /* -1 if the command shares ours */
    int lifeline;
};

static int group_begin(struct process_group *group) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) return errno;
    group->lifeline = ends[1];
    int cause = spawn(&(struct subprocess){0}, (struct launch){GUARD, {ends[0], -1, -1}, 0},
                      &group->leader);
    close(ends[0]);
    return cause;
}

static void group_end(struct process_group group) {
    if (group.leader > 0) {
        kill(-group.leader, SIGKILL);
        while (waitpid(group.leader, NULL, 0) < 0 && errno == EINTR) continue;
    }
    if (group.lifeline >= 0) close(group.lifeline);
}

/* Returns whether a pipe had anything to say within the time. */
static bool read_pipes(struct pollfd pipes[2], struct subprocess *process, int milliseconds) {
    if (poll(pipes, 2, milliseconds) <= 0) return false;
    for (size_t i = 0; i < 2; i++) {
        struct buffer *text = i ? &process->err : &process->out;
        char block[1 << 16];
        ssize_t size = pipes[i].revents ? read(pipes[i].fd, block, sizeof block) : -1;
        if (size == 0) pipes[i].fd = -1;
        if (size > 0) buffer_put(text, block, (size_t)size);
        if (text->size < 2 * (size_t)KEPT) continue;
        memmove(text->data, text->data + text->size - KEPT, KEPT + 1);
        text->size = KEPT;
    }
    return true;
}

/* Watches the child and not only its pipes, which its own children may hold open. Returns whether
 * it ended within the time, of which 0 is any. */
static bool await(pid_t child, double seconds, struct pollfd pipes[2], struct subprocess *process,
                  int *status) {
    for (double deadline = seconds_now() + seconds;;) {
        bool closed = pipes[0].fd < 0 && pipes[1].fd < 0;
        pid_t ended = waitpid(child, status, closed && seconds == 0 ? 0 : WNOHANG);
        if (ended < 0 && errno == EINTR) continue;
        if (ended < 0) *status = W_EXITCODE(STATUS_LOST, 0);
        if (ended != 0) break;
        if (seconds > 0 && seconds_now() > deadline) return false;
        read_pipes(pipes, process, closed ? 1 : CHECK_MILLISECONDS);
    }
    for (int rounds = 0; rounds < 64 && read_pipes(pipes, process, 0); rounds++) continue;
    return true;
}

/* SIGTERM first, so that a wrapper such as ssh or docker can pass it on. */
static void stop(pid_t child, pid_t group, struct pollfd pipes[2], struct subprocess *process) {
    int status = 0;
    kill(group > 0 ? -group : child, SIGTERM);
    if (await(child, GRACE_SECONDS, pipes, process, &status)) return;
    kill(child, SIGKILL);
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
}

static bool explain(const struct subprocess *process, const char *name, bool in_time, int status,
                    struct error *error) {
    if (!in_time)
        fail(error, "%s was stopped at its timeout of %g s", name, process->timeout_seconds);
    else if (WIFSIGNALED(status))
        fail(error, "%s was killed by signal %d", name, WTERMSIG(status));
    else
        fail(error, "%s exited with code %d", name, process->exit_code);
    const struct buffer *said = process->err.size ? &process->err : &process->out;
    char *tail = text_tail(said->data, said->size);
    if (*tail) fail(error, "%s: %s", error->text, tail);
    free(tail);
    return false;
}

bool subprocess_run(struct subprocess *process, const struct words *command, struct error *error) {
    buffer_put(&process->out, "", 0);
    buffer_put(&process->err, "", 0);
    int ends[4] = {-1, -1, -1, -1}, status = 0;
    pid_t child = 0;
    struct process_group group = {-1, -1};
    int cause = pipe2(ends, O_CLOEXEC) == 0 && pipe2(ends + 2, O_CLOEXEC) == 0 ? 0 : errno;
    if (!cause && !process->shares_our_group) cause = group_begin(&group);
    if (!cause)
        cause = spawn(process, (struct launch){command->at, {-1, ends[1], ends[3]}, group.leader},
                      &child);
    close(ends[1]);
    close(ends[3]);
    struct pollfd pipes[] = {{ends[0], POLLIN, 0}, {ends[2], POLLIN, 0}};
    process->started = cause == 0;
    bool in_time =
        process->started && await(child, process->timeout_seconds, pipes, process, &status);
    process->timed_out = process->started && !in_time;
    if (process->timed_out) stop(child, group.leader, pipes, process);
    group_end(group);
    close(ends[0]);
    close(ends[2]);
    if (!process->started)
        return fail(error, "cannot start %s: %s", command->at[0], strerror(cause));
    process->exit_code = WIFSIGNALED(status) ? SIGNALLED + WTERMSIG(status) : WEXITSTATUS(status);
    if (!in_time) process->exit_code = TIMED_OUT;
    return (in_time && !process->exit_code) ||
           explain(process, command->at[0], in_time, status, error);
}

bool was_ended_from_outside(int exit_code) {
    return exit_code == SIGNALLED + SIGTERM || exit_code == SIGNALLED + SIGKILL;
}

void subprocess_free(struct subprocess *process) {
    buffer_free(&process->out);
    buffer_free(&process->err);
}
