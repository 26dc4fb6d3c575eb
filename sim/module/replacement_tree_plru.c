/* Tree pseudo-LRU. Bytes 1 to ways - 1 of a set are the inner nodes of a heap, and each points to
 * its colder half. The ways are its leaves, so for any number of them their depths differ by at
 * most one. */
#include "varisim_module.h"

static size_t state_size(const struct varisim_host *host) {
    return (size_t)host->sets * host->ways;
}

static void touch(void *state, struct varisim_host *host, const struct varisim_access *access) {
    uint32_t ways = host->ways;
    uint8_t *nodes = (uint8_t *)state + (size_t)access->set * ways;
    if (access->way == ways) return;
    for (uint32_t node = ways + access->way; node > 1; node /= 2) nodes[node / 2] = !(node % 2);
}

static uint32_t victim(void *state, struct varisim_host *host, const struct varisim_access *fill) {
    const uint8_t *nodes = (uint8_t *)state + (size_t)fill->set * host->ways;
    uint32_t node = 1;
    while (node < host->ways) node = 2 * node + nodes[node];
    return node - host->ways;
}

VARISIM_MODULE(tree_plru) = {VARISIM_MODULE_VERSION,   VARISIM_REPLACEMENT, .name = "tree-plru",
                             .state_size = state_size, .access = touch,     .fill = touch,
                             .victim = victim};
