/* The system calls of Linux 6.1. Each row: the name, the generic number (which RISC-V uses) and
 * that of x86-64; -1 where a processor lacks the call. */
#pragma once

/* clang-format off */

/* The function sys_NAME does these. The most frequent come first. */
#define HANDLED_CALLS(X)                                                                           \
    X(futex, 98, 202) X(read, 63, 0) X(write, 64, 1) X(clock_gettime, 113, 228)                    \
    X(sched_yield, 124, 24) X(mmap, 222, 9) X(munmap, 215, 11) X(mprotect, 226, 10)                \
    X(madvise, 233, 28) X(brk, 214, 12) X(mremap, 216, 25) X(openat, 56, 257) X(close, 57, 3)      \
    X(lseek, 62, 8) X(fstat, 80, 5) X(newfstatat, 79, 262) X(getcwd, 17, 79) X(dup, 23, 32)        \
    X(dup3, 24, 292) X(fcntl, 25, 72) X(ioctl, 29, 16) X(flock, 32, 73) X(close_range, 436, 436)   \
    X(mkdirat, 34, 258) X(unlinkat, 35, 263) X(symlinkat, 36, 266) X(linkat, 37, 265)              \
    X(statfs, 43, 137) X(fstatfs, 44, 138) X(truncate, 45, 76) X(ftruncate, 46, 77)                \
    X(fallocate, 47, 285) X(faccessat, 48, 269) X(chdir, 49, 80) X(fchdir, 50, 81)                 \
    X(pipe2, 59, 293) X(getdents64, 61, 217) X(readv, 65, 19) X(writev, 66, 20) X(pread64, 67, 17) \
    X(pwrite64, 68, 18) X(preadv, 69, 295) X(pwritev, 70, 296) X(sendfile, 71, 40)                 \
    X(copy_file_range, 285, 326) X(mknodat, 33, 259) X(pselect6, 72, 270) X(ppoll, 73, 271)        \
    X(eventfd2, 19, 290) X(epoll_create1, 20, 291) X(epoll_ctl, 21, 233) X(epoll_pwait, 22, 281)   \
    X(epoll_pwait2, 441, 441) X(readlinkat, 78, 267) X(fsync, 82, 74) X(fdatasync, 83, 75)         \
    X(exit, 93, 60) X(exit_group, 94, 231) X(execve, 221, 59) X(set_tid_address, 96, 218)          \
    X(nanosleep, 101, 35) X(getitimer, 102, 36) X(setitimer, 103, 38) X(clock_getres, 114, 229)    \
    X(clock_nanosleep, 115, 230) X(sched_setscheduler, 119, 144) X(sched_getparam, 121, 143)       \
    X(sched_setaffinity, 122, 203) X(sched_getaffinity, 123, 204) X(kill, 129, 62)                 \
    X(tkill, 130, 200) X(tgkill, 131, 234) X(sigaltstack, 132, 131) X(rt_sigsuspend, 133, 130)     \
    X(rt_sigaction, 134, 13) X(rt_sigprocmask, 135, 14) X(rt_sigpending, 136, 127)                 \
    X(rt_sigtimedwait, 137, 128) X(rt_sigqueueinfo, 138, 129) X(rt_tgsigqueueinfo, 240, 297)       \
    X(rt_sigreturn, 139, 15) X(times, 153, 100) X(uname, 160, 63) X(getrusage, 165, 98)            \
    X(getcpu, 168, 309) X(gettimeofday, 169, 96) X(gettid, 178, 186) X(sysinfo, 179, 99)           \
    X(clone, 220, 56) X(prlimit64, 261, 302) X(getrlimit, 163, 97) X(setrlimit, 164, 160)          \
    X(getresuid, 148, 118) X(getresgid, 150, 120) X(setuid, 146, 105) X(setgid, 144, 106)          \
    X(setreuid, 145, 113) X(setregid, 143, 114) X(setresuid, 147, 117) X(setresgid, 149, 119)      \
    X(prctl, 167, 157) X(renameat2, 276, 316) X(getrandom, 278, 318) X(memfd_create, 279, 319)     \
    X(membarrier, 283, 324) X(mincore, 232, 27) X(open, -1, 2) X(creat, -1, 85) X(stat, -1, 4)     \
    X(lstat, -1, 6) X(access, -1, 21) X(readlink, -1, 89) X(mkdir, -1, 83) X(mknod, -1, 133)       \
    X(rmdir, -1, 84) X(unlink, -1, 87) X(rename, -1, 82) X(renameat, -1, 264) X(link, -1, 86)      \
    X(symlink, -1, 88) X(pipe, -1, 22) X(dup2, -1, 33) X(poll, -1, 7) X(select, -1, 23)            \
    X(pause, -1, 34) X(alarm, -1, 37) X(time, -1, 201) X(eventfd, -1, 284)                         \
    X(epoll_create, -1, 213) X(epoll_wait, -1, 232) X(arch_prctl, -1, 158)

