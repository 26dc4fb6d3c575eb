#include "workloads/linux/signals.h"

#include "base/allocate.h"
#include "workloads/linux/backtrace.h"
#include "workloads/linux/reservations.h"
#include "workloads/linux/threads.h"

#include <inttypes.h>
#include <string.h>

_Static_assert(SIGBUS == 7 && SIGCHLD == 17, "signal numbers are passed on as they are");

/* Nothing could continue a stopped program, so the signals that stop one are among these. */
#define HARMLESS                                                                                   \
    (SIGNAL_BIT(SIGCHLD) | SIGNAL_BIT(SIGCONT) | SIGNAL_BIT(SIGURG) | SIGNAL_BIT(SIGWINCH) |       \
     SIGNAL_BIT(SIGSTOP) | SIGNAL_BIT(SIGTSTP) | SIGNAL_BIT(SIGTTIN) | SIGNAL_BIT(SIGTTOU))

enum { FIRST_REAL_TIME_SIGNAL = 32 };

bool signal_is_ignored(const struct process *process, int signal) {
    uint64_t handler = process->actions[signal - 1].handler;
    return handler == IGNORE_ACTION || (handler == DEFAULT_ACTION && SIGNAL_BIT(signal) & HARMLESS);
}

static bool would_take(const struct thread *thread, int signal) {
    return thread->state == THREAD_LIVE &&
           (~thread->signal_mask | thread->wait.signals) & SIGNAL_BIT(signal);
}

/* Real-time signals queue up; of any other, one at most is pending. */
int64_t send_signal(struct process *process, struct source_call *call, struct queued_signal sent) {
    struct thread *thread = sent.thread ? process->threads[sent.thread - 1] : NULL;
    uint64_t *pending = thread ? &thread->pending_signals : &process->pending_signals;
    uint64_t bit = SIGNAL_BIT(sent.signal);
    bool queues = sent.signal >= FIRST_REAL_TIME_SIGNAL,
         full = process->queued_count >= QUEUED_SIGNAL_LIMIT;
    for (size_t i = 0; !thread && i < process->thread_count; i++)
        if (would_take(process->threads[i], sent.signal)) thread = process->threads[i];
    if (signal_is_ignored(process, sent.signal) && thread && !(thread->signal_mask & bit)) return 0;
    if (queues && full) return -EAGAIN;
    if (!full && (queues || !(*pending & bit))) {
        RESERVE(process->queued, process->queued_room, process->queued_count + 1);
        process->queued[process->queued_count++] = sent;
    }
    *pending |= bit;
    if (thread) call_wake(call, thread->number);
    return 0;
}

void drop_signals(struct process *process, struct thread *thread, uint64_t signals) {
    uint32_t owner = thread ? thread->number + 1 : 0;
    size_t kept = 0;
    for (size_t i = 0; i < process->queued_count; i++)
        if (process->queued[i].thread != owner ||
            !(SIGNAL_BIT(process->queued[i].signal) & signals))
            process->queued[kept++] = process->queued[i];
    process->queued_count = kept;
    *(thread ? &thread->pending_signals : &process->pending_signals) &= ~signals;
}

void wake_all(struct process *process, struct source_call *call) {
    for (uint32_t i = 0; i < process->thread_count; i++)
        if (process->threads[i]->state == THREAD_LIVE) call_wake(call, i);
}

void ring_alarm(struct process *process, struct source_call *call) {
    uint64_t interval = process->alarm_interval, now = process_time(process, call);
    process->alarm = interval ? now + interval - (now - process->alarm) % interval : NEVER;
    if (process->alarm > TIME_LIMIT) process->alarm = NEVER;
    send_signal(process, call, (struct queued_signal){.signal = SIGALRM, .code = SI_KERNEL});
}

uint64_t alarm_for(const struct process *process, const struct thread *thread) {
    bool useless =
        signal_is_ignored(process, SIGALRM) || process->pending_signals & SIGNAL_BIT(SIGALRM);
    return useless || thread->state != THREAD_LIVE ? NEVER : process->alarm;
}

