/* How Linux and a program talk on one processor: registers, call numbers and signal frames. */
#pragma once
#include "workloads/linux/isa.h"

enum { SYSTEM_CALL_ARGUMENTS = 6 };

/* Newer processors share one numbering of calls and one layout of structures; x86-64 has its own.
 */
enum call_convention { CALLS_GENERIC, CALLS_X86_64, CALL_CONVENTIONS };

/* siginfo_t. */
struct signal_details {
    int32_t signal, error, code, padding;
    uint64_t subject; /* the address of a fault, or the sender's process and user */
    uint64_t value;
    uint8_t rest[96];
};

/* stack_t. */
struct alternate_stack {
    uint64_t start, flags, size;
};

/* What a signal frame holds, beside the registers. */
struct signal_context {
    struct signal_details details;
    struct alternate_stack stack;
    uint64_t mask;
    enum fault_kind fault;
};

struct abi {
    const char *name;     /* for messages */
    const char *machine;  /* as uname gives it */
    const char *platform; /* AT_PLATFORM, or NULL */
    uint16_t elf_machine;
    uint8_t instruction_alignment, system_call_bytes;
    uint64_t address_limit;        /* the top of the stack */
    uint64_t relocatable_base;     /* where a position-independent program goes */
    uint64_t capabilities;         /* AT_HWCAP */
    const char *cpu_description;   /* the lines of /proc/cpuinfo that all cores share */
    struct contents signal_return; /* code that calls rt_sigreturn */

    /* Indexes of thread->x. */
    uint8_t stack_pointer, thread_pointer, result, call_number;
    uint8_t call_arguments[SYSTEM_CALL_ARGUMENTS], function_arguments[SYSTEM_CALL_ARGUMENTS];
    enum call_convention convention;

    /* Where the function that is about to begin will return to, and with what stack pointer. */
    void (*find_return)(const struct process *process, const struct thread *thread, uint64_t *pc,
                        uint64_t *stack);
    /* Fills in the return addresses of the thread's callers, as far as they can be found. */
    size_t (*find_callers)(const struct process *process, const struct thread *thread,
                           uint64_t *callers, size_t most);
    /* Writes a frame below `top`, or on the thread's own stack if that is 0, and sets the
     * registers to run the handler. False, with no register changed, if the frame does not fit. */
    bool (*enter_handler)(struct process *process, struct thread *thread,
                          const struct signal_action *action, const struct signal_context *context,
                          uint64_t top);
    /* Takes the registers back from the frame. False if it cannot be read. */
    bool (*leave_handler)(struct process *process, struct thread *thread,
                          struct signal_context *context);
};

static inline const struct abi *abi_of(const struct process *process) {
    return process->isa->abi;
}

static inline uint64_t stack_pointer(const struct process *process, const struct thread *thread) {
    return thread->x[abi_of(process)->stack_pointer];
}