/* Then the result. These have nothing to change in a simulated machine with one user, one process
 * and no sockets; those that give ENOSYS are probes, for which the C library has another way. */
#define CONSTANT_CALLS(X)                                                                          \
    X(chmod, -1, 90, 0) X(chown, -1, 92, 0) X(clone3, 435, 435, -ENOSYS)                           \
    X(faccessat2, 439, 439, -ENOSYS) X(fadvise64, 223, 221, 0) X(fchmod, 52, 91, 0)                \
    X(fchmodat, 53, 268, 0) X(fchown, 55, 93, 0) X(fchownat, 54, 260, 0)                           \
    X(fgetxattr, 10, 193, -ENODATA) X(flistxattr, 13, 196, 0) X(futimesat, -1, 261, 0)             \
    X(getegid, 177, 108, USER_ID) X(geteuid, 175, 107, USER_ID) X(getgid, 176, 104, USER_ID)       \
    X(getgroups, 158, 115, 0) X(getpeername, 205, 52, -ENOTSOCK) X(getpgid, 155, 121, PROCESS_ID)  \
    X(getpgrp, -1, 111, PROCESS_ID) X(getpid, 172, 39, PROCESS_ID) X(getppid, 173, 110, 1)         \
    X(getpriority, 141, 140, 20) X(getsid, 156, 124, PROCESS_ID)                                   \
    X(getsockname, 204, 51, -ENOTSOCK) X(getsockopt, 209, 55, -ENOTSOCK)                           \
    X(getuid, 174, 102, USER_ID) X(getxattr, 8, 191, -ENODATA) X(lchown, -1, 94, 0)                \
    X(lgetxattr, 9, 192, -ENODATA) X(listxattr, 11, 194, 0) X(llistxattr, 12, 195, 0)              \
    X(mlock, 228, 149, 0) X(mlock2, 284, 325, 0) X(mlockall, 230, 151, 0) X(msync, 227, 26, 0)     \
    X(munlock, 229, 150, 0) X(munlockall, 231, 152, 0) X(readahead, 213, 187, 0)                   \
    X(riscv_flush_icache, 259, -1, 0) X(riscv_hwprobe, 258, -1, -ENOSYS)                           \
    X(rseq, 293, 334, -ENOSYS) X(sched_get_priority_max, 125, 146, 0)                              \
    X(sched_get_priority_min, 126, 147, 0) X(sched_getscheduler, 120, 145, 0)                      \
    X(sched_setparam, 118, 142, 0) X(set_robust_list, 99, 273, 0) X(setpriority, 140, 141, 0)      \
    X(statx, 291, 332, -ENOSYS) X(sync, 81, 162, 0) X(sync_file_range, 84, 277, 0)                 \
    X(syncfs, 267, 306, 0) X(umask, 166, 95, 022) X(utime, -1, 132, 0) X(utimensat, 88, 280, 0)    \
    X(utimes, -1, 235, 0) X(wait4, 260, 61, -ECHILD) X(waitid, 95, 247, -ECHILD)

