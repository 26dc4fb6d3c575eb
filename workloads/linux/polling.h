/* Whether a file can be read or written, and waiting until it can. */
#pragma once
#include "workloads/linux/descriptors.h"

enum { PIPE_BYTES = 1 << 16 };
#define EVENT_COUNT_LIMIT (UINT64_MAX - 1)

int readiness(const struct process *process, const struct open_file *file); /* as poll gives it */
/* Blocks until some file changes, and then makes the same call again. */
void wait_for_files(struct request *request, enum wait_kind kind, uint64_t deadline,
                    enum interruption interruption);
void note_file_change(struct request *request, uint64_t node);

uint64_t deadline_in_milliseconds(const struct request *request, uint64_t argument);
/* Ends poll, select or epoll_wait: with `ready` files, or else by waiting, under the signal mask at
 * `mask_address` unless that is 0. */
int64_t await_readiness(struct request *request, int64_t ready, bool has_files, uint64_t deadline,
                        uint64_t mask_address);

/* epoll.c */
bool epoll_is_ready(const struct process *process, uint64_t node);
/* Ends all interest of and in an open file that is being closed. */
void epoll_forget(struct process *process, const struct open_file *file);
