#include "workloads/linux/signals.h"

#include "workloads/linux/backtrace.h"
#include "workloads/linux/threads.h"

#include <inttypes.h>
#include <signal.h>
#include <string.h>

_Static_assert(SIGBUS == 7 && SIGCHLD == 17, "signal numbers are passed on as they are");

#define BIT(signal) (UINT64_C(1) << ((signal)-1))
#define UNBLOCKABLE (BIT(SIGKILL) | BIT(SIGSTOP))
/* Nothing could continue a stopped program, so the signals that stop one are among these. */
#define HARMLESS                                                                                   \
    (BIT(SIGCHLD) | BIT(SIGCONT) | BIT(SIGURG) | BIT(SIGWINCH) | BIT(SIGSTOP) | BIT(SIGTSTP) |     \
     BIT(SIGTTIN) | BIT(SIGTTOU))

enum { DEFAULT_ACTION, IGNORE_ACTION };
enum { STACK_IN_USE = 1, STACK_DISABLED = 2 };

static bool is_ignored(const struct process *process, int signal) {
    uint64_t handler = process->actions[signal - 1].handler;
    return handler == IGNORE_ACTION || (handler == DEFAULT_ACTION && BIT(signal) & HARMLESS);
}

static bool would_take(const struct thread *thread, int signal) {
    return thread->state == THREAD_LIVE &&
           (~thread->signal_mask | thread->wait.signals) & BIT(signal);
}

void send_signal(struct process *process, struct thread *thread, struct source_call *call,
                 int signal) {
    uint64_t *pending = thread ? &thread->pending_signals : &process->pending_signals;
    for (size_t i = 0; !thread && i < process->thread_count; i++)
        if (would_take(process->threads[i], signal)) thread = process->threads[i];
    if (is_ignored(process, signal) && thread && !(thread->signal_mask & BIT(signal))) return;
    *pending |= BIT(signal);
    if (thread) call_wake(call, thread->number);
}

void wake_all(struct process *process, struct source_call *call) {
    for (uint32_t i = 0; i < process->thread_count; i++)
        if (process->threads[i]->state == THREAD_LIVE) call_wake(call, i);
}

void ring_alarm(struct process *process, struct source_call *call) {
    uint64_t interval = process->alarm_interval, now = process_time(process, call);
    process->alarm = interval ? now + interval - (now - process->alarm) % interval : NEVER;
    if (process->alarm > TIME_LIMIT) process->alarm = NEVER;
    send_signal(process, NULL, call, SIGALRM);
}

uint64_t alarm_for(const struct process *process, const struct thread *thread) {
    bool useless = is_ignored(process, SIGALRM) || process->pending_signals & BIT(SIGALRM);
    return useless || thread->state != THREAD_LIVE ? NEVER : process->alarm;
}

static int lowest(uint64_t signals) {
    return __builtin_ctzll(signals) + 1;
}

static struct signal_details take(struct process *process, struct thread *thread, int signal) {
    bool own = thread->pending_signals & BIT(signal);
    *(own ? &thread->pending_signals : &process->pending_signals) &= ~BIT(signal);
    return (struct signal_details){.signal = signal,
                                   .code = own ? SI_TKILL : SI_USER,
                                   .subject = (uint64_t)USER_ID << 32 | PROCESS_ID};
}

int take_awaited_signal(struct process *process, struct thread *thread) {
    uint64_t awaited = (process->pending_signals | thread->pending_signals) & thread->wait.signals;
    if (!awaited) return 0;
    struct signal_details details = take(process, thread, lowest(awaited));
    if (thread->wait.report)
        space_write(&process->memory, thread->wait.report, &details, sizeof details);
    return details.signal;
}

bool next_signal_restarts(const struct process *process, const struct thread *thread) {
    return process->actions[lowest(signals_ready(process, thread)) - 1].flags & SA_RESTART;
}

static struct alternate_stack alternate_stack_of(const struct process *process,
                                                 const struct thread *thread) {
    bool in_use = stack_pointer(process, thread) - thread->signal_stack < thread->signal_stack_size;
    uint64_t flags = in_use ? STACK_IN_USE : thread->signal_stack_size ? 0 : STACK_DISABLED;
    return (struct alternate_stack){thread->signal_stack, flags, thread->signal_stack_size};
}

/* False if there is no handler, or no stack for it. */
static bool enter_handler(struct process *process, struct thread *thread,
                          struct signal_details details) {
    struct signal_action *action = &process->actions[details.signal - 1];
    if (action->handler <= IGNORE_ACTION) return false;
    struct signal_context context = {.details = details,
                                     .stack = alternate_stack_of(process, thread),
                                     .mask = thread->suspended ? thread->mask_to_restore
                                                               : thread->signal_mask};
    bool switches = action->flags & SA_ONSTACK && !context.stack.flags;
    uint64_t top = switches ? context.stack.start + context.stack.size : 0;
    if (!abi_of(process)->enter_handler(process, thread, action, &context, top)) return false;
    thread->signal_mask |= action->mask | (action->flags & SA_NODEFER ? 0 : BIT(details.signal));
    thread->suspended = false;
    thread->reservation.address = 0;
    if (action->flags & SA_RESETHAND) action->handler = DEFAULT_ACTION;
    return true;
}

