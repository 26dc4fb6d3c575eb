/* Replacement policies. To add one, write replacement_NAME.c and add its row to REPLACEMENTS. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define REPLACEMENTS(X) X(lru) X(random) X(tree_plru) X(srrip)

/* One set, as a policy sees it. All of its state starts at zero. */
struct ranked_set {
    uint64_t *ranks; /* one word a way, the policy's to use */
    uint32_t ways;
    uint64_t *clock; /* one word for the whole cache, likewise */
};

struct replacement {
    const char *name;
    bool needs_power_of_two; /* of ways */
    void (*touch)(struct ranked_set set, uint32_t way, bool inserted);
    uint32_t (*victim)(struct ranked_set set); /* asked only of a full set */
};

#define DECLARE_REPLACEMENT(name) extern const struct replacement replacement_##name;
REPLACEMENTS(DECLARE_REPLACEMENT)

/* The rows in turn, then NULL. */
const struct replacement *replacement_at(size_t index);
const char *replacement_name(size_t index);
