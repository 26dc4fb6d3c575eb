/* What Linux itself does: these scenarios pass on a real kernel too, which a test checks. */
#include "tests/workloads/linux/guest/scenario.h"

#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/sendfile.h>
#include <sys/stat.h>

enum { PAGE = 4096 };

static volatile sig_atomic_t handled, sum_of_values;
static char *volatile fault_address;
static sigjmp_buf escape;

static void count(int signal, siginfo_t *details, void *context) {
    (void)signal, (void)context;
    handled++;
    if (details->si_code == SI_QUEUE)
        sum_of_values = 10 * sum_of_values + details->si_value.sival_int;
}

static void leave(int signal, siginfo_t *details, void *context) {
    (void)context;
    fault_address = details->si_addr;
    siglongjmp(escape, signal);
}

static void handle(int signal, void (*handler)(int, siginfo_t *, void *)) {
    assert(!sigaction(signal, &(struct sigaction){.sa_sigaction = handler, .sa_flags = SA_SIGINFO},
                      NULL));
}

static void mask(int how, int signal) {
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, signal);
    assert(!sigprocmask(how, &set, NULL));
}

static char *map(size_t size, int sharing) {
    return mmap(NULL, size, PROT_READ | PROT_WRITE, sharing | MAP_ANONYMOUS, -1, 0);
}

static const char *contents(const char *path) {
    static char text[1 << 14];
    int file = open(path, O_RDONLY);
    size_t size = 0;
    assert(file >= 0);
    for (ssize_t part; (part = read(file, text + size, sizeof text - 1 - size)) > 0;)
        size += (size_t)part;
    close(file);
    text[size] = '\0';
    return text;
}

static const char *target_of(const char *path) {
    static char text[PAGE];
    ssize_t size = readlink(path, text, sizeof text - 1);
    assert(size > 0);
    text[size] = '\0';
    return text;
}

SCENARIO(masked_waits) {
    sigset_t none, after;
    struct epoll_event event;
    sigemptyset(&none);
    handle(SIGUSR1, count);
    mask(SIG_BLOCK, SIGUSR1);
    raise(SIGUSR1);
    assert_fails(ppoll(NULL, 0, NULL, &none), EINTR);
    raise(SIGUSR1);
    assert(handled == 1);
    assert_fails(pselect(0, NULL, NULL, NULL, NULL, &none), EINTR);
    raise(SIGUSR1);
    assert_fails(epoll_pwait(epoll_create1(0), &event, 1, -1, &none), EINTR);
    assert(handled == 3 && ppoll(NULL, 0, &(struct timespec){0, 1000}, &none) == 0);
    raise(SIGUSR1);
    assert(ppoll(&(struct pollfd){open("/dev/null", O_WRONLY), POLLOUT, 0}, 1, NULL, &none) == 1);
    assert(handled == 3 && !sigprocmask(SIG_BLOCK, NULL, &after) && sigismember(&after, SIGUSR1));
}

SCENARIO(queued_signals) {
    handle(SIGRTMIN, count);
    handle(SIGUSR1, count);
    mask(SIG_BLOCK, SIGRTMIN);
    mask(SIG_BLOCK, SIGUSR1);
    for (int i = 1; i <= 3; i++)
        assert(!raise(SIGUSR1) && !raise(SIGRTMIN) &&
               !sigqueue(getpid(), SIGRTMIN, (union sigval){i}));
    mask(SIG_UNBLOCK, SIGUSR1);
    assert(handled == 1);
    mask(SIG_UNBLOCK, SIGRTMIN);
    assert(handled == 7 && sum_of_values == 123);
    mask(SIG_BLOCK, SIGRTMIN);
    raise(SIGRTMIN);
    signal(SIGRTMIN, SIG_IGN);
    handle(SIGRTMIN, count);
    mask(SIG_UNBLOCK, SIGRTMIN);
    assert(handled == 7);
}

static void *unlock_late(void *file) {
    usleep(1000);
    handled = 1;
    close(*(int *)file);
    return NULL;
}

SCENARIO(file_locks) {
    int first = open("lock", O_RDWR | O_CREAT, 0600), second = open("lock", O_RDWR);
    assert(!flock(first, LOCK_SH) && !flock(second, LOCK_SH | LOCK_NB) && !flock(second, LOCK_UN));
    assert(!flock(first, LOCK_EX));
    assert_fails(flock(second, LOCK_SH | LOCK_NB), EWOULDBLOCK);
    pthread_t thread;
    pthread_create(&thread, NULL, unlock_late, &first);
    assert(!flock(second, LOCK_EX) && handled);
}

