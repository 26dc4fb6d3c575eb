/* The files of /proc and /sys that libraries and runtimes read. They describe the simulated machine
 * and process, and are written anew whenever their name is looked up. */
#pragma once
#include "workloads/linux/process.h"

uint64_t proc_lookup(struct process *process, const char *path); /* or NO_NODE */
void proc_list(struct process *process, const char *path, struct buffer *names);
/* Warns of a file that Linux has and that is missing here. */
void proc_note_missing(struct process *process, const char *path);

/* Each of these is NULL for any other path. */
struct open_file *proc_descriptor(struct process *process, const char *path); /* /proc/self/fd/N */
struct thread *proc_named_thread(const struct process *process, const char *path); /* its comm */
/* A static program seems to lie in the working folder; this is where /proc/self/exe really leads.
 * The caller frees it. */
char *proc_true_target(const struct process *process, const char *path);
