/* Two-level adaptive, GAs (Yeh and Patt, 1993): the global history picks a counter, and address
 * bits fill whatever it leaves of the index. */
#include "counter.h"

static bool predict(void *state, struct varisim_host *host, const struct varisim_branch *branch) {
    return counter_table_predict(state, host,
                                 site_of(branch->pc) << host->history_bits |
                                     recent_history(host, branch->history));
}

VARISIM_MODULE(two_level) = {VARISIM_MODULE_VERSION, VARISIM_PREDICTOR,
                             .name = "two-level",    .state_size = counter_table_size,
                             .predict = predict,     .update = counter_table_update};
