/* The table of system calls, and those that only tell the program about its machine. */
#include "workloads/linux/system_calls.h"

#include "base/allocate.h"
#include "base/text.h"
#include "workloads/linux/refused_calls.h"

#include <inttypes.h>

/* Each row: number, name and result. They have nothing to change in a simulated machine with one
 * user; those that give ENOSYS are probes, for which the C library has another way. */
/* clang-format off */
#define CONSTANT_CALLS(X)                                                                          \
    X(32, flock, 0) X(52, fchmod, 0) X(53, fchmodat, 0) X(54, fchownat, 0) X(55, fchown, 0)        \
    X(81, sync, 0) X(84, sync_file_range, 0) X(88, utimensat, 0) X(99, set_robust_list, 0)         \
    X(118, sched_setparam, 0) X(120, sched_getscheduler, 0) X(125, sched_get_priority_max, 0)      \
    X(126, sched_get_priority_min, 0) X(140, setpriority, 0) X(141, getpriority, 20)               \
    X(155, getpgid, PROCESS_ID) X(156, getsid, PROCESS_ID) X(158, getgroups, 0) X(166, umask, 022) \
    X(167, prctl, 0) X(172, getpid, PROCESS_ID) X(173, getppid, 1) X(174, getuid, USER_ID)         \
    X(175, geteuid, USER_ID) X(176, getgid, USER_ID) X(177, getegid, USER_ID) X(223, fadvise64, 0) \
    X(227, msync, 0) X(228, mlock, 0) X(229, munlock, 0) X(230, mlockall, 0) X(231, munlockall, 0) \
    X(258, riscv_hwprobe, -ENOSYS) X(267, syncfs, 0) X(283, membarrier, 0) X(284, mlock2, 0)       \
    X(291, statx, -ENOSYS) X(293, rseq, -ENOSYS) X(435, clone3, -ENOSYS)                           \
    X(439, faccessat2, -ENOSYS)
/* clang-format on */

#define HANDLED_ROW(number, name) [number] = {.run = sys_##name},
#define CONSTANT_ROW(number, name, value) [number] = {.constant = true, .result = value},
#define REFUSED_ROW(number, call) [number] = {.name = #call},
static const struct system_call_row {
    int64_t (*run)(struct request *request);
    const char *name;
    bool constant;
    int32_t result;
} calls[] = {[83] = {.run = sys_fsync}, /* fdatasync */
             HANDLED_CALLS(HANDLED_ROW) CONSTANT_CALLS(CONSTANT_ROW) REFUSED_CALLS(REFUSED_ROW)};

int64_t unsupported(struct request *request, const char *what) {
    process_warn(request->process, "system call %" PRIu64 " (%s) is not supported: it gave ENOSYS",
                 request->thread->x[abi_of(request->process)->call_number], what);
    return -ENOSYS;
}

enum source_step system_call(struct process *process, struct thread *thread,
                             struct source_call *call) {
    const struct abi *abi = abi_of(process);
    uint64_t number = thread->x[abi->call_number], arguments[SYSTEM_CALL_ARGUMENTS];
    for (size_t i = 0; i < SYSTEM_CALL_ARGUMENTS; i++)
        arguments[i] = thread->x[abi->call_arguments[i]];
    struct request request = {process,   thread,  call, process_time(process, call),
                              arguments, STEP_RUN};
    if (process->hooks.system_call && !thread->wait.repeats)
        process->hooks.system_call(process->hooks.context, thread->number, number,
                                   request.argument);
    struct system_call_row row = {0};
    if (number < COUNT_OF(calls)) row = calls[number];
    int64_t result = row.run        ? row.run(&request)
                     : row.constant ? row.result
                                    : unsupported(&request, row.name ? row.name : "unknown");
    if (thread->wait.active) {
        thread->wait.late_result = (uint64_t)result;
    } else {
        thread->wait.repeats = false;
        thread->x[abi->result] = (uint64_t)result;
    }
    return request.step;
}

int64_t copy_in(const struct request *request, uint64_t address, void *bytes, size_t size) {
    return space_read(&request->process->memory, address, bytes, size) ? 0 : -EFAULT;
}

int64_t copy_out(struct request *request, uint64_t address, const void *bytes, size_t size) {
    return space_write(&request->process->memory, address, bytes, size) ? 0 : -EFAULT;
}

