/* Threads and their waits. The machine only knows that a thread is blocked; why is kept here. */
#pragma once
#include "workloads/linux/system_calls.h"

/* The futex on which threads wait for any change to any pipe. No aligned word has this address. */
enum { PIPE_FUTEX = 1 };
#define ANY_BITS UINT32_MAX

void begin_wait(struct request *request, struct wait wait);
/* Wakes the oldest waiters that share a bit with `bitset`. Returns how many. */
int64_t wake_waiters(struct request *request, uint64_t address, uint64_t bitset, int64_t most);
/* Ends the thread's wait if it is over. Anything but STEP_RUN goes to the machine. */
enum source_step continue_waiting(struct process *process, struct thread *thread,
                                  struct source_call *call);
void describe_wait(const struct source *source, uint32_t number, struct buffer *text);
