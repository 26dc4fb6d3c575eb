/* Dynamic RRIP, thread-aware (Jaleel et al., 2010, sections 4.3 and 4.4). Bimodal RRIP inserts most
 * lines as distant, which keeps part of a working set that is too large. For each core, some sets
 * always use it and some always SRRIP; the rest follow whichever misses less. */
#include "rrip.h"

enum { LEADER_SETS = 32, SELECTOR_LIMIT = 512, BIMODAL_PERIOD = 32, MOST_CORES = 64 };

struct duel {
    int16_t selectors[MOST_CORES]; /* ten bits; above 0, SRRIP has missed more */
    uint32_t bimodal_fills;
    uint8_t intervals[];
};

static size_t state_size(const struct varisim_host *host) {
    return sizeof(struct duel) + (size_t)host->sets * host->ways;
}

static void on_access(void *state, struct varisim_host *host, const struct varisim_access *access) {
    if (access->hit) ((struct duel *)state)->intervals[line_index(host, access)] = RRIP_NEAR;
}

/* 0 for a set that leads SRRIP for this core, 1 for bimodal, and more for a follower. The sets form
 * groups, in which the leaders' places rotate. A small cache has fewer groups. */
static uint32_t role_of(const struct varisim_host *host, uint32_t set, uint32_t core) {
    uint32_t least = 4 * (host->shared ? host->cores : 1);
    uint32_t group = host->sets / LEADER_SETS > least ? host->sets / LEADER_SETS : least;
    return (set + set / group + group - 2 * core) % group;
}

static void on_fill(void *state, struct varisim_host *host, const struct varisim_access *fill) {
    struct duel *duel = state;
    uint32_t core = host->shared ? fill->core : 0, role = role_of(host, fill->set, core);
    int16_t *selector = &duel->selectors[core];
    if (role == 0 && *selector < SELECTOR_LIMIT - 1) ++*selector;
    if (role == 1 && *selector > -SELECTOR_LIMIT) --*selector;
    bool bimodal = role == 1 || (role > 1 && *selector > 0);
    bool distant = bimodal && ++duel->bimodal_fills % BIMODAL_PERIOD;
    duel->intervals[line_index(host, fill)] = distant ? RRIP_DISTANT : RRIP_LONG;
}

static uint32_t victim(void *state, struct varisim_host *host, const struct varisim_access *fill) {
    return rrip_victim(((struct duel *)state)->intervals + (size_t)fill->set * host->ways,
                       host->ways);
}

VARISIM_MODULE(drrip) = {VARISIM_MODULE_VERSION,   VARISIM_REPLACEMENT, .name = "drrip",
                         .state_size = state_size, .access = on_access, .fill = on_fill,
                         .victim = victim};
