/* The second thread is started beforehand and spins, so that no time is the scheduler's. */
#include "tools/bench/routines/guest/routines.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <zlib.h>

enum { APART = 256, HALF_TEXT = 16 << 10, SIDE = 192, SWEEPS = 40 };

typedef uint64_t share_of_work(int thread, int variant);

static struct {
    _Alignas(APART) atomic_uint arrivals;
    _Alignas(APART) share_of_work *work;
    int variant;
    uint64_t result;
} team;

bool has_second_thread(void) {
    return team.work != NULL;
}

/* For two threads. */
static void meet(void) {
    unsigned all = (atomic_fetch_add(&team.arrivals, 1) | 1) + 1;
    while (team.arrivals < all) continue;
}

static void keep_to_processor(int nth, const cpu_set_t *allowed) {
    cpu_set_t only;
    CPU_ZERO(&only);
    for (size_t i = 0; i < CPU_SETSIZE; i++)
        if (CPU_ISSET(i, allowed) && nth-- == 0) CPU_SET(i, &only);
    sched_setaffinity(0, sizeof only, &only);
}

static void *help(void *allowed) {
    keep_to_processor(1, allowed);
    for (;;) {
        meet();
        team.result = team.work(1, team.variant);
        meet();
    }
    return NULL;
}

static uint64_t share(share_of_work *work, int variant) {
    static cpu_set_t allowed;
    pthread_t helper;
    if (!team.work) {
        sched_getaffinity(0, sizeof allowed, &allowed);
        if (pthread_create(&helper, NULL, help, &allowed) != 0) abort();
        keep_to_processor(0, &allowed);
    }
    team.work = work;
    team.variant = variant;
    meet();
    uint64_t result = work(0, variant);
    meet();
    return result + team.result;
}

static uint64_t count(int thread, int padded) {
    static _Alignas(APART) atomic_uint_fast64_t counters[2 * APART];
    atomic_uint_fast64_t *own = &counters[padded ? thread * APART : thread];
    for (uint64_t i = 0, sum = 1; i < 4000; i++) {
        for (int step = 0; step < 20; step++) sum = sum * sum + i;
        atomic_fetch_add(own, sum & 1);
    }
    return *own;
}

static uint64_t run_counters(int padded) {
    return share(count, padded);
}

static char *text, *packed;

static void prepare_text(void) {
    text = make_text(2 * HALF_TEXT);
    packed = zeroed(4 * HALF_TEXT);
}

static uint64_t pack_half(int half, int unused) {
    (void)unused;
    uLongf size = 2 * HALF_TEXT;
    compress2((Bytef *)packed + half * 2 * HALF_TEXT, &size, (Bytef *)text + half * HALF_TEXT,
              HALF_TEXT, 6);
    return size;
}

static uint64_t run_packing(int threads) {
    return threads == 2 ? share(pack_half, 0) : pack_half(0, 0) + pack_half(1, 0);
}

static float (*grids)[SIDE][SIDE];

static void prepare_grids(void) {
    grids = zeroed(2 * sizeof *grids);
    for (size_t i = 0; i < SIDE; i++)
        for (size_t j = 0; j < SIDE; j++)
            grids[0][i][j] = grids[1][i][j] = (float)(random_number() % 1000);
}

static uint64_t relax(int thread, int threads) {
    int rows = (SIDE - 2) / threads, first = 1 + thread * rows;
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        float(*restrict from)[SIDE] = grids[sweep % 2], (*restrict to)[SIDE] = grids[!(sweep % 2)];
        for (int i = first; i < first + rows; i++)
            for (int j = 1; j < SIDE - 1; j++)
                to[i][j] = (from[i - 1][j] + from[i + 1][j] + from[i][j - 1] + from[i][j + 1]) / 4;
        if (threads == 2) meet();
    }
    return (uint64_t)grids[0][first][1];
}

static uint64_t run_stencil(int threads) {
    return threads == 2 ? share(relax, 2) : relax(0, 1);
}

const struct routine threaded_routines[] = {{"counters-shared", NULL, run_counters, 0},
                                            {"counters-padded", NULL, run_counters, 1},
                                            {"packing-1", prepare_text, run_packing, 1},
                                            {"packing-2", prepare_text, run_packing, 2},
                                            {"stencil-1", prepare_grids, run_stencil, 1},
                                            {"stencil-2", prepare_grids, run_stencil, 2},
                                            {0}};