void fill_random(struct process *process, uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) bytes[i] = (uint8_t)random_next(&process->random);
}

int64_t sys_getrandom(struct request *request) {
    enum { MOST = 32 << 20 }; /* as on Linux */
    uint64_t size = request->argument[1] < MOST ? request->argument[1] : MOST;
    uint8_t *bytes = allocate(size, 1);
    fill_random(request->process, bytes, size);
    int64_t failure = copy_out(request, request->argument[0], bytes, size);
    free(bytes);
    return failure ? failure : (int64_t)size;
}

int64_t sys_uname(struct request *request) {
    static const char names[6][65] = {"Linux", "varisim", "6.1.0", "#1 SMP", "riscv64", "(none)"};
    return copy_out(request, request->argument[0], names, sizeof names);
}

/* The size is fixed, so that the run does not depend on its memory limit. */
int64_t sys_sysinfo(struct request *request) {
    enum { UPTIME, TOTAL = 4, FREE, PROCESSES = 10, UNIT = 13, WORDS };
    const uint64_t words[WORDS] = {[UPTIME] = request->now / BILLION,
                                   [TOTAL] = PROGRAM_MEMORY_LIMIT,
                                   [FREE] = PROGRAM_MEMORY_LIMIT,
                                   [PROCESSES] = 1,
                                   [UNIT] = 1};
    return copy_out(request, request->argument[0], words, sizeof words);
}

static uint64_t stack_size(const struct space *memory) {
    const struct region *stack = space_region(memory, ADDRESS_LIMIT - 1);
    return stack ? ADDRESS_LIMIT - stack->start : 0;
}

static void grow_stack(struct process *process, uint64_t wanted) {
    struct space *memory = &process->memory;
    if (wanted > STACK_BYTES_LIMIT) {
        process_warn(process, "the stack can grow to %s at most",
                     format_size(STACK_BYTES_LIMIT).text);
        wanted = STACK_BYTES_LIMIT;
    }
    uint64_t start = ADDRESS_LIMIT - page_ceiling(wanted), end = ADDRESS_LIMIT - stack_size(memory);
    const struct region *stack = space_region(memory, end);
    if (stack && start < end && space_is_free(memory, start, end))
        space_map(memory,
                  (struct region){.start = start, .end = end, .protection = stack->protection});
}

/* A larger stack is granted. Other new limits are accepted and have no effect. */
int64_t sys_prlimit64(struct request *request) {
    enum { STACK = 3, OPEN_FILES = 7 };
    uint64_t resource = request->argument[1], wanted = 0;
    uint64_t limit = resource == STACK        ? stack_size(&request->process->memory)
                     : resource == OPEN_FILES ? DESCRIPTOR_LIMIT
                                              : UINT64_MAX;
    const uint64_t limits[] = {limit, resource == STACK ? UINT64_MAX : limit};
    if (request->argument[2] && copy_in(request, request->argument[2], &wanted, sizeof wanted))
        return -EFAULT;
    if (resource == STACK) grow_stack(request->process, wanted);
    return request->argument[3] ? copy_out(request, request->argument[3], limits, sizeof limits)
                                : 0;
}

int64_t sys_sched_getaffinity(struct request *request) {
    uint64_t mask = UINT64_MAX >> (64 - request->process->host.cores);
    if (request->argument[1] < sizeof mask) return -EINVAL;
    return copy_out(request, request->argument[2], &mask, sizeof mask) ? -EFAULT
                                                                       : (int64_t)sizeof mask;
}

int64_t sys_sched_setaffinity(struct request *request) {
    process_warn(request->process, "sched_setaffinity has no effect: threads are not pinned");
    return 0;
}

/* An ordinary user may not ask for a real-time policy. */
int64_t sys_sched_setscheduler(struct request *request) {
    enum { FIFO = 1, ROUND_ROBIN };
    return request->argument[1] == FIFO || request->argument[1] == ROUND_ROBIN ? -EPERM : 0;
}

int64_t sys_sched_getparam(struct request *request) {
    return copy_out(request, request->argument[1], zero_page, sizeof(uint32_t));
}

int64_t sys_getcpu(struct request *request) {
    const uint32_t answers[] = {request->call->core, 0};
    for (size_t i = 0; i < COUNT_OF(answers); i++)
        if (request->argument[i] &&
            copy_out(request, request->argument[i], &answers[i], sizeof *answers))
            return -EFAULT;
    return 0;
}
