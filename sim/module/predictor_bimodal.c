/* A two-bit counter for each branch (Smith, 1981). */
#include "counter.h"

static bool predict(void *state, struct varisim_host *host, const struct varisim_branch *branch) {
    return counter_table_predict(state, host, site_of(branch->pc));
}

VARISIM_MODULE(bimodal) = {VARISIM_MODULE_VERSION, VARISIM_PREDICTOR,
                           .name = "bimodal",      .state_size = counter_table_size,
                           .predict = predict,     .update = counter_table_update};
