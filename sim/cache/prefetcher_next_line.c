/* Asks for the next line whenever the accesses move to another line. */
#include "sim/cache/prefetcher.h"

static size_t suggest(void *state, uint32_t pc, uint64_t line, uint64_t wanted[PREFETCH_DEGREE]) {
    (void)pc;
    uint64_t *last_wanted = state;
    if (*last_wanted == line + 1) return 0;
    wanted[0] = *last_wanted = line + 1;
    return 1;
}

const struct prefetcher prefetcher_next_line = {"next-line", sizeof(uint64_t), suggest};
