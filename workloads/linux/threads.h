/* Threads and their waits. The machine only knows that a thread is blocked; why is kept here. */
#pragma once
#include "workloads/linux/system_calls.h"

/* The futex on which threads wait for any change to any file. No aligned word has this address. */
enum { FILE_FUTEX = 1 };
#define ANY_BITS UINT32_MAX

void begin_wait(struct request *request, struct wait wait);
void end_wait(struct process *process, struct thread *thread, uint64_t result);
/* Wakes the oldest waiters that share a bit with `bitset`. Returns how many. */
int64_t wake_waiters(struct request *request, uint64_t address, uint64_t bitset, int64_t most);
/* Ends the thread's wait if it is over. Anything but STEP_RUN goes to the machine. */
enum source_step continue_waiting(struct process *process, struct thread *thread,
                                  struct source_call *call);
void describe_wait(const struct source *source, uint32_t number, struct buffer *text);

void name_thread(struct thread *thread, const char *name);
void set_exit_word(struct process *process, struct thread *thread, uint64_t address);
const struct thread *thread_ending_at(const struct process *process,
                                      uint64_t address); /* or NULL */
void park_thread(struct process *process, const struct thread *thread);

/* The queue of the futex at thread->wait.object. NULL comes after the last waiter. */
void join_queue(struct process *process, struct thread *thread);
void leave_queue(struct process *process, struct thread *thread); /* if it is in one */
struct thread *oldest_waiter(const struct process *process, uint64_t address);
struct thread *younger_waiter(const struct process *process, const struct thread *thread);
