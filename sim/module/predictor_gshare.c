/* Two-bit counters chosen by address xor global history (McFarling, 1993). With engine.shortcuts
 * on, a core keeps the same rule inline instead. */
#include "counter.h"

static bool predict(void *state, struct varisim_host *host, const struct varisim_branch *branch) {
    return counter_table_predict(state, host, gshare_index(host, branch->pc, branch->history));
}

VARISIM_MODULE(gshare) = {VARISIM_MODULE_VERSION, VARISIM_PREDICTOR,
                          .name = "gshare",       .state_size = counter_table_size,
                          .predict = predict,     .update = counter_table_update};
