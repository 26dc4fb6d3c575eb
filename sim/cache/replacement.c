#include "sim/cache/replacement.h"

#define ROW(name) &replacement_##name,
static const struct replacement *const policies[] = {REPLACEMENTS(ROW) NULL};

const struct replacement *replacement_at(size_t index) {
    return policies[index];
}

const char *replacement_name(size_t index) {
    return policies[index] ? policies[index]->name : NULL;
}
