/* Signals, from faults, from the program's own threads and from its alarm. They are not queued. */
#pragma once
#include "workloads/linux/system_calls.h"

static inline uint64_t signals_ready(const struct process *process, const struct thread *thread) {
    return (process->pending_signals | thread->pending_signals) & ~thread->signal_mask;
}

/* To one thread, or with NULL to whichever will take it. */
void send_signal(struct process *process, struct thread *thread, struct source_call *call,
                 int signal);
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
