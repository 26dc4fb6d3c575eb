/* Memories and seeded traffic for the DRAM tests. */
#pragma once
#include "base/random.h"
#include "experiments/dram/replay.h"

/* `settings` reads "tRP=12 page_policy=closed". */
struct dram_config device_with(const char *device, const char *settings);

/* Bursts, trickles and silences over a few rows, so that hits, conflicts and repeats all occur. */
struct traffic {
    struct random random;
    struct dram_mapping mapping;
    struct trace_request last;
    uint64_t gap, write_percent, longest_silence;
};

struct traffic traffic_start(const struct dram_config *config, uint64_t seed,
                             uint64_t longest_silence);
struct trace_request traffic_next(struct traffic *traffic);
/* Offers the requests, and finishes the replay. */
void traffic_play(struct traffic traffic, size_t count, struct replay *replay);
