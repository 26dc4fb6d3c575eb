/* A region of interest that is named by function: it lasts from the first call to its return. */
#pragma once
#include "workloads/linux/process.h"

/* Watches the functions of that name in the code that is mapped now. */
void region_watch_functions(struct process *process);
/* The step of a thread that is about to run the instruction at a watched address. */
enum source_step region_reach(struct process *process, const struct thread *thread);
/* False if the program, once linked, neither has the function nor can load more code. */
bool region_can_begin(const struct process *process, struct error *error);
