/* The Alpha 21264's predictor (Kessler, 1999): counters chosen by global history say whether to
 * believe that history or the branch's own. The local tables have a quarter of the entries. */
#include "counter.h"

struct tournament_entries {
    uint16_t *own_history;
    uint8_t *global, *choice, *local;
};

static size_t state_size(const struct varisim_host *host) {
    return 3 * (size_t)host->entries;
}

static inline struct tournament_entries look_up(void *state, const struct varisim_host *host,
                                                const struct varisim_branch *branch) {
    size_t entries = host->entries, local_mask = entries / 4 - 1;
    size_t index = recent_history(host, branch->history) & (entries - 1);
    uint16_t *own_history = (uint16_t *)state + (site_of(branch->pc) & local_mask);
    uint8_t *global = (uint8_t *)state + entries / 2, *choice = global + entries,
            *local = choice + entries;
    return (struct tournament_entries){own_history, &global[index], &choice[index],
                                       &local[*own_history & local_mask]};
}

static bool predict(void *state, struct varisim_host *host, const struct varisim_branch *branch) {
    struct tournament_entries found = look_up(state, host, branch);
    return counter_says_taken(counter_says_taken(*found.choice) ? *found.global : *found.local);
}

static void update(void *state, struct varisim_host *host, const struct varisim_branch *branch) {
    struct tournament_entries found = look_up(state, host, branch);
    bool taken = branch->taken, by_global = counter_says_taken(*found.global);
    if (by_global != counter_says_taken(*found.local))
        counter_learn(found.choice, by_global == taken);
    counter_learn(found.global, taken);
    counter_learn(found.local, taken);
    *found.own_history = (uint16_t)(*found.own_history << 1 | taken);
}

VARISIM_MODULE(tournament) = {VARISIM_MODULE_VERSION,   VARISIM_PREDICTOR,  .name = "tournament",
                              .state_size = state_size, .predict = predict, .update = update};
