#include "tests/workloads/linux/guest/scenario.h"
#include "workloads/include/varisim_marks.h"

#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/random.h>

enum { THREADS = 6, ROUNDS = 200 };

static pthread_mutex_t first_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_barrier_t barrier;
static long locked_sum, spun_sum, order;
static atomic_long added, exchanged;
static atomic_int spin_lock, turn;

static void in_threads(void *(*work)(void *), int count) {
    static long numbers[THREADS] = {0, 1, 2, 3, 4, 5};
    pthread_t threads[THREADS];
    for (int i = 0; i < count; i++) assert(!pthread_create(&threads[i], NULL, work, &numbers[i]));
    for (int i = 0; i < count; i++) pthread_join(threads[i], NULL);
}

static void *count_up(void *number) {
    pthread_barrier_wait(&barrier);
    for (int i = 0; i < ROUNDS; i++) {
        pthread_mutex_lock(&first_lock);
        locked_sum++;
        order = (order * 31 + *(long *)number) % 1000003;
        pthread_mutex_unlock(&first_lock);
        added++;
        for (long seen = exchanged; !atomic_compare_exchange_weak(&exchanged, &seen, seen + 1);) {
        }
        while (atomic_exchange(&spin_lock, 1)) sched_yield();
        spun_sum++;
        spin_lock = 0;
        varisim_transaction();
    }
    return NULL;
}

SCENARIO(counting) {
    pthread_barrier_init(&barrier, NULL, THREADS);
    varisim_region_begin();
    in_threads(count_up, THREADS);
    varisim_region_end();
    const long all = THREADS * ROUNDS;
    assert(locked_sum == all && added == all && exchanged == all && spun_sum == all);
    printf("order %ld\n", order);
}

static void *take_turns(void *number) {
    for (int i = (int)*(long *)number; i < 100; i += 2) {
        while (atomic_load_explicit(&turn, memory_order_relaxed) != i) {
        }
        atomic_store_explicit(&turn, i + 1, memory_order_relaxed);
    }
    return NULL;
}

SCENARIO(spinning) {
    in_threads(take_turns, 2);
    assert(turn == 100);
}

SCENARIO(sleeping) {
    int64_t start = nanoseconds();
    sleep(100);
    assert(nanoseconds() - start >= 100000000000 && nanoseconds() - start < 100001000000);
    struct timespec limit, now;
    clock_gettime(CLOCK_REALTIME, &limit);
    limit.tv_sec += 2;
    pthread_mutex_lock(&first_lock);
    assert(pthread_cond_timedwait(&changed, &first_lock, &limit) == ETIMEDOUT);
    clock_gettime(CLOCK_REALTIME, &now);
    assert(now.tv_sec == limit.tv_sec);
}

SCENARIO(observing) {
    uint64_t noise = 0;
    char folder[256];
    assert(getrandom(&noise, sizeof noise, 0) == sizeof noise && noise);
    printf("cores %ld, mode %s, path %s\n", sysconf(_SC_NPROCESSORS_ONLN), getenv("MODE"),
           getenv("PATH") ? "set" : "unset");
    printf("%lx %ld %ld %p %d %s %s\n", noise, time(NULL), nanoseconds(), (void *)&noise, getpid(),
           getcwd(folder, sizeof folder), program_invocation_name);
}

static void *idle(void *number) {
    return number;
}

SCENARIO(churning) {
    for (int i = 0; i < 4200; i++) in_threads(idle, 1);
}

static int ends[2];

static void *use_pipe(void *number) {
    static char sent[30000], received[5000];
    if (*(long *)number) {
        memset(sent, 1, sizeof sent);
        for (int i = 0; i < 8; i++) assert(write(ends[1], sent, sizeof sent) == sizeof sent);
        close(ends[1]);
        return NULL;
    }
    assert(poll(&(struct pollfd){.fd = ends[0], .events = POLLIN}, 1, -1) == 1);
    for (ssize_t size; (size = read(ends[0], received, sizeof received)) > 0;)
        added += size * received[size - 1];
    return NULL;
}

SCENARIO(piping) {
    assert(pipe(ends) == 0);
    assert(poll(&(struct pollfd){.fd = ends[0], .events = POLLIN}, 1, 5) == 0);
    in_threads(use_pipe, 2);
    assert(added == 240000);
}

static void *write_late(void *unused) {
    usleep(3000);
    assert(write(ends[1], "x", 1) == 1);
    return unused;
}

static int readable_within(long microseconds) {
    fd_set set;
    FD_ZERO(&set);
    FD_SET(ends[0], &set);
    int ready = select(ends[0] + 1, &set, NULL, NULL, &(struct timeval){.tv_usec = microseconds});
    assert(ready == FD_ISSET(ends[0], &set));
    return ready;
}

SCENARIO(selecting) {
    pthread_t writer;
    assert(pipe(ends) == 0 && pthread_create(&writer, NULL, write_late, NULL) == 0);
    assert(!readable_within(0) && !readable_within(2000) && nanoseconds() / 1000000 == 2);
    assert(readable_within(9000) && nanoseconds() / 1000000 == 3);
}

static void *use_cpu_time(void *unused) {
    while (time_on(CLOCK_THREAD_CPUTIME_ID) < 100000) sched_yield();
    usleep(5000);
    assert(time_on(CLOCK_THREAD_CPUTIME_ID) < 150000);
    return unused;
}

SCENARIO(accounting) {
    in_threads(use_cpu_time, THREADS);
    int64_t all = time_on(CLOCK_PROCESS_CPUTIME_ID);
    assert(all >= THREADS * 100000 && all < (THREADS + 1) * 150000);
    clockid_t own = 0;
    assert(!pthread_getcpuclockid(pthread_self(), &own) && time_on(own) < 150000);
}

static void *get_stuck(void *number) {
    static pthread_mutex_t own = PTHREAD_MUTEX_INITIALIZER;
    if (*(long *)number == 0) pthread_mutex_lock(&first_lock);
    if (*(long *)number == 1) pthread_barrier_wait(&barrier);
    pthread_mutex_lock(&own);
    pthread_cond_wait(&changed, &own);
    return NULL;
}

SCENARIO(deadlock) {
    pthread_barrier_init(&barrier, NULL, 2);
    pthread_mutex_lock(&first_lock);
    in_threads(get_stuck, 3);
}

static void *keep_journal(void *number) {
    char name[] = {(char)('a' + *(long *)number), '\0'}, back = 0;
    int file = open(name, O_CREAT | O_RDWR, 0666);
    for (char i = 0; i < 5; i++) {
        assert(write(file, &i, 1) == 1 && pread(file, &back, 1, i) == 1 && back == i);
        assert(read(0, &back, 1) == 1);
        added += back;
    }
    return count_up(number);
}

/* Holds threads, waits, open files and input half read at any point in its middle. */
SCENARIO(journals) {
    pthread_barrier_init(&barrier, NULL, 3);
    puts("begun");
    fflush(stdout);
    in_threads(keep_journal, 3);
    printf("%ld %ld\n", locked_sum, (long)added);
}
