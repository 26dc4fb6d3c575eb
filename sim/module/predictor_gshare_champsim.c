/* gshare as ChampSim has it, where every counter but 0 says "taken". */
#include "counter.h"

static bool predict(void *state, struct varisim_host *host, const struct varisim_branch *branch) {
    struct counter_table *table = state;
    counter_table_predict(table, host, gshare_index(host, branch->pc, branch->history));
    return table->counters[table->chosen] > 0;
}

VARISIM_MODULE(gshare_champsim) = {VARISIM_MODULE_VERSION,    VARISIM_PREDICTOR,
                                   .name = "gshare-champsim", .state_size = counter_table_size,
                                   .predict = predict,        .update = counter_table_update};
