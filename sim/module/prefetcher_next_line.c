/* Asks for the next line whenever the accesses move to another line. */
#include "varisim_module.h"

static size_t state_size(const struct varisim_host *host) {
    (void)host;
    return sizeof(uint64_t);
}

static void on_access(void *state, struct varisim_host *host, const struct varisim_access *access) {
    uint64_t *last_wanted = state, next = access->address + host->line_size;
    if (*last_wanted == next) return;
    *last_wanted = next;
    if (varisim_same_page(host, next, access->address)) host->prefetch(host, next, 0, 0);
}

VARISIM_MODULE(next_line) = {VARISIM_MODULE_VERSION, VARISIM_PREFETCHER, .name = "next-line",
                             .state_size = state_size, .access = on_access};
