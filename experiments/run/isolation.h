/* A run whose machine has a loaded module is done in a process of its own. So a module that
 * crashes, hangs, prints or keeps global state touches no other run. */
#pragma once
#include "experiments/run/run.h"

/* Has `finish` take the run to its end in a child process, and fills its record from there. What
 * the child prints is added to the record's output. */
void run_isolated(struct run *run, void (*finish)(struct run *run));

/* A child gets only the thread that forked it, so a lock that another holds would stay locked in
 * it. Other threads therefore do their simulating between these two calls, and a fork waits. */
void isolation_hold_forks(void);
void isolation_allow_forks(void);
