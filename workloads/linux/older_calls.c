/* The calls that x86-64 keeps from earlier times. Most are special cases of newer ones. */
#include "workloads/linux/descriptors.h"
#include "workloads/linux/threads.h"

#include <fcntl.h>

#define HERE ((uint64_t)AT_FDCWD)

/* Each row: the call, the newer one, and its arguments in terms of the older one's, `a`. */
#define SPECIAL_CASES(X)                                                                           \
    X(open, openat, HERE, a[0], a[1], a[2])                                                        \
    X(creat, openat, HERE, a[0], OPEN_CREATE | OPEN_WRITE_ONLY | OPEN_TRUNCATE, a[1])              \
    X(stat, newfstatat, HERE, a[0], a[1], 0)                                                       \
    X(lstat, newfstatat, HERE, a[0], a[1], AT_SYMLINK_NOFOLLOW)                                    \
    X(access, faccessat, HERE, a[0], a[1])                                                         \
    X(readlink, readlinkat, HERE, a[0], a[1], a[2])                                                \
    X(mkdir, mkdirat, HERE, a[0], a[1])                                                            \
    X(mknod, mknodat, HERE, a[0], a[1], a[2])                                                      \
    X(rmdir, unlinkat, HERE, a[0], AT_REMOVEDIR)                                                   \
    X(unlink, unlinkat, HERE, a[0], 0)                                                             \
    X(rename, renameat2, HERE, a[0], HERE, a[1], 0)                                                \
    X(renameat, renameat2, a[0], a[1], a[2], a[3], 0)                                              \
    X(link, linkat, HERE, a[0], HERE, a[1], 0)                                                     \
    X(symlink, symlinkat, a[0], HERE, a[1])                                                        \
    X(pipe, pipe2, a[0], 0)                                                                        \
    X(eventfd, eventfd2, a[0], 0)                                                                  \
    X(epoll_create, epoll_create1, (int32_t)a[0] > 0 ? 0 : UINT64_MAX)                             \
    X(epoll_wait, epoll_pwait, a[0], a[1], a[2], a[3], 0)                                          \
    X(getrlimit, prlimit64, 0, a[0], 0, a[1])                                                      \
    X(setrlimit, prlimit64, 0, a[0], a[1], 0)

#define SPECIAL_CASE(older, newer, ...)                                                            \
    int64_t sys_##older(struct request *request) {                                                 \
        const uint64_t *a = request->argument, arguments[SYSTEM_CALL_ARGUMENTS] = {__VA_ARGS__};   \
        request->argument = arguments;                                                             \
        int64_t result = sys_##newer(request);                                                     \
        request->argument = a;                                                                     \
        return result;                                                                             \
    }
SPECIAL_CASES(SPECIAL_CASE)

int64_t sys_pause(struct request *request) {
    begin_wait(request,
               (struct wait){.kind = WAIT_SLEEP, .deadline = NEVER, .interruption = INTERRUPTIBLE});
    return 0;
}

int64_t sys_alarm(struct request *request) {
    struct process *process = request->process;
    uint64_t left = process->alarm == NEVER || process->alarm <= request->now
                        ? 0
                        : process->alarm - request->now;
    uint64_t wanted = (uint32_t)request->argument[0] * BILLION;
    process->alarm = wanted && request->now + wanted <= TIME_LIMIT ? request->now + wanted : NEVER;
    process->alarm_interval = 0;
    return left && left < BILLION ? 1 : (int64_t)((left + BILLION / 2) / BILLION);
}

int64_t sys_time(struct request *request) {
    int64_t seconds = EPOCH_SECONDS + (int64_t)(request->now / BILLION);
    return request->argument[0] && copy_out(request, request->argument[0], &seconds, sizeof seconds)
               ? -EFAULT
               : seconds;
}

/* The base of GS follows that of FS, the thread pointer, among the registers. */
int64_t sys_arch_prctl(struct request *request) {
    enum { SET_GS = 0x1001, SET_FS, GET_FS, GET_GS, CONTROL_FLOW_STATUS = 0x3001 };
    uint32_t code = (uint32_t)request->argument[0];
    uint64_t value = request->argument[1];
    uint64_t *base = &request->thread->x[abi_of(request->process)->thread_pointer] +
                     (code == SET_GS || code == GET_GS);
    switch (code) {
    case SET_FS:
    case SET_GS:
        if (value >= request->process->memory.top) return -EPERM;
        *base = value;
        return 0;
    case GET_FS:
    case GET_GS: return copy_out(request, value, base, sizeof *base);
    case CONTROL_FLOW_STATUS: return -EINVAL; /* some C libraries ask, and Linux never knew it */
    default: return refuse(request, EINVAL, "arch_prctl 0x%x", code);
    }
}
