/* Heat spreading over a square plate, by Jacobi sweeps with a barrier after each. Every thread
 * owns a band of rows. One sweep is one transaction. */
#include "workloads/programs/common/benchmark.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { SWEEPS = 10 };

static const struct benchmark stencil = {"stencil", "points along a side", 1, {98, 514, 2200}, 8,
                                         8192};

struct plate {
    size_t side;
    unsigned threads;
    double *grids[2], *wave;
    double change[SWEEPS]; /* the sum of squared changes, over all threads */
    pthread_mutex_t change_lock;
    pthread_barrier_t barrier;
};

static double sweep_row(const double *from, double *to, size_t side) {
    double change = 0;
    for (size_t x = 1; x < side - 1; x++) {
        to[x] = 0.25 * (from[x - 1] + from[x + 1] + (from - side)[x] + (from + side)[x]);
        change += (to[x] - from[x]) * (to[x] - from[x]);
    }
    return change;
}

static void work(void *context, unsigned thread) {
    struct plate *plate = context;
    size_t side = plate->side, first = 1 + share_start(side - 2, thread, plate->threads);
    size_t end = 1 + share_start(side - 2, thread + 1, plate->threads);
    for (size_t sweep = 0; sweep < SWEEPS; sweep++) {
        double change = 0;
        for (size_t y = first; y < end; y++)
            change += sweep_row(plate->grids[sweep % 2] + y * side,
                                plate->grids[(sweep + 1) % 2] + y * side, side);
        pthread_mutex_lock(&plate->change_lock);
        plate->change[sweep] += change;
        pthread_mutex_unlock(&plate->change_lock);
        pthread_barrier_wait(&plate->barrier);
        if (thread == 0) varisim_transaction();
    }
}

/* The plate starts as a sine wave, which every sweep shrinks by a known factor. */
static void check(const struct plate *plate, double factor) {
    double scale = pow(factor, SWEEPS), worst = 0;
    for (size_t y = 0; y < plate->side; y++)
        for (size_t x = 0; x < plate->side; x++) {
            double expected = scale * plate->wave[y] * plate->wave[x];
            double error = fabs(plate->grids[SWEEPS % 2][y * plate->side + x] - expected);
            if (!(error <= worst)) worst = error;
        }
    require(worst < 1e-12, "the plate matches the exact solution");
    for (size_t sweep = 1; sweep < SWEEPS; sweep++)
        require(fabs(plate->change[sweep] / plate->change[sweep - 1] - factor * factor) < 1e-6,
                "the change shrinks at the exact rate");
}

int main(int count, char **words) {
    struct settings settings = read_settings(&stencil, count, words);
    size_t side = settings.size;
    static struct plate plate = {.change_lock = PTHREAD_MUTEX_INITIALIZER};
    plate.side = side;
    plate.threads = settings.threads;
    plate.wave = zeroed(side, sizeof(double));
    for (size_t i = 0; i < 2; i++) plate.grids[i] = zeroed(side * side, sizeof(double));
    double angle = 3 * M_PI / (double)(side - 1);
    for (size_t i = 1; i < side - 1; i++) plate.wave[i] = sin(angle * (double)i);
    for (size_t y = 0; y < side; y++)
        for (size_t x = 0; x < side; x++)
            plate.grids[0][y * side + x] = plate.grids[1][y * side + x] =
                plate.wave[y] * plate.wave[x];
    pthread_barrier_init(&plate.barrier, NULL, settings.threads);

    run_region(settings.threads, work, &plate);
    check(&plate, cos(angle));
    printf("stencil: %d sweeps of %zu x %zu points, checked\n", SWEEPS, side, side);
    return 0;
}
