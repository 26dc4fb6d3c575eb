/* In most scenarios a second thread waits, in the way that the argument names, while the first
 * works. Then the second works as long. */
#include "workloads/include/varisim_marks.h"

#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { WORK = 10000, ADDITIONS = 2000 };

static const char *scenario;
static pthread_mutex_t mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static pthread_spinlock_t spinlock;
static pthread_barrier_t barrier;
static sem_t semaphore;
static atomic_int done, taken = 1, sum;

static int is(const char *name) {
    return strcmp(scenario, name) == 0;
}

static void work(void) {
    for (int i = 0; i < WORK; i++) __asm__ volatile("nop; nop; nop");
    for (int i = 0; is("counter") && i < ADDITIONS; i++) sum++;
    varisim_transaction();
}

static void wait_for_first(void) {
    if (is("mutex")) pthread_mutex_lock(&mutex);
    if (is("trylock"))
        while (pthread_mutex_trylock(&mutex)) continue;
    if (is("rwlock")) pthread_rwlock_rdlock(&rwlock);
    if (is("spinlock")) pthread_spin_lock(&spinlock);
    if (is("barrier")) pthread_barrier_wait(&barrier);
    if (is("semaphore")) sem_wait(&semaphore);
    if (is("flag"))
        while (!done) continue;
    if (is("yield"))
        while (!done) sched_yield();
    if (is("exchange"))
        while (atomic_exchange(&taken, 1)) continue;
    if (is("futex")) syscall(SYS_futex, &done, FUTEX_WAIT, 0, NULL);
    if (is("stream")) flockfile(stdin);
    if (is("sleep")) usleep(60);
    if (is("condition")) {
        pthread_mutex_lock(&mutex);
        while (!done) pthread_cond_wait(&condition, &mutex);
        pthread_mutex_unlock(&mutex);
    }
}

static void *second(void *unused) {
    wait_for_first();
    work();
    return unused;
}

static void release_second(void) {
    done = 1;
    taken = 0;
    pthread_mutex_unlock(&mutex);
    pthread_rwlock_unlock(&rwlock);
    pthread_spin_unlock(&spinlock);
    funlockfile(stdin);
    sem_post(&semaphore);
    pthread_cond_signal(&condition);
    syscall(SYS_futex, &done, FUTEX_WAKE, 1);
    if (is("barrier")) pthread_barrier_wait(&barrier);
}

int main(int count, char **words) {
    scenario = words[count - 1];
    if (is("crash")) abort();
    pthread_spin_init(&spinlock, 0);
    pthread_barrier_init(&barrier, NULL, 2);
    sem_init(&semaphore, 0, 0);
    varisim_region_begin();
    if (!is("condition")) {
        pthread_mutex_lock(&mutex);
        pthread_mutex_lock(&mutex);
        pthread_mutex_unlock(&mutex);
    }
    pthread_rwlock_wrlock(&rwlock);
    pthread_spin_lock(&spinlock);
    flockfile(stdin);
    pthread_t thread;
    if (is("create")) work();
    pthread_create(&thread, NULL, second, NULL);
    if (!is("create") && !is("join")) work();
    release_second();
    pthread_join(thread, NULL);
    if (is("join")) work();
    varisim_region_end();
    return 0;
}
