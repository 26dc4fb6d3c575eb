/* Direction predictors. To add one, write predictor_NAME.c and add its row to PREDICTORS. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PREDICTORS(X)                                                                              \
    X(perfect) X(bimodal) X(two_level) X(gshare) X(yags) X(tage) X(tournament) X(perceptron)

enum { PREDICTOR_SPARE_BYTES = 512 };

struct predictor_state {
    void *tables;          /* zeroed at first, and copied bytewise with the machine */
    uint32_t entry_mask;   /* branch.entries - 1 */
    uint32_t history_mask; /* the lowest branch.history bits */
};

struct predictor {
    const char *name;
    size_t bytes_per_entry; /* `tables` has this times branch.entries, and the spare bytes */
    /* Predicts a conditional branch, then learns that it went the way of `taken`. `site` is a hash
     * of its address; bit 0 of `history` is the latest conditional branch. */
    bool (*predict)(const struct predictor_state *state, uint64_t site, uint64_t history,
                    bool taken);
};

#define DECLARE_PREDICTOR(name) extern const struct predictor predictor_##name;
PREDICTORS(DECLARE_PREDICTOR)

/* The rows in turn, then NULL. */
const struct predictor *predictor_at(size_t index);
const char *predictor_name(size_t index);

/* Moves a saturating counter of 0 to 3, and returns whether it said "taken" before. */
static inline bool counter_predict(uint8_t *counter, bool taken) {
    static const uint8_t next[2][4] = {{0, 0, 1, 2}, {1, 2, 3, 3}};
    bool predicted = *counter > 1;
    *counter = next[taken][*counter];
    return predicted;
}

/* The default predictor is here so that the cores can inline it. */
static inline bool gshare_predict(const struct predictor_state *state, uint64_t site,
                                  uint64_t history, bool taken) {
    uint64_t index = (site ^ (history & state->history_mask)) & state->entry_mask;
    return counter_predict((uint8_t *)state->tables + index, taken);
}
