#include "sim/cache/prefetcher.h"

const struct prefetcher prefetcher_none = {"none", 0, NULL};

#define ROW(name) &prefetcher_##name,
static const struct prefetcher *const prefetchers[] = {PREFETCHERS(ROW) NULL};

const struct prefetcher *prefetcher_at(size_t index) {
    return prefetchers[index];
}

const char *prefetcher_name(size_t index) {
    return prefetchers[index] ? prefetchers[index]->name : NULL;
}
