/* Signals, from faults, from the program's own threads and from its alarm. */
#pragma once
#include "workloads/linux/system_calls.h"

#include <signal.h>

#define SIGNAL_BIT(signal) (UINT64_C(1) << ((signal)-1))
#define UNBLOCKABLE (SIGNAL_BIT(SIGKILL) | SIGNAL_BIT(SIGSTOP))

enum { STACK_IN_USE = 1, STACK_DISABLED = 2 };

static inline uint64_t signals_ready(const struct process *process, const struct thread *thread) {
    return (process->pending_signals | thread->pending_signals) & ~thread->signal_mask;
}

/* Returns 0, or -EAGAIN if too many real-time signals wait already. */
int64_t send_signal(struct process *process, struct source_call *call, struct queued_signal sent);
/* Takes back those of the signals that wait for the thread, or with NULL for the process. */
void drop_signals(struct process *process, struct thread *thread, uint64_t signals);
bool signal_is_ignored(const struct process *process, int signal);
struct alternate_stack alternate_stack_of(const struct process *process,
                                          const struct thread *thread);
/* Gives the thread the mask at that address until its wait is over. Returns 0 or -EFAULT. */
int64_t suspend_with_mask(struct request *request, uint64_t address);
void end_suspension(struct thread *thread);
/* Has every blocked thread look at its wait again. */
void wake_all(struct process *process, struct source_call *call);
void ring_alarm(struct process *process, struct source_call *call);
/* When the waiting thread must look up for the alarm's sake, or NEVER. */
uint64_t alarm_for(const struct process *process, const struct thread *thread);
/* The signal that ends the thread's sigtimedwait, or 0. */
int take_awaited_signal(struct process *process, struct thread *thread);
bool next_signal_restarts(const struct process *process, const struct thread *thread);
/* Enters handlers for the thread's fault and its ready signals. False if one kills the program. */
bool deliver_signals(struct process *process, struct thread *thread, struct error *error);
