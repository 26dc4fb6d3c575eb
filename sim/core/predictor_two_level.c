/* Two-level adaptive, GAs (Yeh and Patt, 1993): the global history picks a counter, and address
 * bits fill whatever it leaves of the index. */
#include "sim/core/predictor.h"

static bool predict(const struct predictor_state *state, uint64_t site, uint64_t history,
                    bool taken) {
    uint64_t index = site * (state->history_mask + 1) | (history & state->history_mask);
    return counter_predict((uint8_t *)state->tables + (index & state->entry_mask), taken);
}

const struct predictor predictor_two_level = {"two-level", 1, predict};