SCENARIO(advice) {
    char *shared = map(PAGE, MAP_SHARED), *private = map(PAGE, MAP_PRIVATE);
    *shared = *private = 7;
    assert(!madvise(shared, PAGE, MADV_DONTNEED) && !madvise(private, PAGE, MADV_DONTNEED));
    assert(*(volatile char *)shared == 7 && *(volatile char *)private == 0);
    assert(!madvise(private, PAGE, MADV_WILLNEED));
    assert_fails(madvise(private, PAGE, 9999), EINVAL);
    assert_fails(prctl(9999), EINVAL);
    assert_fails(fcntl(0, 9999), EINVAL);
}

/* As pthread_create guards a stack since glibc 2.42, and a store that runs into such a page. */
SCENARIO(guard_pages) {
    enum { INSTALL_GUARD = 102 };
    char *start = map(2 * PAGE, MAP_PRIVATE), *guard = start + PAGE;
    if (madvise(guard, PAGE, INSTALL_GUARD)) mprotect(guard, PAGE, PROT_NONE);
    handle(SIGSEGV, leave);
    char *volatile across = guard - 3;
    if (!sigsetjmp(escape, 1)) *(volatile uint64_t *)across = UINT64_MAX;
    assert(fault_address == guard);
}

static void *wait_for_ever(void *unused) {
    pause();
    return unused;
}

SCENARIO(thread_names) {
    char name[16] = "";
    pthread_t other;
    assert(!pthread_getname_np(pthread_self(), name, sizeof name) && !strcmp(name, "calls"));
    assert(!pthread_setname_np(pthread_self(), "main") &&
           !strcmp(contents("/proc/self/comm"), "main\n"));
    pthread_create(&other, NULL, wait_for_ever, NULL);
    assert(!pthread_getname_np(other, name, sizeof name) && !strcmp(name, "main"));
    assert(!pthread_setname_np(other, "worker"));
    assert(!pthread_getname_np(other, name, sizeof name) && !strcmp(name, "worker"));
    int tasks = 0;
    for (DIR *folder = opendir("/proc/self/task"); readdir(folder);) tasks++;
    assert(tasks == 4 && strstr(contents("/proc/self/status"), "\nThreads:\t2\n"));
}

static long resident_pages(void) {
    return strtol(strchr(contents("/proc/self/statm"), ' '), NULL, 10);
}

SCENARIO(own_description) {
    char path[64], text[4];
    long before = resident_pages();
    volatile char *block = map(2048 * PAGE, MAP_PRIVATE);
    for (size_t i = 0; i < 2048; i++) block[i * PAGE] = 1;
    assert(labs(resident_pages() - before - 2048) < 200);
    assert(strstr(contents("/proc/self/maps"), "[stack]") &&
           strstr(contents("/proc/self/stat"), " (calls) R "));
    const char *arguments = contents("/proc/self/cmdline");
    assert(!strcmp(arguments + strlen(arguments) + 1, "own_description"));
    assert(!strcmp(strrchr(target_of("/proc/self/exe"), '/'), "/calls"));
    assert(read(open("/proc/self/exe", O_RDONLY), text, 4) == 4 && !memcmp(text, "\177ELF", 4));
    int file = open("data", O_CREAT | O_WRONLY, 0600);
    snprintf(path, sizeof path, "/dev/fd/%d", file);
    assert(write(file, "abc", 3) == 3 && !strcmp(contents(path), "abc"));
    assert(!strcmp(strrchr(target_of(path), '/'), "/data"));
}

static void *post_late(void *event) {
    usleep(1000);
    eventfd_write(*(int *)event, 5);
    return NULL;
}

static void watch(int instance, int operation, int file, uint32_t events) {
    struct epoll_event wanted = {events, {.u64 = UINT64_C(0x100000000) + (uint64_t)file}};
    assert(!epoll_ctl(instance, operation, file, &wanted));
}

