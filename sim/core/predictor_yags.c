/* YAGS (Eden and Mudge, 1998): a bimodal table gives each branch's bias, and two tagged tables of a
 * quarter its size hold the histories under which the branch goes against it. */
#include "sim/core/predictor.h"

struct exception {
    uint8_t tag, counter;
};

static bool predict(const struct predictor_state *state, uint64_t site, uint64_t history,
                    bool taken) {
    size_t entries = (size_t)state->entry_mask + 1, quarter = entries / 4;
    uint8_t *choice = (uint8_t *)state->tables + (site & state->entry_mask);
    struct exception *exceptions = (struct exception *)((uint8_t *)state->tables + entries);
    bool bias = *choice > 1, predicted = bias;
    struct exception *exception =
        &exceptions[bias * quarter + ((site ^ (history & state->history_mask)) & (quarter - 1))];
    uint8_t tag = (uint8_t)(site | 0x80); /* never that of an unused entry */
    if (exception->tag == tag)
        predicted = counter_predict(&exception->counter, taken);
    else if (taken != bias)
        *exception = (struct exception){tag, taken ? 2 : 1};
    if (taken == bias || predicted != taken) counter_predict(choice, taken);
    return predicted;
}

const struct predictor predictor_yags = {"yags", 2, predict};
