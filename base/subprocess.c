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
    SIGNALLED = 128,
    CHECK_MILLISECONDS = 100
};

char *text_tail(const char *text, size_t size) {
    while (size && text[size - 1] == '\n') size--;
    size_t first = size > TAIL_SHOWN ? size - TAIL_SHOWN : 0;
    return format_text("%.*s", (int)(size - first), size ? text + first : "");
}

static int spawn(const struct words *command, const char *folder, int out, int err, pid_t *child) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, out, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, err, STDERR_FILENO);
    if (folder) posix_spawn_file_actions_addchdir_np(&actions, folder);
    int cause = posix_spawnp(child, command->at[0], &actions, NULL, (char **)command->at, environ);
    posix_spawn_file_actions_destroy(&actions);
    return cause;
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

/* Watches the child and not only its pipes, which its own children may hold open. */
static bool await(pid_t child, struct pollfd pipes[2], struct subprocess *process, int *status) {
    double deadline = seconds_now() + process->timeout_seconds;
    for (;;) {
        bool closed = pipes[0].fd < 0 && pipes[1].fd < 0;
        if (waitpid(child, status, closed && process->timeout_seconds == 0 ? 0 : WNOHANG) != 0)
            break;
        if (process->timeout_seconds > 0 && seconds_now() > deadline) {
            kill(child, SIGKILL);
            waitpid(child, status, 0);
            return false;
        }
        read_pipes(pipes, process, closed ? 1 : CHECK_MILLISECONDS);
    }
    for (int rounds = 0; rounds < 64 && read_pipes(pipes, process, 0); rounds++) continue;
    return true;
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
    bool piped = pipe2(ends, O_CLOEXEC) == 0 && pipe2(ends + 2, O_CLOEXEC) == 0;
    int cause = piped ? spawn(command, process->folder, ends[1], ends[3], &child) : errno;
    close(ends[1]);
    close(ends[3]);
    struct pollfd pipes[] = {{ends[0], POLLIN, 0}, {ends[2], POLLIN, 0}};
    process->started = cause == 0;
    bool in_time = process->started && await(child, pipes, process, &status);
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
