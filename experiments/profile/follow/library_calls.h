/* Watches a program's calls to its allocator and to pthreads, without changing its run. */
#pragma once
#include "experiments/profile/follow/heap.h"
#include "experiments/profile/follow/locks.h"

struct library_watch;

/* Allocations go to the namer's heap, and other calls to `locks` unless that is NULL. */
struct library_watch *library_watch_start(struct source *program, uint32_t process,
                                          struct data_namer *namer, struct lock_tracker *locks);
/* The program must still exist. Takes NULL. */
void library_watch_end(struct library_watch *watch);
