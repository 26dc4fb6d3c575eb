/* Memory order and the cost of sharing. Nothing here has a fence that is not written out. */
#include "tests/workloads/linux/guest/scenario.h"
#include "workloads/include/varisim_marks.h"

#include <pthread.h>
#include <stdatomic.h>

enum { ROUNDS = 48, MOST_THREADS = 4, TRIPS = 500, LOADS = 1000 };

struct line {
    _Alignas(128) volatile long value;
};

/* Each round of a litmus test has lines of its own, and a result for each of up to four loads. */
static struct round {
    struct line x, y, seen[4];
    _Alignas(128) atomic_int arrived;
} rounds[ROUNDS];

static void (*step)(struct round *round, long thread);
static int parties;

/* The rounds differ in who holds the lines beforehand, and in how far each thread lags. */
static void *play(void *number) {
    long thread = *(long *)number;
    uint32_t noise = (uint32_t)(nanoseconds() + thread);
    for (struct round *round = rounds; round < rounds + ROUNDS; round++) {
        noise = noise * 1664525 + 1013904223;
        if (noise >> 31) (void)round->x.value;
        if (noise >> 30 & 1) (void)round->y.value;
        round->arrived++;
        while (round->arrived < parties) continue;
        for (volatile uint32_t lag = (noise >> 20) % 40; lag;) lag--;
        step(round, thread);
    }
    return NULL;
}

static void in_threads(void *(*work)(void *), int count) {
    static long numbers[MOST_THREADS] = {0, 1, 2, 3};
    pthread_t threads[MOST_THREADS];
    for (int i = 1; i < count; i++) assert(!pthread_create(&threads[i], NULL, work, &numbers[i]));
    work(numbers);
    for (int i = 1; i < count; i++) pthread_join(threads[i], NULL);
}

/* Prints each round's loads as one word, such as "<0100>". */
#define LITMUS(name, threads)                                                                      \
    static void name##_step(struct round *round, long thread);                                     \
    SCENARIO(name) {                                                                               \
        step = name##_step;                                                                        \
        parties = threads;                                                                         \
        varisim_region_begin();                                                                    \
        in_threads(play, threads);                                                                 \
        varisim_region_end();                                                                      \
        for (const struct round *round = rounds; round < rounds + ROUNDS; round++)                 \
            printf("<%ld%ld%ld%ld>", round->seen[0].value, round->seen[1].value,                   \
                   round->seen[2].value, round->seen[3].value);                                    \
    }                                                                                              \
    static void name##_step(struct round *round, long thread)

#define MINE (thread % 2 ? &round->y : &round->x)->value
#define THEIRS (thread % 2 ? &round->x : &round->y)->value

LITMUS(store_buffering, 2) {
    MINE = 1;
    long own = MINE, other = THEIRS;
    assert(own == 1);
    round->seen[thread].value = other;
}

LITMUS(fenced_store_buffering, 2) {
    MINE = 1;
    atomic_thread_fence(memory_order_seq_cst);
    round->seen[thread].value = THEIRS;
}

LITMUS(message_passing, 2) {
    if (thread) {
        long flag = round->y.value, data = round->x.value;
        round->seen[0].value = flag;
        round->seen[1].value = data;
    } else {
        round->x.value = 1;
        round->y.value = 1;
    }
}

LITMUS(load_buffering, 2) {
    long other = THEIRS;
    MINE = 1;
    round->seen[thread].value = other;
}

/* Independent reads of independent writes. */
LITMUS(iriw, 4) {
    if (thread < 2) {
        MINE = 1;
        return;
    }
    long first = MINE, second = THEIRS;
    round->seen[thread % 2 * 2].value = first;
    round->seen[thread % 2 * 2 + 1].value = second;
}

LITMUS(read_read, 2) {
    if (!thread) {
        round->x.value = 1;
        return;
    }
    long first = round->x.value;
    for (volatile int lag = 8; lag;) lag--;
    long second = round->x.value;
    round->seen[0].value = first;
    round->seen[1].value = second;
}

static struct line ball, go, done;

static void *return_ball(void *number) {
    for (long i = *(long *)number; i < 2 * TRIPS; i += 2) {
        while (ball.value != i) continue;
        ball.value = i + 1;
    }
    return NULL;
}

SCENARIO(ping_pong) {
    varisim_region_begin();
    in_threads(return_ball, 2);
    varisim_region_end();
}

/* Each load lies in two lines, or two pages, that nothing else touches. */
static void straddle(size_t block) {
    static _Alignas(4096) char data[LOADS * 2 * 4096];
    char *volatile start = data + block - 4;
    const char *first = start;
    long value = 0;
    varisim_region_begin();
    for (size_t i = 0; i < LOADS; i++)
        value = *(const volatile long *)(first + 2 * block * i + value);
    atomic_thread_fence(memory_order_seq_cst);
    varisim_region_end();
}

SCENARIO(straddling_lines) {
    straddle(64);
}

SCENARIO(straddling_pages) {
    straddle(4096);
}

#ifdef __riscv
/* Another thread stores 1 and then 0 between the LR and the SC. */
static void *reserve_or_disturb(void *number) {
    long old = 0, failed = 0;
    if (*(long *)number) {
        while (!go.value) continue;
        ball.value = 1;
        ball.value = 0;
        done.value = 1;
        return NULL;
    }
    __asm__ volatile("lr.d.aqrl %0,(%1)" : "=r"(old) : "r"(&ball.value) : "memory");
    go.value = 1;
    while (!done.value) continue;
    __asm__ volatile("sc.d.aqrl %0,%2,(%1)" : "=&r"(failed) : "r"(&ball.value), "r"(7L) : "memory");
    assert(failed && ball.value == old);
    return NULL;
}
#else
/* A locked exchange sees the value that the other thread stored last. */
static void *reserve_or_disturb(void *number) {
    if (*(long *)number) {
        while (!go.value) continue;
        ball.value = 1;
        done.value = 1;
        return NULL;
    }
    go.value = 1;
    while (!done.value) continue;
    assert(!__sync_bool_compare_and_swap(&ball.value, 0, 7));
    return NULL;
}
#endif

SCENARIO(reserving) {
    in_threads(reserve_or_disturb, 2);
}

static atomic_long *counters;

/* malloc's arenas lie this far apart, and so share a place in any small table of lines. */
enum { APART = 64 << 20 };

static void *count_alone(void *number) {
    atomic_long *counter = counters + *(long *)number * APART / sizeof *counters;
    for (long i = 0, expected = 0; i < TRIPS; expected = ++i)
        assert(atomic_compare_exchange_weak(counter, &expected, i + 1));
    return NULL;
}

SCENARIO(reserving_apart) {
    counters = calloc(MOST_THREADS, APART);
    varisim_region_begin();
    in_threads(count_alone, MOST_THREADS);
    varisim_region_end();
}

static pthread_barrier_t barrier;

static void *meet(void *unused) {
    pthread_barrier_wait(&barrier);
    return unused;
}

SCENARIO(crowding) {
    static pthread_t threads[1500];
    const size_t count = sizeof threads / sizeof *threads;
    pthread_barrier_init(&barrier, NULL, count);
    for (size_t i = 0; i < count; i++) assert(!pthread_create(&threads[i], NULL, meet, NULL));
    for (size_t i = 0; i < count; i++) assert(!pthread_join(threads[i], NULL));
}
