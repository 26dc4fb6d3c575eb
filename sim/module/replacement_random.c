/* A fixed pseudo-random sequence: the run's seed feeds only the sources of variation. */
#include "base/random.h"
#include "varisim_module.h"

static size_t state_size(const struct varisim_host *host) {
    (void)host;
    return sizeof(uint64_t);
}

static uint32_t victim(void *state, struct varisim_host *host, const struct varisim_access *fill) {
    (void)fill;
    return (uint32_t)(mix_bits(++*(uint64_t *)state) % host->ways);
}

VARISIM_MODULE(random) = {VARISIM_MODULE_VERSION, VARISIM_REPLACEMENT, .name = "random",
                          .state_size = state_size, .victim = victim};
