/* Two-bit counters chosen by address xor global history (McFarling, 1993). */
#include "sim/core/predictor.h"

static bool predict(const struct predictor_state *state, uint64_t site, uint64_t history,
                    bool taken) {
    uint64_t index = (site ^ (history & state->history_mask)) & state->entry_mask;
    return counter_predict((uint8_t *)state->tables + index, taken);
}

const struct predictor predictor_gshare = {"gshare", 1, predict};
