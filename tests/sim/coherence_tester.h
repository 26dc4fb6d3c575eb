/* Drives the hierarchy without cores: random loads, stores and fetches on a few lines, through tiny
 * caches, with random message delays. It checks every value read against the last one written, that
 * a writer is alone, that each level includes what it should, and that every access completes. */
#pragma once
#include "sim/cache/hierarchy.h"

struct coherence_result {
    bool passed;
    struct error error;
    uint64_t cache_rules[CACHE_STATE_COUNT][CACHE_EVENT_COUNT],
        home_rules[HOME_STATE_COUNT][HOME_EVENT_COUNT];
};

/* The seed also picks the shape of the machine. Adds the rules taken to those in `result`. */
void test_coherence(const struct protocol *protocol, uint64_t seed, uint64_t operations,
                    struct coherence_result *result);