SCENARIO(events) {
    int instance = epoll_create1(EPOLL_CLOEXEC), event = eventfd(0, EFD_NONBLOCK), ends[2],
        waiting = 0;
    struct epoll_event found[2];
    eventfd_t value = 0;
    pthread_t thread;
    assert(!pipe(ends));
    watch(instance, EPOLL_CTL_ADD, event, EPOLLIN);
    watch(instance, EPOLL_CTL_ADD, ends[0], EPOLLIN | EPOLLET);
    assert_fails(epoll_ctl(instance, EPOLL_CTL_ADD, event, found), EEXIST);
    assert_fails(epoll_ctl(instance, EPOLL_CTL_ADD, open("file", O_CREAT, 0600), found), EPERM);
    assert_fails(eventfd_read(event, &value), EAGAIN);
    assert(epoll_wait(instance, found, 2, 1) == 0);
    pthread_create(&thread, NULL, post_late, &event);
    assert(epoll_wait(instance, found, 2, -1) == 1 && found[0].events == EPOLLIN);
    assert(write(ends[1], "ab", 2) == 2 && epoll_wait(instance, found, 2, 0) == 2);
    assert(found[0].data.u64 + found[1].data.u64 ==
           UINT64_C(0x200000000) + (uint64_t)(event + ends[0]));
    assert(epoll_wait(instance, found, 2, 0) == 1 && !ioctl(ends[0], FIONREAD, &waiting) &&
           waiting == 2);
    watch(instance, EPOLL_CTL_MOD, event, EPOLLIN | EPOLLONESHOT);
    assert(epoll_wait(instance, found, 2, 0) == 1);
    assert(epoll_wait(instance, found, 2, 0) == 0);
    assert(!eventfd_read(event, &value) && value == 5 && !close(ends[1]));
    assert(epoll_wait(instance, found, 2, 0) == 1 && found[0].events == (EPOLLIN | EPOLLHUP));
    int semaphore = eventfd(2, EFD_SEMAPHORE);
    assert(!eventfd_read(semaphore, &value) && value == 1 && !eventfd_read(semaphore, &value));
}

SCENARIO(links) {
    struct stat status;
    assert(!mkdir("a", 0700) && !mkdir("a/b", 0700) &&
           write(creat("a/file", 0600), "text", 4) == 4);
    assert(!symlink("a/b", "deep") && !symlink("loop", "loop") && !symlink("made", "dangling"));
    assert(!strcmp(contents("deep/../file"), "text") && !strcmp(target_of("deep"), "a/b"));
    assert(!lstat("deep", &status) && S_ISLNK(status.st_mode) && status.st_size == 3);
    assert(!stat("deep", &status) && S_ISDIR(status.st_mode) && status.st_uid == getuid());
    assert_fails(open("loop", O_RDONLY), ELOOP);
    assert_fails(open("dangling", O_RDONLY | O_NOFOLLOW), ELOOP);
    assert_fails(open("a/file/../file", O_RDONLY), ENOTDIR);
    assert_fails(open("absent/../a/file", O_RDONLY), ENOENT);
    assert(sendfile(creat("dangling", 0600), open("a/file", O_RDONLY), NULL, 3) == 3);
    assert(!strcmp(contents("made"), "tex") && !unlink("deep") && !access("a/b", F_OK));
}

static void *feed_late(void *unused) {
    usleep(1000);
    int pipe = open("fifo", O_WRONLY);
    assert(write(pipe, "through", 7) == 7 && !close(pipe));
    return unused;
}

SCENARIO(named_pipes) {
    pthread_t thread;
    off64_t from = 2;
    assert(!mkfifo("fifo", 0600) && !pthread_create(&thread, NULL, feed_late, NULL));
    assert(write(creat("first", 0600), contents("fifo"), 7) == 7);
    assert(copy_file_range(open("first", O_RDONLY), &from, creat("second", 0600), NULL, 99, 0) ==
           5);
    assert(from == 7 && !strcmp(contents("second"), "rough"));
}

SCENARIO(replacing) {
    assert(dup2(open("/dev/null", O_RDONLY), 20) == 20 && fcntl(20, F_DUPFD_CLOEXEC, 21) == 21);
    handle(SIGUSR1, count);
    assert_fails(execl("absent", "absent", NULL), ENOENT);
    execle("/proc/self/exe", "calls", "replaced", NULL, (char *[]){"GIVEN=yes", NULL});
    assert(!"execve");
}

SCENARIO(replaced) {
    assert(getenv("GIVEN") && fcntl(20, F_GETFD) == 0 && signal(SIGUSR1, SIG_DFL) == SIG_DFL);
    assert_fails(fcntl(21, F_GETFD), EBADF);
}

/* The handler must leave every register of the interrupted sum as it was. */
static void scramble(int signal, siginfo_t *details, void *context) {
    char text[64];
    count(signal, details, context);
    snprintf(text, sizeof text, "%f", 1.0 / (handled + 2));
}

SCENARIO(interrupted_sums) {
    handle(SIGALRM, scramble);
    ualarm(50, 50);
    double sum = 0;
    long steps = 0;
    while (handled < 5) sum += (double)++steps;
    ualarm(0, 0);
    assert(2 * sum == (double)steps * (double)(steps + 1));
}
