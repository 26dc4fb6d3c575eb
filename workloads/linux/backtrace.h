/* Says where a thread is, for the reports of crashes, limits and deadlocks. */
#pragma once
#include "workloads/linux/process.h"

/* Appends " in f, called from g, from h", or nothing for a program without symbols. */
void put_backtrace(const struct process *process, const struct thread *thread, struct buffer *text);
/* Appends a program's text, cut short and with '?' for all but printable ASCII. */
void put_printable(struct buffer *text, const char *bytes, size_t size);

/* Sets the error to "PROGRAM message: thread T at PC in ...". Returns false. */
__attribute__((format(printf, 4, 5))) bool fail_in_thread(const struct process *process,
                                                          const struct thread *thread,
                                                          struct error *error, const char *format,
                                                          ...);
