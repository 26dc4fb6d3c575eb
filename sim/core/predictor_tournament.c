/* The Alpha 21264's predictor (Kessler, 1999): counters chosen by global history say whether to
 * believe that history or the branch's own. The local tables have a quarter of the entries. */
#include "sim/core/predictor.h"

static bool predict(const struct predictor_state *state, uint64_t site, uint64_t history,
                    bool taken) {
    size_t entries = (size_t)state->entry_mask + 1, local_mask = state->entry_mask / 4;
    uint16_t *own_history = (uint16_t *)state->tables + (site & local_mask);
    uint8_t *global = (uint8_t *)state->tables + entries / 2, *choice = global + entries,
            *local = choice + entries;
    size_t index = history & state->history_mask & state->entry_mask;
    bool by_global = counter_predict(&global[index], taken);
    bool by_local = counter_predict(&local[*own_history & local_mask], taken);
    *own_history = (uint16_t)(*own_history << 1 | taken);
    if (by_global == by_local) return by_global;
    return counter_predict(&choice[index], by_global == taken) ? by_global : by_local;
}

const struct predictor predictor_tournament = {"tournament", 3, predict};
