#include "tests/workloads/linux/guest/scenario.h"

#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>

static sigjmp_buf escape;
static volatile sig_atomic_t caught;
static void *volatile fault_address;
static volatile int *volatile nowhere;

static void *map(size_t size, int protection) {
    void *start = mmap(NULL, size, protection, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    assert(start != MAP_FAILED);
    return start;
}

static void note(int signal) {
    caught = signal;
}

static void leave(int signal, siginfo_t *details, void *context) {
    (void)context;
    fault_address = details->si_addr;
    siglongjmp(escape, signal);
}

static void catch_faults(void) {
    struct sigaction action = {.sa_sigaction = leave, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    sigaction(SIGSEGV, &action, NULL);
}

#define assert_faults(action, address)                                                             \
    if (!sigsetjmp(escape, 1)) {                                                                   \
        action;                                                                                    \
        assert(!"a fault");                                                                        \
    }                                                                                              \
    assert(fault_address == (address))

SCENARIO(remapping) {
    catch_faults();
    char *start = map(3 << 12, PROT_READ | PROT_WRITE);
    volatile char *bytes = start;
    bytes[0] = bytes[4096] = bytes[8192] = 1;
    assert(mprotect(start + 4096, 4096, PROT_READ) == 0 && bytes[4096] == 1);
    assert_faults(bytes[4096] = 2, start + 4096);
    assert(madvise(start + 8192, 4096, MADV_DONTNEED) == 0 && bytes[8192] == 0);
    volatile char *moved = mremap(start, 4096, 1 << 20, MREMAP_MAYMOVE);
    assert(moved != start && moved[0] == 1 && moved[4096] == 0);
    assert_faults((void)bytes[0], start);
}

SCENARIO(rewriting) {
#ifdef __riscv
    enum { LOAD_RESULT = 0x513, SHIFT = 20, RETURN = 0x8067 };
#else
    enum { LOAD_RESULT = 0xb8, SHIFT = 8, RETURN = 0xc300 };
#endif
    catch_faults();
    volatile uint32_t *code = map(4096, PROT_READ | PROT_WRITE | PROT_EXEC);
    int (*function)(void) = (int (*)(void))code;
    code[1] = RETURN;
    for (int i = 0; i < 20; i++) {
        code[0] = LOAD_RESULT | (uint32_t)i << SHIFT;
        assert(function() == i);
    }
    mprotect((void *)code, 4096, PROT_READ);
    assert_faults(function(), code);
    mprotect((void *)code, 4096, PROT_READ | PROT_EXEC);
    assert(function() == 19);
    munmap((void *)code, 4096);
    assert_faults(function(), code);
}

SCENARIO(sparse) {
    char *start = map((size_t)100 << 30, PROT_READ | PROT_WRITE);
    for (size_t i = 0; i < 100; i++) start[i << 30] = (char)i;
    for (size_t i = 0; i < 100000; i++) assert(start[i << 20] == (i % 1024 ? 0 : (char)(i >> 10)));
}

static void *sleep_long(void *unused) {
    sleep(1000);
    return unused;
}

SCENARIO(signalling) {
    sigset_t set;
    int signal_taken = 0;
    sigemptyset(&set);
    sigaddset(&set, SIGUSR1);
    signal(SIGUSR1, note);
    sigprocmask(SIG_BLOCK, &set, NULL);
    assert(raise(SIGUSR1) == 0 && !caught);
    sigprocmask(SIG_UNBLOCK, &set, NULL);
    assert(caught == SIGUSR1);
    sigprocmask(SIG_BLOCK, &set, NULL);
    assert(kill(getpid(), SIGUSR1) == 0 && !sigwait(&set, &signal_taken) &&
           signal_taken == SIGUSR1);

    signal(SIGALRM, note);
    alarm(2);
    assert(sleep(10) / 3 == 2); /* seven or eight seconds are left */
    assert(caught == SIGALRM && nanoseconds() / 1000000000 == 2);
    ualarm(20, 0);
    for (caught = 0; !caught;) {
    }

    pthread_t sleeper;
    void *result = NULL;
    pthread_create(&sleeper, NULL, sleep_long, NULL);
    usleep(1000);
    assert(!pthread_cancel(sleeper) && !pthread_join(sleeper, &result));
    assert(result == PTHREAD_CANCELED && nanoseconds() / 1000000000 == 2);
}

__attribute__((noinline)) static int descend(volatile char *above) {
    volatile char frame[4000] = {0};
    return nowhere ? 0 : descend(frame) + *above;
}

SCENARIO(overflowing) {
    descend("");
}

SCENARIO(growing) {
    pthread_attr_t attributes;
    size_t size = 0;
    assert(!pthread_getattr_np(pthread_self(), &attributes));
    assert(!pthread_attr_getstacksize(&attributes, &size) && size == 8 << 20);
    assert(setrlimit(RLIMIT_STACK, &(struct rlimit){64 << 20, RLIM_INFINITY}) == 0);
    ((volatile char *)alloca(size * 4))[0] = 1;
}

SCENARIO(surviving) {
    sigaltstack(&(stack_t){.ss_sp = malloc(65536), .ss_size = 65536}, NULL);
    catch_faults();
    if (!sigsetjmp(escape, 1)) overflowing();
    assert(fault_address);
}

__attribute__((noinline)) static void poke(void) {
    nowhere[4] = 1;
}

SCENARIO(crashing) {
    poke();
}

SCENARIO(asserting) {
    assert(nowhere != NULL);
}

/* Which way it goes depends on the seed. */
SCENARIO(flaky) {
    if (nanoseconds() % 2) poke();
}

SCENARIO(endless) {
    while (!nowhere) {
    }
}

SCENARIO(hogging) {
    for (;;) *(volatile char *)map(4096, PROT_READ | PROT_WRITE) = 1;
}
