/* Drives the hierarchy without cores: random loads, stores and fetches on a few lines, through tiny
 * caches, with random message delays. It checks every value read against the last one written, that
 * a writer is alone, that the L2 includes the L1s, and that every access completes. */
#pragma once
#include "sim/cache/hierarchy.h"

struct coherence_result {
    bool passed;
    struct error error;
    uint64_t l1_rules[L1_STATE_COUNT][L1_EVENT_COUNT], l2_rules[L2_STATE_COUNT][L2_EVENT_COUNT];
};

/* The seed also picks the shape of the machine. Adds the rules taken to those in `result`. */
void test_coherence(const struct protocol *protocol, uint64_t seed, uint64_t operations,
                    struct coherence_result *result);
