/* The Linux system calls of a RISC-V program. Error and signal numbers are the host's, which are
 * the same on every Linux with the generic ABI; flags that differ between hosts are spelled out. */
#pragma once
#include "workloads/linux/abi.h"

#include <errno.h>

_Static_assert(EAGAIN == 11 && ENOSYS == 38 && ETIMEDOUT == 110,
               "errors are passed on as they are");

/* Each row: number and name. The function sys_NAME returns the result, or minus an error. */
/* clang-format off */
#define HANDLED_CALLS(X)                                                                           \
    X(17, getcwd) X(23, dup) X(24, dup3) X(25, fcntl) X(29, ioctl) X(34, mkdirat) X(35, unlinkat)  \
    X(37, linkat) X(43, statfs) X(44, fstatfs) X(45, truncate) X(46, ftruncate) X(47, fallocate)   \
    X(48, faccessat) X(49, chdir) X(50, fchdir) X(56, openat) X(57, close) X(59, pipe2)            \
    X(61, getdents64) X(62, lseek) X(63, read) X(64, write) X(65, readv) X(66, writev)             \
    X(67, pread64) X(68, pwrite64) X(69, preadv) X(70, pwritev) X(72, pselect6) X(73, ppoll)       \
    X(78, readlinkat) X(79, newfstatat) X(80, fstat) X(82, fsync) X(93, exit) X(94, exit_group)    \
    X(96, set_tid_address) X(98, futex) X(101, nanosleep) X(102, getitimer) X(103, setitimer)      \
    X(113, clock_gettime) X(114, clock_getres) X(115, clock_nanosleep) X(119, sched_setscheduler)  \
    X(121, sched_getparam) X(122, sched_setaffinity) X(123, sched_getaffinity) X(124, sched_yield) \
    X(129, kill) X(130, tkill) X(131, tgkill) X(132, sigaltstack) X(133, rt_sigsuspend)            \
    X(134, rt_sigaction) X(135, rt_sigprocmask) X(136, rt_sigpending) X(137, rt_sigtimedwait)      \
    X(139, rt_sigreturn) X(153, times) X(160, uname) X(165, getrusage) X(168, getcpu)              \
    X(169, gettimeofday) X(178, gettid) X(179, sysinfo) X(214, brk) X(215, munmap) X(216, mremap)  \
    X(220, clone) X(222, mmap) X(226, mprotect) X(233, madvise) X(259, riscv_flush_icache)         \
    X(261, prlimit64) X(276, renameat2) X(278, getrandom) X(279, memfd_create)
/* clang-format on */

struct request {
    struct process *process;
    struct thread *thread;
    struct source_call *call;
    uint64_t now;
    const uint64_t *argument;
    enum source_step step; /* STEP_RUN unless the call sets it */
};

#define DECLARE_CALL(number, name) int64_t sys_##name(struct request *request);
HANDLED_CALLS(DECLARE_CALL)
#undef DECLARE_CALL

/* Makes the call that the thread's registers describe. If it leaves the thread waiting, its
 * result is the one for a wait that lasts to the deadline. */
enum source_step system_call(struct process *process, struct thread *thread,
                             struct source_call *call);

/* Warns, once, that the call or this use of it is not simulated. Returns -ENOSYS. */
int64_t unsupported(struct request *request, const char *what);

/* Both return 0 or -EFAULT. */
int64_t copy_in(const struct request *request, uint64_t address, void *bytes, size_t size);
int64_t copy_out(struct request *request, uint64_t address, const void *bytes, size_t size);

/* Turns the timespec at `address`, counted from `start`, into a deadline; without one it is
 * NEVER. Returns 0 or minus an error. */
int64_t read_deadline(const struct request *request, uint64_t address, int64_t start,
                      uint64_t *deadline);
/* The real-time clock starts at 2024-01-01 00:00 UTC. */
#define EPOCH_SECONDS INT64_C(1704067200)
#define EPOCH (EPOCH_SECONDS * (int64_t)BILLION)
void fill_random(struct process *process, uint8_t *bytes, size_t size);