static bool report_fault(const struct process *process, const struct thread *thread, int signal,
                         struct fault fault, struct error *error) {
    static const char *const deeds[] = {[FAULT_READ] = "reading address",
                                        [FAULT_WRITE] = "writing address",
                                        [FAULT_FETCH] = "jumping to address",
                                        [FAULT_MISALIGNED] = "a misaligned atomic at address",
                                        [FAULT_BREAKPOINT] = "a trap instruction at address"};
    uint32_t bits = 0;
    if (fault.kind == FAULT_ILLEGAL) {
        struct buffer why = {0};
        process->isa->describe_illegal(process, fault.address, &why);
        fail_in_thread(process, thread, error, "crashed with SIGILL: %s", why.data);
        buffer_free(&why);
        return false;
    }
    bool near_stack =
        fault.address - stack_pointer(process, thread) + PAGE_BYTES < (uint64_t)STACK_BYTES_LIMIT &&
        !space_read(&process->memory, stack_pointer(process, thread), &bits, 1);
    return fail_in_thread(process, thread, error, "crashed with SIG%s: %s 0x%" PRIx64 "%s",
                          sigabbrev_np(signal), deeds[fault.kind], fault.address,
                          near_stack ? ", a stack overflow" : "");
}

static bool deliver_fault(struct process *process, struct thread *thread, struct error *error) {
    struct fault fault = thread->fault;
    thread->fault.kind = FAULT_NONE;
    int signal = fault.kind == FAULT_ILLEGAL      ? SIGILL
                 : fault.kind == FAULT_BREAKPOINT ? SIGTRAP
                 : fault.kind == FAULT_MISALIGNED ? SIGBUS
                                                  : SIGSEGV;
    bool forbidden = signal == SIGSEGV && space_region(&process->memory, fault.address);
    struct signal_details details = {
        .signal = signal, .code = forbidden ? SEGV_ACCERR : 1, .subject = fault.address};
    /* A handler that itself cannot be entered would be tried for ever. */
    bool hopeless = (thread->pc | 1) == (process->actions[signal - 1].handler | 1);
    if (!hopeless && !(thread->signal_mask & BIT(signal)) &&
        enter_handler(process, thread, details))
        return true;
    return report_fault(process, thread, signal, fault, error);
}

bool deliver_signals(struct process *process, struct thread *thread, struct error *error) {
    if (thread->fault.kind && !deliver_fault(process, thread, error)) return false;
    for (uint64_t ready; (ready = signals_ready(process, thread));) {
        int signal = lowest(ready);
        struct signal_details details = take(process, thread, signal);
        if (is_ignored(process, signal) || enter_handler(process, thread, details)) continue;
        if (signal > SIGSYS)
            return fail_in_thread(process, thread, error, "was killed by signal %d", signal);
        return fail_in_thread(process, thread, error, "was killed by SIG%s", sigabbrev_np(signal));
    }
    if (thread->suspended) thread->signal_mask = thread->mask_to_restore;
    thread->suspended = false;
    return true;
}

int64_t sys_rt_sigreturn(struct request *request) {
    struct thread *thread = request->thread;
    struct signal_context context;
    if (abi_of(request->process)->leave_handler(request->process, thread, &context))
        thread->signal_mask = context.mask & ~UNBLOCKABLE;
    else
        thread->fault = (struct fault){FAULT_READ, stack_pointer(request->process, thread)};
    return (int64_t)thread->x[abi_of(request->process)->result];
}

int64_t sys_rt_sigaction(struct request *request) {
    const uint64_t *argument = request->argument;
    if (argument[0] - 1 >= SIGNALS || (argument[1] && BIT(argument[0]) & UNBLOCKABLE))
        return -EINVAL;
    struct signal_action *action = &request->process->actions[argument[0] - 1];
    struct signal_action old = *action, wanted = old;
    if (argument[1] && copy_in(request, argument[1], &wanted, 24)) return -EFAULT;
    wanted.mask &= ~UNBLOCKABLE;
    *action = wanted;
    return argument[2] ? copy_out(request, argument[2], &old, 24) : 0;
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
    struct thread *thread = request->thread;
    uint64_t mask = 0;
    if (copy_in(request, request->argument[0], &mask, sizeof mask)) return -EFAULT;
    thread->suspended = true;
    thread->mask_to_restore = thread->signal_mask;
    thread->signal_mask = mask & ~UNBLOCKABLE;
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

static int64_t signal_from(struct request *request, struct thread *target, uint64_t signal) {
    if (signal > SIGNALS) return -EINVAL;
    if (signal) send_signal(request->process, target, request->call, (int)signal);
    return 0;
}

static int64_t signal_thread(struct request *request, uint64_t id, uint64_t signal) {
    const struct process *process = request->process;
    uint64_t number = id - PROCESS_ID;
    if (number >= process->thread_count || process->threads[number]->state != THREAD_LIVE)
        return -ESRCH;
    return signal_from(request, process->threads[number], signal);
}

int64_t sys_kill(struct request *request) {
    int32_t id = (int32_t)request->argument[0];
    if (id && id != PROCESS_ID && id != -PROCESS_ID) return -ESRCH;
    return signal_from(request, NULL, request->argument[1]);
}

int64_t sys_tkill(struct request *request) {
    return signal_thread(request, request->argument[0], request->argument[1]);
}

int64_t sys_tgkill(struct request *request) {
    if (request->argument[0] != PROCESS_ID) return -ESRCH;
    return signal_thread(request, request->argument[1], request->argument[2]);
}
