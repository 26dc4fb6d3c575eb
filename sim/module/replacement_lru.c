/* Least recently used. With engine.shortcuts on, a cache keeps the same rule inline instead. */
#include "varisim_module.h"

struct last_uses {
    uint64_t clock, ways[];
};

static size_t state_size(const struct varisim_host *host) {
    return sizeof(struct last_uses) + (size_t)host->sets * host->ways * sizeof(uint64_t);
}

static void touch(void *state, struct varisim_host *host, const struct varisim_access *access) {
    struct last_uses *uses = state;
    if (access->way < host->ways)
        uses->ways[access->set * host->ways + access->way] = ++uses->clock;
}

static uint32_t victim(void *state, struct varisim_host *host, const struct varisim_access *fill) {
    enum { WAY_BITS = 16 };
    const uint64_t *uses = ((struct last_uses *)state)->ways + (size_t)fill->set * host->ways;
    uint64_t oldest = UINT64_MAX; /* time and way in one word, so that the search has no branch */
    for (uint32_t way = 0; way < host->ways; way++) {
        uint64_t candidate = uses[way] << WAY_BITS | way;
        oldest = candidate < oldest ? candidate : oldest;
    }
    return (uint32_t)(oldest & ((1U << WAY_BITS) - 1));
}

VARISIM_MODULE(lru) = {VARISIM_MODULE_VERSION,   VARISIM_REPLACEMENT, .name = "lru",
                       .state_size = state_size, .access = touch,     .fill = touch,
                       .victim = victim};
