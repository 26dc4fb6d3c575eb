/* Textbook algorithms, so that the compiler's level can be varied. */
#include "tools/bench/routines/guest/routines.h"

#include <math.h>
#include <search.h>
#include <stdlib.h>

enum { ORDER = 160, BODIES = 512, KEYS = 1 << 14, SEARCHES = 1 << 15 };

static double *reals;
static uint32_t *keys, *wanted;
static void *tree;

static void prepare_reals(void) {
    reals = zeroed(3 * ORDER * ORDER * sizeof *reals);
    for (size_t i = 0; i < 3 * ORDER * ORDER; i++) reals[i] = (double)random_number() / 1e9;
}

static void multiply(const double *restrict a, const double *restrict b, double *restrict c) {
    for (size_t i = 0; i < ORDER; i++)
        for (size_t k = 0; k < ORDER; k++)
            for (size_t j = 0; j < ORDER; j++)
                c[i * ORDER + j] += a[i * ORDER + k] * b[k * ORDER + j];
}

static uint64_t run_matrices(int unused) {
    (void)unused;
    multiply(reals, reals + ORDER * ORDER, reals + 2 * ORDER * ORDER);
    return (uint64_t)reals[2 * ORDER * ORDER];
}

static uint64_t run_bodies(int unused) {
    (void)unused;
    double(*place)[3] = (double(*)[3])reals, (*speed)[3] = place + BODIES;
    for (size_t i = 0; i < BODIES; i++) {
        for (size_t j = 0; j < BODIES; j++) {
            double apart[3], square = 0.01;
            for (size_t k = 0; k < 3; k++) apart[k] = place[j][k] - place[i][k];
            for (size_t k = 0; k < 3; k++) square += apart[k] * apart[k];
            double pull = 1e-3 / (square * sqrt(square));
            for (size_t k = 0; k < 3; k++) speed[i][k] += pull * apart[k];
        }
    }
    return (uint64_t)fabs(1e6 * speed[0][0]);
}

static int by_key(const void *a, const void *b) {
    return (*(const uint32_t *)a > *(const uint32_t *)b) -
           (*(const uint32_t *)a < *(const uint32_t *)b);
}

static void prepare_keys(void) {
    keys = zeroed(KEYS * sizeof *keys);
    wanted = zeroed(SEARCHES * sizeof *wanted);
    for (uint32_t i = 0; i < KEYS; i++) keys[i] = 2 * i;
    for (uint32_t i = 0; i < KEYS; i++) tsearch(&keys[i * 7919 % KEYS], &tree, by_key);
    for (size_t i = 0; i < SEARCHES; i++) wanted[i] = (uint32_t)(random_number() % (2 * KEYS));
}

static uint64_t run_search(int in_tree) {
    uint64_t found = 0;
    for (size_t i = 0; i < SEARCHES; i++)
        found += (in_tree ? tfind(&wanted[i], &tree, by_key)
                          : bsearch(&wanted[i], keys, KEYS, sizeof *keys, by_key)) != NULL;
    return found;
}

const struct routine own_routines[] = {{"matrices", prepare_reals, run_matrices, 0},
                                       {"bodies", prepare_reals, run_bodies, 0},
                                       {"binary-search", prepare_keys, run_search, 0},
                                       {"tree-search", prepare_keys, run_search, 1},
                                       {0}};
