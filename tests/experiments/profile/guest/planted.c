/* Programs with one fault each, which the argument chooses. With -DMENDED they have none. */
#include "varisim_marks.h"

#include <pthread.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#define APART __attribute__((noinline))

enum { THREADS = 4, STEPS = 1000, SIDE = 256, ITEMS = 8000 };

#ifdef MENDED
enum { IS_MENDED = 1, COUNTER_ALIGNMENT = 64 };
#else
enum { IS_MENDED = 0, COUNTER_ALIGNMENT = 8 };
#endif

struct counter {
    _Alignas(COUNTER_ALIGNMENT) long value;
};

static _Alignas(64) struct counter counters[THREADS];
static _Alignas(64) long total;
static _Alignas(64) pthread_mutex_t hot_lock = PTHREAD_MUTEX_INITIALIZER;
static _Alignas(64) pthread_rwlock_t table_lock = PTHREAD_RWLOCK_INITIALIZER;
static _Alignas(64) pthread_barrier_t meeting;
static pthread_cond_t ready = PTHREAD_COND_INITIALIZER;
static struct counter *heap_counters;
static pthread_mutex_t *heap_lock;
static long matrix[SIDE][SIDE];
static unsigned char items[ITEMS];
static volatile long sink;
static jmp_buf escape;

APART static long work(long steps) {
    long state = steps;
    for (long i = 0; i < steps; i++) state = state * 31 + i;
    return state;
}

static void *count_apart(void *index) {
    struct counter *own = (heap_counters ? heap_counters : counters) + (long)index;
    for (int i = 0; i < STEPS; i++) {
        __atomic_fetch_add(&own->value, work(10 + i % 2), __ATOMIC_RELAXED); /* falsely shared */
        if (i % 8 == 0) __atomic_fetch_add(&total, 1, __ATOMIC_RELAXED);
    }
    return NULL;
}

static void *take_turns(void *unused) {
    pthread_mutex_t *lock = heap_lock ? heap_lock : &hot_lock;
    long sum = 0;
    for (int i = 0; i < STEPS / 10; i++) {
        if (!IS_MENDED) pthread_mutex_lock(lock); /* hot lock */
        sum += work(200 + i % 2);
        if (!IS_MENDED) pthread_mutex_unlock(lock);
    }
    sink = sum;
    return unused;
}

static void *meet(void *index) {
    sink = work(2000 * (long)index);
    pthread_barrier_wait(&meeting);
    pthread_rwlock_rdlock(&table_lock);
    sink = work(500);
    pthread_rwlock_unlock(&table_lock);
    if (!index) sink = work(4000);
    pthread_mutex_lock(&hot_lock);
    if (!index) total = 1, pthread_cond_broadcast(&ready);
    while (!total) pthread_cond_wait(&ready, &hot_lock);
    pthread_mutex_unlock(&hot_lock);
    return NULL;
}

static void in_threads(void *(*body)(void *)) {
    pthread_t threads[THREADS];
    for (char *i = NULL; (long)i < THREADS; i++) pthread_create(&threads[(long)i], NULL, body, i);
    for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
}

static inline __attribute__((always_inline)) long walk_matrix(void) {
    long sum = 0;
    for (int i = 0; i < SIDE; i++)
        for (int k = 0; k < SIDE; k++)
            sum += IS_MENDED ? ((volatile long *)matrix[i])[k] : ((volatile long *)matrix[k])[i];
    return sum;
}

APART static void count_large(void) {
    for (int i = 0; i < ITEMS; i++)
        if (items[i] >= 128) sink = i; /* unpredictable */
}

APART static long fibonacci(long n) {
    return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2) + sink;
}

APART static void give_up(void) {
    longjmp(escape, 1);
}

APART static void cheap_caller(void) {
    sink = work(10);
}

APART static void dear_caller(void) {
    sink = work(30);
}

APART static void make_calls(void) {
    for (volatile int i = 0; i < 50; i++)
        if (!setjmp(escape)) give_up();
    for (int i = 0; i < STEPS; i++) cheap_caller(), dear_caller();
    sink = fibonacci(16);
}

int main(int count, char **words) {
    const char *fault = count > 1 ? words[1] : "";
    if (strstr(fault, "heap")) {
        heap_counters = aligned_alloc(64, THREADS * 64); /* counters' block */
        heap_lock = calloc(1, sizeof *heap_lock);        /* lock's block */
    }
    unsigned state = 1;
    for (int i = 0; i < ITEMS; i++) {
        state = state * 1664525 + 1013904223;
        items[i] = (unsigned char)(IS_MENDED ? i * 256 / ITEMS : (int)(state >> 24));
    }
    pthread_barrier_init(&meeting, NULL, THREADS);
    varisim_region_begin();
    if (strstr(fault, "sharing")) in_threads(count_apart);
    if (strstr(fault, "lock")) in_threads(take_turns);
    if (strstr(fault, "meet")) in_threads(meet);
    if (strstr(fault, "walk")) sink = walk_matrix() + work(100000);
    if (strstr(fault, "branch")) count_large(), sink = work(6000);
    if (strstr(fault, "calls")) make_calls();
    varisim_region_end();
    return 0;
}