/* All others, so that the warning can name them. */
#define REFUSED_CALLS(X)                                                                           \
    X(_sysctl, -1, 156) X(accept, 202, 43) X(accept4, 242, 288) X(acct, 89, 163)                   \
    X(add_key, 217, 248) X(adjtimex, 171, 159) X(afs_syscall, -1, 183) X(bind, 200, 49)            \
    X(bpf, 280, 321) X(capget, 90, 125) X(capset, 91, 126) X(chroot, 51, 161)                      \
    X(clock_adjtime, 266, 305) X(clock_settime, 112, 227) X(connect, 203, 42)                      \
    X(create_module, -1, 174) X(delete_module, 106, 176) X(epoll_ctl_old, -1, 214)                 \
    X(epoll_wait_old, -1, 215) X(execveat, 281, 322) X(fanotify_init, 262, 300)                    \
    X(fanotify_mark, 263, 301) X(finit_module, 273, 313) X(fork, -1, 57) X(fremovexattr, 16, 199)  \
    X(fsconfig, 431, 431) X(fsetxattr, 7, 190) X(fsmount, 432, 432) X(fsopen, 430, 430)            \
    X(fspick, 433, 433) X(futex_waitv, 449, 449) X(get_kernel_syms, -1, 177)                       \
    X(get_mempolicy, 236, 239) X(get_robust_list, 100, 274) X(get_thread_area, -1, 211)            \
    X(getdents, -1, 78) X(getpmsg, -1, 181) X(init_module, 105, 175) X(inotify_add_watch, 27, 254) \
    X(inotify_init, -1, 253) X(inotify_init1, 26, 294) X(inotify_rm_watch, 28, 255)                \
    X(io_cancel, 3, 210) X(io_destroy, 1, 207) X(io_getevents, 4, 208) X(io_pgetevents, 292, 333)  \
    X(io_setup, 0, 206) X(io_submit, 2, 209) X(io_uring_enter, 426, 426)                           \
    X(io_uring_register, 427, 427) X(io_uring_setup, 425, 425) X(ioperm, -1, 173) X(iopl, -1, 172) \
    X(ioprio_get, 31, 252) X(ioprio_set, 30, 251) X(kcmp, 272, 312) X(kexec_file_load, 294, 320)   \
    X(kexec_load, 104, 246) X(keyctl, 219, 250) X(landlock_add_rule, 445, 445)                     \
    X(landlock_create_ruleset, 444, 444) X(landlock_restrict_self, 446, 446) X(listen, 201, 50)    \
    X(lookup_dcookie, 18, 212) X(lremovexattr, 15, 198) X(lsetxattr, 6, 189) X(mbind, 235, 237)    \
    X(memfd_secret, 447, 447) X(migrate_pages, 238, 256) X(modify_ldt, -1, 154) X(mount, 40, 165)  \
    X(mount_setattr, 442, 442) X(move_mount, 429, 429) X(move_pages, 239, 279)                     \
    X(mq_getsetattr, 185, 245) X(mq_notify, 184, 244) X(mq_open, 180, 240)                         \
    X(mq_timedreceive, 183, 243) X(mq_timedsend, 182, 242) X(mq_unlink, 181, 241)                  \
    X(msgctl, 187, 71) X(msgget, 186, 68) X(msgrcv, 188, 70) X(msgsnd, 189, 69)                    \
    X(name_to_handle_at, 264, 303) X(nfsservctl, 42, 180) X(open_by_handle_at, 265, 304)           \
    X(open_tree, 428, 428) X(openat2, 437, 437) X(perf_event_open, 241, 298)                       \
    X(personality, 92, 135) X(pidfd_getfd, 438, 438) X(pidfd_open, 434, 434)                       \
    X(pidfd_send_signal, 424, 424) X(pivot_root, 41, 155) X(pkey_alloc, 289, 330)                  \
    X(pkey_free, 290, 331) X(pkey_mprotect, 288, 329) X(preadv2, 286, 327)                         \
    X(process_madvise, 440, 440) X(process_mrelease, 448, 448) X(process_vm_readv, 270, 310)       \
    X(process_vm_writev, 271, 311) X(ptrace, 117, 101) X(putpmsg, -1, 182) X(pwritev2, 287, 328)   \
    X(query_module, -1, 178) X(quotactl, 60, 179) X(quotactl_fd, 443, 443) X(reboot, 142, 169)     \
    X(recvfrom, 207, 45) X(recvmmsg, 243, 299) X(recvmsg, 212, 47) X(remap_file_pages, 234, 216)   \
    X(removexattr, 14, 197) X(request_key, 218, 249) X(restart_syscall, 128, 219)                  \
    X(sched_getattr, 275, 315) X(sched_rr_get_interval, 127, 148) X(sched_setattr, 274, 314)       \
    X(seccomp, 277, 317) X(security, -1, 185) X(semctl, 191, 66) X(semget, 190, 64)                \
    X(semop, 193, 65) X(semtimedop, 192, 220) X(sendmmsg, 269, 307) X(sendmsg, 211, 46)            \
    X(sendto, 206, 44) X(set_mempolicy, 237, 238) X(set_mempolicy_home_node, 450, 450)             \
    X(set_thread_area, -1, 205) X(setdomainname, 162, 171) X(setfsgid, 152, 123)                   \
    X(setfsuid, 151, 122) X(setgroups, 159, 116) X(sethostname, 161, 170) X(setns, 268, 308)       \
    X(setpgid, 154, 109) X(setsid, 157, 112) X(setsockopt, 208, 54) X(settimeofday, 170, 164)      \
    X(setxattr, 5, 188) X(shmat, 196, 30) X(shmctl, 195, 31) X(shmdt, 197, 67) X(shmget, 194, 29)  \
    X(shutdown, 210, 48) X(signalfd, -1, 282) X(signalfd4, 74, 289) X(socket, 198, 41)             \
    X(socketpair, 199, 53) X(splice, 76, 275) X(swapoff, 225, 168) X(swapon, 224, 167)             \
    X(sysfs, -1, 139) X(syslog, 116, 103) X(tee, 77, 276) X(timer_create, 107, 222)                \
    X(timer_delete, 111, 226) X(timer_getoverrun, 109, 225) X(timer_gettime, 108, 224)             \
    X(timer_settime, 110, 223) X(timerfd_create, 85, 283) X(timerfd_gettime, 87, 287)              \
    X(timerfd_settime, 86, 286) X(tuxcall, -1, 184) X(umount2, 39, 166) X(unshare, 97, 272)        \
    X(uselib, -1, 134) X(userfaultfd, 282, 323) X(ustat, -1, 136) X(vfork, -1, 58)                 \
    X(vhangup, 58, 153) X(vmsplice, 75, 278) X(vserver, -1, 236)

/* clang-format on */
