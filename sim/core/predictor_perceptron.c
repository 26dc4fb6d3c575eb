/* The hashed perceptron (Tarjan and Skadron, 2005), with the geometric history lengths and the
 * threshold fitting of O-GEHL (Seznec, 2005). Each table has a quarter of branch.entries weights.
 */
#include "sim/core/predictor.h"

#include <stdlib.h>

enum { TABLES = 16, HISTORY_BITS = 256, FIRST_THRESHOLD = TABLES, PATIENCE = 32 };

/* 0, and then a geometric series from 2 to 240. */
static const uint8_t lengths[TABLES] = {0,  2,  3,  4,  6,  8,   11,  16,
                                        22, 31, 43, 61, 86, 121, 171, 240};

struct perceptron {
    uint32_t folded[TABLES]; /* the latest lengths[table] outcomes, folded to an index */
    int32_t threshold_step, balance;
    uint8_t head, outcomes[HISTORY_BITS];
    int8_t weights[];
};

static void train(struct perceptron *perceptron, int8_t *const *weights, bool wrong, bool taken) {
    for (size_t table = 0; table < TABLES; table++)
        if (*weights[table] != (taken ? INT8_MAX : INT8_MIN))
            *weights[table] = (int8_t)(*weights[table] + (taken ? 1 : -1));
    /* The best threshold has as many updates for wrong predictions as for weak ones. */
    perceptron->balance += wrong ? 1 : -1;
    if (abs(perceptron->balance) < PATIENCE) return;
    perceptron->threshold_step += wrong ? 1 : -1;
    perceptron->balance = 0;
}

static void remember(struct perceptron *perceptron, unsigned bits, bool taken) {
    perceptron->outcomes[++perceptron->head] = taken;
    for (size_t table = 1; table < TABLES; table++) {
        uint32_t leaving = perceptron->outcomes[(uint8_t)(perceptron->head - lengths[table])];
        uint32_t folded = (perceptron->folded[table] << 1 | taken) ^ leaving
                                                                         << lengths[table] % bits;
        perceptron->folded[table] = (folded ^ folded >> bits) & ((1U << bits) - 1);
    }
}

static bool predict(const struct predictor_state *state, uint64_t site, uint64_t history,
                    bool taken) {
    (void)history; /* too short */
    struct perceptron *perceptron = state->tables;
    uint32_t mask = state->entry_mask / 4;
    int8_t *weights[TABLES];
    int sum = 0;
    for (size_t table = 0; table < TABLES; table++) {
        weights[table] =
            &perceptron->weights[table * (mask + 1) + ((site ^ perceptron->folded[table]) & mask)];
        sum += *weights[table];
    }
    bool predicted = sum > 0;
    if (predicted != taken || abs(sum) < FIRST_THRESHOLD + perceptron->threshold_step)
        train(perceptron, weights, predicted != taken, taken);
    remember(perceptron, (unsigned)__builtin_popcount(mask), taken);
    return predicted;
}

const struct predictor predictor_perceptron = {"perceptron", TABLES / 4, predict};
_Static_assert(sizeof(struct perceptron) <= PREDICTOR_SPARE_BYTES, "its histories fit");
