/* YAGS (Eden and Mudge, 1998): a bimodal table gives each branch's bias, and two tagged tables of a
 * quarter its size hold the histories under which the branch goes against it. */
#include "counter.h"

struct exception {
    uint8_t tag, counter;
};

struct yags_entries {
    uint8_t *choice, tag;
    struct exception *exception;
    bool bias, predicted;
};

static size_t state_size(const struct varisim_host *host) {
    return 2 * (size_t)host->entries;
}

static inline struct yags_entries look_up(uint8_t *tables, const struct varisim_host *host,
                                          const struct varisim_branch *branch) {
    size_t quarter = host->entries / 4;
    uint64_t site = site_of(branch->pc);
    struct exception *exceptions = (struct exception *)(tables + host->entries);
    struct yags_entries found = {.choice = tables + (site & (host->entries - 1)),
                                 .tag = (uint8_t)(site | 0x80)}; /* never that of an unused entry */
    found.bias = found.predicted = counter_says_taken(*found.choice);
    found.exception =
        &exceptions[found.bias * quarter +
                    (gshare_index(host, branch->pc, branch->history) & (quarter - 1))];
    if (found.exception->tag == found.tag)
        found.predicted = counter_says_taken(found.exception->counter);
    return found;
}

static bool predict(void *state, struct varisim_host *host, const struct varisim_branch *branch) {
    return look_up(state, host, branch).predicted;
}

static void update(void *state, struct varisim_host *host, const struct varisim_branch *branch) {
    struct yags_entries found = look_up(state, host, branch);
    bool taken = branch->taken;
    if (found.exception->tag == found.tag)
        counter_learn(&found.exception->counter, taken);
    else if (taken != found.bias)
        *found.exception = (struct exception){found.tag, taken ? 2 : 1};
    if (taken == found.bias || found.predicted != taken) counter_learn(found.choice, taken);
}

VARISIM_MODULE(yags) = {VARISIM_MODULE_VERSION,   VARISIM_PREDICTOR,  .name = "yags",
                        .state_size = state_size, .predict = predict, .update = update};
