/* The Linux system calls of a program. Error and signal numbers are the host's, which are
 * the same on every Linux with the generic ABI; flags that differ between hosts are spelled out. */
#pragma once
#include "workloads/linux/abi.h"
#include "workloads/linux/call_numbers.h"

#include <errno.h>

_Static_assert(EAGAIN == 11 && ENOSYS == 38 && ETIMEDOUT == 110,
               "errors are passed on as they are");

struct request {
    struct process *process;
    struct thread *thread;
    struct source_call *call;
    uint64_t now;
    const uint64_t *argument;
    enum source_step step; /* STEP_RUN unless the call sets it */
};

/* Each returns the result, or minus an error. */
#define DECLARE_CALL(name, ...) int64_t sys_##name(struct request *request);
HANDLED_CALLS(DECLARE_CALL)
#undef DECLARE_CALL

/* Makes the call that the thread's registers describe. If it leaves the thread waiting, its
 * result is the one for a wait that lasts to the deadline. */
enum source_step system_call(struct process *process, struct thread *thread,
                             struct source_call *call);

/* Warns, once, that the call or this use of it is not simulated. Returns -ENOSYS. */
int64_t unsupported(struct request *request, const char *what);

/* The same for a flag or request, which fails as on a kernel that lacks it. Returns -`failure`. */
__attribute__((format(printf, 3, 4))) int64_t refuse(struct request *request, int failure,
                                                     const char *format, ...);

/* These return 0 or -EFAULT; a text without an end in `room` bytes gives -ENAMETOOLONG. */
int64_t copy_text_in(const struct request *request, uint64_t address, char *text, size_t room);
int64_t copy_in(const struct request *request, uint64_t address, void *bytes, size_t size);
int64_t copy_out(struct request *request, uint64_t address, const void *bytes, size_t size);

/* Turns the timespec at `address`, counted from `start`, into a deadline; without one it is
 * NEVER. Returns 0 or minus an error. */
int64_t read_deadline(const struct request *request, uint64_t address, int64_t start,
                      uint64_t *deadline);
/* The same from now, for a time whose fraction is in `unit`. */
int64_t read_timeout(const struct request *request, uint64_t address, uint64_t unit,
                     uint64_t *deadline);
int64_t put_time(struct request *request, uint64_t address, uint64_t time,
                 uint64_t unit); /* unless at 0 */
void fill_random(struct process *process, uint8_t *bytes, size_t size);