static int lowest(uint64_t signals) {
    return __builtin_ctzll(signals) + 1;
}

static struct signal_details take(struct process *process, struct thread *thread, int signal) {
    bool own = thread->pending_signals & SIGNAL_BIT(signal);
    struct queued_signal taken = {own ? thread->number + 1 : 0, signal, own ? SI_TKILL : SI_USER,
                                  0};
    size_t kept = 0, found = 0;
    for (size_t i = 0; i < process->queued_count; i++) {
        struct queued_signal queued = process->queued[i];
        if (queued.thread == taken.thread && queued.signal == signal && !found++)
            taken = queued;
        else
            process->queued[kept++] = queued;
    }
    process->queued_count = kept;
    if (found < 2)
        *(own ? &thread->pending_signals : &process->pending_signals) &= ~SIGNAL_BIT(signal);
    return (struct signal_details){.signal = signal,
                                   .code = taken.code,
                                   .subject = (uint64_t)USER_ID << 32 | PROCESS_ID,
                                   .value = taken.value};
}

int64_t suspend_with_mask(struct request *request, uint64_t address) {
    struct thread *thread = request->thread;
    uint64_t mask = 0;
    if (copy_in(request, address, &mask, sizeof mask)) return -EFAULT;
    if (!thread->suspended) thread->mask_to_restore = thread->signal_mask;
    thread->suspended = true;
    thread->signal_mask = mask & ~UNBLOCKABLE;
    return 0;
}

