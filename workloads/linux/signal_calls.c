/* The system calls that send, mask and handle signals. */
#include "workloads/linux/signals.h"
#include "workloads/linux/threads.h"

int64_t sys_rt_sigreturn(struct request *request) {
    struct thread *thread = request->thread;
    struct signal_context context;
    if (abi_of(request->process)->leave_handler(request->process, thread, &context))
        thread->signal_mask = context.mask & ~UNBLOCKABLE;
    else
        thread->fault = (struct fault){FAULT_READ, stack_pointer(request->process, thread)};
    return (int64_t)thread->x[abi_of(request->process)->result];
}

/* Only x86-64 has a restorer, which comes before the mask. */
int64_t sys_rt_sigaction(struct request *request) {
    struct process *process = request->process;
    const uint64_t *argument = request->argument;
    uint32_t signal = (uint32_t)argument[0];
    if (signal - 1 >= SIGNALS || (argument[1] && SIGNAL_BIT(signal) & UNBLOCKABLE)) return -EINVAL;
    bool restores = abi_of(process)->convention == CALLS_X86_64;
    struct signal_action *action = &process->actions[signal - 1];
    const uint64_t old[] = {action->handler, action->flags,
                            restores ? action->restorer : action->mask, action->mask};
    uint64_t wanted[4] = {0};
    size_t size = (3 + restores) * sizeof *wanted;
    if (argument[1]) {
        if (copy_in(request, argument[1], wanted, size)) return -EFAULT;
        *action = (struct signal_action){wanted[0], wanted[1], wanted[2 + restores] & ~UNBLOCKABLE,
                                         restores ? wanted[2] : 0};
    }
    if (argument[1] && signal_is_ignored(process, (int)signal)) {
        drop_signals(process, NULL, SIGNAL_BIT(signal));
        for (size_t i = 0; i < process->thread_count; i++)
            if (process->threads[i]->pending_signals)
                drop_signals(process, process->threads[i], SIGNAL_BIT(signal));
    }
    return argument[2] ? copy_out(request, argument[2], old, size) : 0;
}

int64_t sys_rt_sigprocmask(struct request *request) {
    const uint64_t *argument = request->argument;
    uint64_t old = request->thread->signal_mask, given = 0;
    if (argument[1]) {
        if (copy_in(request, argument[1], &given, sizeof given)) return -EFAULT;
        if (argument[0] > SIG_SETMASK) return -EINVAL;
        uint64_t mask = argument[0] == SIG_BLOCK     ? old | given
                        : argument[0] == SIG_UNBLOCK ? old & ~given
                                                     : given;
        request->thread->signal_mask = mask & ~UNBLOCKABLE;
    }
    return argument[2] ? copy_out(request, argument[2], &old, sizeof old) : 0;
}

int64_t sys_rt_sigpending(struct request *request) {
    uint64_t pending = request->process->pending_signals | request->thread->pending_signals;
    return copy_out(request, request->argument[0], &pending, sizeof pending);
}

int64_t sys_rt_sigsuspend(struct request *request) {
    if (suspend_with_mask(request, request->argument[0])) return -EFAULT;
    begin_wait(request,
               (struct wait){.kind = WAIT_SLEEP, .deadline = NEVER, .interruption = INTERRUPTIBLE});
    return 0;
}

int64_t sys_rt_sigtimedwait(struct request *request) {
    const uint64_t *argument = request->argument;
    struct wait wait = {.kind = WAIT_SLEEP, .interruption = INTERRUPTIBLE, .report = argument[1]};
    int64_t failure = copy_in(request, argument[0], &wait.signals, sizeof wait.signals);
    if (!failure)
        failure = read_deadline(request, argument[2], (int64_t)request->now, &wait.deadline);
    if (failure) return failure;
    wait.signals &= ~UNBLOCKABLE;
    begin_wait(request, wait);
    return -EAGAIN;
}

int64_t sys_sigaltstack(struct request *request) {
    struct thread *thread = request->thread;
    struct alternate_stack old = alternate_stack_of(request->process, thread), wanted;
    if (request->argument[0]) {
        if (copy_in(request, request->argument[0], &wanted, sizeof wanted)) return -EFAULT;
        if (old.flags == STACK_IN_USE) return -EPERM;
        thread->signal_stack = wanted.start;
        thread->signal_stack_size = wanted.flags & STACK_DISABLED ? 0 : wanted.size;
    }
    return request->argument[1] ? copy_out(request, request->argument[1], &old, sizeof old) : 0;
}

static int64_t signal_process(struct request *request, uint64_t id, struct queued_signal sent) {
    if ((int32_t)id && (int32_t)id != PROCESS_ID && (int32_t)id != -PROCESS_ID) return -ESRCH;
    if ((uint32_t)sent.signal > SIGNALS) return -EINVAL;
    return sent.signal ? send_signal(request->process, request->call, sent) : 0;
}

static int64_t signal_thread(struct request *request, uint64_t group, uint64_t id,
                             struct queued_signal sent) {
    const struct process *process = request->process;
    uint32_t number = (uint32_t)id - PROCESS_ID;
    if ((int32_t)group != PROCESS_ID || number >= process->thread_count ||
        process->threads[number]->state != THREAD_LIVE)
        return -ESRCH;
    sent.thread = number + 1;
    return signal_process(request, group, sent);
}

static struct queued_signal plain_signal(uint64_t signal, int code) {
    return (struct queued_signal){.signal = (int32_t)signal, .code = code};
}

int64_t sys_kill(struct request *request) {
    return signal_process(request, request->argument[0],
                          plain_signal(request->argument[1], SI_USER));
}

int64_t sys_tkill(struct request *request) {
    return signal_thread(request, PROCESS_ID, request->argument[0],
                         plain_signal(request->argument[1], SI_TKILL));
}

int64_t sys_tgkill(struct request *request) {
    const uint64_t *argument = request->argument;
    return signal_thread(request, argument[0], argument[1], plain_signal(argument[2], SI_TKILL));
}

int64_t sys_rt_sigqueueinfo(struct request *request) {
    const uint64_t *argument = request->argument;
    struct signal_details details;
    if (copy_in(request, argument[2], &details, sizeof details)) return -EFAULT;
    return signal_process(
        request, argument[0],
        (struct queued_signal){0, (int32_t)argument[1], details.code, details.value});
}

int64_t sys_rt_tgsigqueueinfo(struct request *request) {
    const uint64_t *argument = request->argument;
    struct signal_details details;
    if (copy_in(request, argument[3], &details, sizeof details)) return -EFAULT;
    return signal_thread(
        request, argument[0], argument[1],
        (struct queued_signal){0, (int32_t)argument[2], details.code, details.value});
}
