/* A two-bit counter for each branch (Smith, 1981). */
#include "sim/core/predictor.h"

static bool predict(const struct predictor_state *state, uint64_t site, uint64_t history,
                    bool taken) {
    (void)history;
    return counter_predict((uint8_t *)state->tables + (site & state->entry_mask), taken);
}

const struct predictor predictor_bimodal = {"bimodal", 1, predict};
