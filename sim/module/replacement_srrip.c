/* Static RRIP with hit priority: a new line is expected after a long time, a reused one soon. */
#include "rrip.h"

static size_t state_size(const struct varisim_host *host) {
    return (size_t)host->sets * host->ways;
}

static void on_access(void *state, struct varisim_host *host, const struct varisim_access *access) {
    if (access->hit) ((uint8_t *)state)[line_index(host, access)] = RRIP_NEAR;
}

static void on_fill(void *state, struct varisim_host *host, const struct varisim_access *fill) {
    ((uint8_t *)state)[line_index(host, fill)] = RRIP_LONG;
}

static uint32_t victim(void *state, struct varisim_host *host, const struct varisim_access *fill) {
    return rrip_victim((uint8_t *)state + (size_t)fill->set * host->ways, host->ways);
}

VARISIM_MODULE(srrip) = {VARISIM_MODULE_VERSION,   VARISIM_REPLACEMENT, .name = "srrip",
                         .state_size = state_size, .access = on_access, .fill = on_fill,
                         .victim = victim};
