/* Every other call of Linux 6.1, so that the warning can name it. */
#pragma once

/* clang-format off */
#define REFUSED_CALLS(X)                                                                           \
    X(0, io_setup) X(1, io_destroy) X(2, io_submit) X(3, io_cancel) X(4, io_getevents)             \
    X(5, setxattr) X(6, lsetxattr) X(7, fsetxattr) X(8, getxattr) X(9, lgetxattr) X(10, fgetxattr) \
    X(11, listxattr) X(12, llistxattr) X(13, flistxattr) X(14, removexattr) X(15, lremovexattr)    \
    X(16, fremovexattr) X(18, lookup_dcookie) X(19, eventfd2) X(20, epoll_create1)                 \
    X(21, epoll_ctl) X(22, epoll_pwait) X(26, inotify_init1) X(27, inotify_add_watch)              \
    X(28, inotify_rm_watch) X(30, ioprio_set) X(31, ioprio_get) X(33, mknodat) X(36, symlinkat)    \
    X(39, umount2) X(40, mount) X(41, pivot_root) X(42, nfsservctl) X(51, chroot) X(58, vhangup)   \
    X(60, quotactl) X(71, sendfile) X(74, signalfd4) X(75, vmsplice) X(76, splice) X(77, tee)      \
    X(85, timerfd_create) X(86, timerfd_settime) X(87, timerfd_gettime) X(89, acct) X(90, capget)  \
    X(91, capset) X(92, personality) X(95, waitid) X(97, unshare) X(100, get_robust_list)          \
    X(104, kexec_load) X(105, init_module) X(106, delete_module) X(107, timer_create)              \
    X(108, timer_gettime) X(109, timer_getoverrun) X(110, timer_settime) X(111, timer_delete)      \
    X(112, clock_settime) X(116, syslog) X(117, ptrace) X(127, sched_rr_get_interval)              \
    X(128, restart_syscall) X(138, rt_sigqueueinfo) X(142, reboot) X(143, setregid) X(144, setgid) \
    X(145, setreuid) X(146, setuid) X(147, setresuid) X(148, getresuid) X(149, setresgid)          \
    X(150, getresgid) X(151, setfsuid) X(152, setfsgid) X(154, setpgid) X(157, setsid)             \
    X(159, setgroups) X(161, sethostname) X(162, setdomainname) X(163, getrlimit)                  \
    X(164, setrlimit) X(170, settimeofday) X(171, adjtimex) X(180, mq_open) X(181, mq_unlink)      \
    X(182, mq_timedsend) X(183, mq_timedreceive) X(184, mq_notify) X(185, mq_getsetattr)           \
    X(186, msgget) X(187, msgctl) X(188, msgrcv) X(189, msgsnd) X(190, semget) X(191, semctl)      \
    X(192, semtimedop) X(193, semop) X(194, shmget) X(195, shmctl) X(196, shmat) X(197, shmdt)     \
    X(198, socket) X(199, socketpair) X(200, bind) X(201, listen) X(202, accept) X(203, connect)   \
    X(204, getsockname) X(205, getpeername) X(206, sendto) X(207, recvfrom) X(208, setsockopt)     \
    X(209, getsockopt) X(210, shutdown) X(211, sendmsg) X(212, recvmsg) X(213, readahead)          \
    X(217, add_key) X(218, request_key) X(219, keyctl) X(221, execve) X(224, swapon)               \
    X(225, swapoff) X(232, mincore) X(234, remap_file_pages) X(235, mbind) X(236, get_mempolicy)   \
    X(237, set_mempolicy) X(238, migrate_pages) X(239, move_pages) X(240, rt_tgsigqueueinfo)       \
    X(241, perf_event_open) X(242, accept4) X(243, recvmmsg) X(260, wait4) X(262, fanotify_init)   \
    X(263, fanotify_mark) X(264, name_to_handle_at) X(265, open_by_handle_at)                      \
    X(266, clock_adjtime) X(268, setns) X(269, sendmmsg) X(270, process_vm_readv)                  \
    X(271, process_vm_writev) X(272, kcmp) X(273, finit_module) X(274, sched_setattr)              \
    X(275, sched_getattr) X(277, seccomp) X(280, bpf) X(281, execveat) X(282, userfaultfd)         \
    X(285, copy_file_range) X(286, preadv2) X(287, pwritev2) X(288, pkey_mprotect)                 \
    X(289, pkey_alloc) X(290, pkey_free) X(292, io_pgetevents) X(294, kexec_file_load)             \
    X(424, pidfd_send_signal) X(425, io_uring_setup) X(426, io_uring_enter)                        \
    X(427, io_uring_register) X(428, open_tree) X(429, move_mount) X(430, fsopen) X(431, fsconfig) \
    X(432, fsmount) X(433, fspick) X(434, pidfd_open) X(436, close_range) X(437, openat2)          \
    X(438, pidfd_getfd) X(440, process_madvise) X(441, epoll_pwait2) X(442, mount_setattr)         \
    X(443, quotactl_fd) X(444, landlock_create_ruleset) X(445, landlock_add_rule)                  \
    X(446, landlock_restrict_self) X(447, memfd_secret) X(448, process_mrelease)                   \
    X(449, futex_waitv) X(450, set_mempolicy_home_node)
/* clang-format on */
