/* System calls that tell the program about itself and its machine. */
#include "base/allocate.h"
#include "base/text.h"
#include "workloads/linux/threads.h"

#include <string.h>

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
    enum { MACHINE = 4 };
    char names[6][65] = {"Linux", "varisim", KERNEL_RELEASE, "#1 SMP", "", "(none)"};
    stpcpy(names[MACHINE], abi_of(request->process)->machine);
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
    const struct region *stack = space_region(memory, memory->top - 1);
    return stack ? memory->top - stack->start : 0;
}

static void grow_stack(struct process *process, uint64_t wanted) {
    struct space *memory = &process->memory;
    if (wanted > STACK_BYTES_LIMIT) {
        process_warn(process, "the stack can grow to %s at most",
                     format_size(STACK_BYTES_LIMIT).text);
        wanted = STACK_BYTES_LIMIT;
    }
    uint64_t start = memory->top - page_ceiling(wanted), end = memory->top - stack_size(memory);
    const struct region *stack = space_region(memory, end);
    if (stack && start < end && space_is_free(memory, start, end))
        space_map(memory,
                  (struct region){.start = start, .end = end, .protection = stack->protection});
}

/* A larger stack is granted. Lower limits are accepted and have no effect. */
int64_t sys_prlimit64(struct request *request) {
    enum { STACK = 3, OPEN_FILES = 7 };
    uint64_t resource = (uint32_t)request->argument[1], wanted = 0;
    uint64_t limit = resource == STACK        ? stack_size(&request->process->memory)
                     : resource == OPEN_FILES ? DESCRIPTOR_LIMIT
                                              : UINT64_MAX;
    const uint64_t limits[] = {limit, resource == STACK ? UINT64_MAX : limit};
    if (request->argument[2] && copy_in(request, request->argument[2], &wanted, sizeof wanted))
        return -EFAULT;
    if (resource == OPEN_FILES && wanted > DESCRIPTOR_LIMIT)
        return refuse(request, EPERM, "a limit of more than %d open files", DESCRIPTOR_LIMIT);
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

static int64_t put_ids(struct request *request) {
    const uint32_t id = USER_ID;
    for (size_t i = 0; i < 3; i++)
        if (copy_out(request, request->argument[i], &id, sizeof id)) return -EFAULT;
    return 0;
}

int64_t sys_getresuid(struct request *request) {
    return put_ids(request);
}

int64_t sys_getresgid(struct request *request) {
    return put_ids(request);
}

/* The one user may become nobody else; -1 leaves an id as it is. */
#define ID_CALL(name, count)                                                                       \
    int64_t sys_##name(struct request *request) {                                                  \
        return keep_ids(request, count);                                                           \
    }

static int64_t keep_ids(const struct request *request, size_t count) {
    for (size_t i = 0; i < count; i++)
        if ((int32_t)request->argument[i] != USER_ID && (int32_t)request->argument[i] != -1)
            return -EPERM;
    return 0;
}

ID_CALL(setuid, 1)
ID_CALL(setgid, 1)
ID_CALL(setreuid, 2)
ID_CALL(setregid, 2)
ID_CALL(setresuid, 3)
ID_CALL(setresgid, 3)

int64_t sys_prctl(struct request *request) {
    enum {
        SET_DEATH_SIGNAL = 1,
        GET_DUMPABLE = 3,
        SET_DUMPABLE,
        SET_NAME = 15,
        GET_NAME,
        READ_CAPABILITY = 23,
        SET_TIMER_SLACK = 29
    };
    enum {
        SET_NO_NEW_PRIVILEGES = 38,
        SET_NO_HUGE_PAGES = 41,
        NAME_MAPPING = 0x53564d41,
        LAST_CAPABILITY = 40
    };
    enum { GET_SECURE_BITS = 27, GET_NO_NEW_PRIVILEGES = 39, AMBIENT_CAPABILITY = 47, IS_SET = 1 };
    struct thread *thread = request->thread;
    char name[THREAD_NAME_BYTES] = {0};
    switch ((uint32_t)request->argument[0]) {
    case SET_NAME:
        if (copy_text_in(request, request->argument[1], name, sizeof name - 1) == -EFAULT)
            return -EFAULT;
        name_thread(thread, name);
        return 0;
    case GET_NAME:
        return copy_out(request, request->argument[1], thread->name, sizeof thread->name);
    case GET_DUMPABLE: return 1;
    case AMBIENT_CAPABILITY: return request->argument[1] == IS_SET ? 0 : -EPERM;
    case GET_SECURE_BITS:
    case GET_NO_NEW_PRIVILEGES:
    case SET_DEATH_SIGNAL: /* these have nothing to change */
    case SET_DUMPABLE:
    case SET_TIMER_SLACK:
    case SET_NO_NEW_PRIVILEGES:
    case SET_NO_HUGE_PAGES:
    case NAME_MAPPING: return 0;
    case READ_CAPABILITY: return request->argument[1] > LAST_CAPABILITY ? -EINVAL : 0;
    default: return refuse(request, EINVAL, "prctl %u", (uint32_t)request->argument[0]);
    }
}

/* Linux interrupts the other cores, which drains their stores. */
int64_t sys_membarrier(struct request *request) {
    enum { QUERY, COMMANDS = 0x7f };
    uint32_t command = (uint32_t)request->argument[0];
    if (command == QUERY) return COMMANDS;
    if (command & ~(uint32_t)COMMANDS) return refuse(request, EINVAL, "membarrier %u", command);
    publish_every_thread(request->process);
    return 0;
}
