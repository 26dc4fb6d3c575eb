/* From a thread's registers to the function that does its system call, and back. */
#include "workloads/linux/system_calls.h"

#include "base/allocate.h"

#include <inttypes.h>
#include <string.h>

#define HANDLED_ROW(call, ...) {.numbers = {__VA_ARGS__}, .run = sys_##call},
#define CONSTANT_ROW(call, generic, x86_64, value) {.numbers = {generic, x86_64}, .result = value},
#define REFUSED_ROW(call, ...) {.numbers = {__VA_ARGS__}, .refused = #call},
static const struct system_call_row {
    int16_t numbers[CALL_CONVENTIONS];
    int32_t result;
    int64_t (*run)(struct request *request);
    const char *refused;
} calls[] = {HANDLED_CALLS(HANDLED_ROW) CONSTANT_CALLS(CONSTANT_ROW) REFUSED_CALLS(REFUSED_ROW)};

static const struct system_call_row *find_call(enum call_convention convention, uint64_t number) {
    static const struct system_call_row unknown = {.numbers = {-1, -1}, .refused = "unknown"};
    for (size_t i = 0; i < COUNT_OF(calls) && number <= INT16_MAX; i++)
        if (calls[i].numbers[convention] == (int16_t)number) return &calls[i];
    return &unknown;
}

int64_t unsupported(struct request *request, const char *what) {
    process_warn(request->process, "system call %" PRIu64 " (%s) is not supported: it gave ENOSYS",
                 request->thread->x[abi_of(request->process)->call_number], what);
    return -ENOSYS;
}

int64_t refuse(struct request *request, int failure, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *what = format_text_list(format, arguments);
    va_end(arguments);
    process_warn(request->process, "%s is not supported: it gave %s", what,
                 strerrorname_np(failure));
    free(what);
    return -failure;
}

enum source_step system_call(struct process *process, struct thread *thread,
                             struct source_call *call) {
    const struct abi *abi = abi_of(process);
    const struct system_call_row *row = find_call(abi->convention, thread->x[abi->call_number]);
    uint64_t arguments[SYSTEM_CALL_ARGUMENTS];
    for (size_t i = 0; i < SYSTEM_CALL_ARGUMENTS; i++)
        arguments[i] = thread->x[abi->call_arguments[i]];
    if (row->run == sys_clone && abi->convention == CALLS_X86_64) { /* its last two are swapped */
        arguments[3] = thread->x[abi->call_arguments[4]];
        arguments[4] = thread->x[abi->call_arguments[3]];
    }
    if (process->hooks.system_call && !thread->wait.repeats)
        process->hooks.system_call(process->hooks.context, thread->number,
                                   (uint64_t)row->numbers[CALLS_GENERIC], arguments);
    struct request request = {process,   thread,  call, process_time(process, call),
                              arguments, STEP_RUN};
    int64_t result = row->result;
    if (row->run) result = row->run(&request);
    if (row->refused) result = unsupported(&request, row->refused);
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

int64_t copy_text_in(const struct request *request, uint64_t address, char *text, size_t room) {
    for (size_t size = 0, part = 0; size < room; size += part) {
        part = page_part(address + size, room - size);
        if (copy_in(request, address + size, text + size, part)) return -EFAULT;
        if (memchr(text + size, '\0', part)) return 0;
    }
    return -ENAMETOOLONG;
}