void end_suspension(struct thread *thread) {
    if (thread->suspended) thread->signal_mask = thread->mask_to_restore;
    thread->suspended = false;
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

struct alternate_stack alternate_stack_of(const struct process *process,
                                          const struct thread *thread) {
    bool in_use = stack_pointer(process, thread) - thread->signal_stack < thread->signal_stack_size;
    uint64_t flags = in_use ? STACK_IN_USE : thread->signal_stack_size ? 0 : STACK_DISABLED;
    return (struct alternate_stack){thread->signal_stack, flags, thread->signal_stack_size};
}

/* False if there is no handler, or no stack for it. */
static bool enter_handler(struct process *process, struct thread *thread,
                          struct signal_details details, enum fault_kind fault) {
    struct signal_action *action = &process->actions[details.signal - 1];
    if (action->handler <= IGNORE_ACTION) return false;
    struct signal_context context = {.details = details,
                                     .fault = fault,
                                     .stack = alternate_stack_of(process, thread),
                                     .mask = thread->suspended ? thread->mask_to_restore
                                                               : thread->signal_mask};
    bool switches = action->flags & SA_ONSTACK && !context.stack.flags;
    uint64_t top = switches ? context.stack.start + context.stack.size : 0;
    if (!abi_of(process)->enter_handler(process, thread, action, &context, top)) return false;
    thread->signal_mask |=
        action->mask | (action->flags & SA_NODEFER ? 0 : SIGNAL_BIT(details.signal));
    thread->suspended = false;
    drop_reservation(process, thread);
    if (action->flags & SA_RESETHAND) action->handler = DEFAULT_ACTION;
    return true;
}

/* Each row: the signal, its si_code, and the words for a crash. */
static const struct {
    int signal, code;
    const char *deed;
} faults[] = {
    [FAULT_READ] = {SIGSEGV, SEGV_MAPERR, "reading address"},
    [FAULT_WRITE] = {SIGSEGV, SEGV_MAPERR, "writing address"},
    [FAULT_FETCH] = {SIGSEGV, SEGV_MAPERR, "jumping to address"},
    [FAULT_MISALIGNED] = {SIGBUS, BUS_ADRALN, "a misaligned atomic at address"},
    [FAULT_ILLEGAL] = {SIGILL, ILL_ILLOPC, NULL},
    [FAULT_BREAKPOINT] = {SIGTRAP, TRAP_BRKPT, "a trap instruction at address"},
    [FAULT_PROTECTION] = {SIGSEGV, SI_KERNEL,
                          "a privileged instruction or misaligned vector at address"},
    [FAULT_DIVIDE] = {SIGFPE, FPE_INTDIV, "a division by zero, or one that overflows, at address"},
    [FAULT_FLOAT] = {SIGFPE, FPE_FLTINV, "a floating-point exception at address"},
    [FAULT_UNIMPLEMENTED] = {SIGILL, ILL_ILLOPC, NULL}};

static bool report_instruction(const struct process *process, const struct thread *thread,
                               struct fault fault, struct error *error) {
    struct buffer why = {0};
    process->isa->describe_illegal(process, fault.address, &why);
    fail_in_thread(process, thread, error, "%s: %s",
                   fault.kind == FAULT_ILLEGAL ? "crashed with SIGILL"
                                               : "met an unknown instruction",
                   why.data);
    buffer_free(&why);
    return false;
}

static bool report_fault(const struct process *process, const struct thread *thread,
                         struct fault fault, struct error *error) {
    if (!faults[fault.kind].deed) return report_instruction(process, thread, fault, error);
    uint64_t stack = stack_pointer(process, thread);
    uint8_t byte = 0; /* a push faults below a stack pointer that is itself still good */
    bool near_stack =
        fault.address - stack + PAGE_BYTES < (uint64_t)STACK_BYTES_LIMIT &&
        !space_read(&process->memory, fault.address < stack ? fault.address : stack, &byte, 1);
    return fail_in_thread(process, thread, error, "crashed with SIG%s: %s 0x%" PRIx64 "%s",
                          sigabbrev_np(faults[fault.kind].signal), faults[fault.kind].deed,
                          fault.address, near_stack ? ", a stack overflow" : "");
}

/* An access that may begin where it does has run into the next page. */
static uint64_t first_faulty_byte(const struct space *memory, struct fault fault) {
    static const uint64_t needs[] = {
        [FAULT_READ] = MAY_ALL, [FAULT_WRITE] = MAY_WRITE, [FAULT_FETCH] = MAY_EXECUTE};
    const struct region *region = space_region(memory, fault.address);
    bool begins_well =
        fault.kind < COUNT_OF(needs) && region && region->protection & needs[fault.kind];
    return begins_well ? page_floor(fault.address) + PAGE_BYTES : fault.address;
}

static bool deliver_fault(struct process *process, struct thread *thread, struct error *error) {
    struct fault fault = {thread->fault.kind, first_faulty_byte(&process->memory, thread->fault)};
    thread->fault.kind = FAULT_NONE;
    int signal = faults[fault.kind].signal;
    struct signal_details details = {
        .signal = signal, .code = faults[fault.kind].code, .subject = fault.address};
    if (fault.kind <= FAULT_FETCH && space_region(&process->memory, fault.address))
        details.code = SEGV_ACCERR;
    if (fault.kind == FAULT_PROTECTION) details.subject = 0;
    /* A handler that itself cannot be entered would be tried for ever. */
    bool hopeless = fault.kind == FAULT_UNIMPLEMENTED ||
                    (thread->pc | 1) == (process->actions[signal - 1].handler | 1);
    if (!hopeless && !(thread->signal_mask & SIGNAL_BIT(signal)) &&
        enter_handler(process, thread, details, fault.kind))
        return true;
    return report_fault(process, thread, fault, error);
}

bool deliver_signals(struct process *process, struct thread *thread, struct error *error) {
    if (thread->fault.kind && !deliver_fault(process, thread, error)) return false;
    for (uint64_t ready; (ready = signals_ready(process, thread));) {
        int signal = lowest(ready);
        struct signal_details details = take(process, thread, signal);
        if (signal_is_ignored(process, signal) ||
            enter_handler(process, thread, details, FAULT_NONE))
            continue;
        if (signal > SIGSYS)
            return fail_in_thread(process, thread, error, "was killed by signal %d", signal);
        return fail_in_thread(process, thread, error, "was killed by SIG%s", sigabbrev_np(signal));
    }
    end_suspension(thread);
    return true;
}
