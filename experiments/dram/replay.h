/* Plays requests against the DRAM model alone. */
#pragma once
#include "base/map.h"
#include "sim/dram/channel.h"
#include "traces/request_trace.h"

struct replay {
    struct dram_config config;
    struct dram_channel *channels;
    uint64_t last_accepted;
    double entry_wait;    /* summed over the requests */
    struct map latencies; /* the number of reads with each latency */

    /* Set by replay_finish. */
    uint64_t cycles;
    struct dram_counts counts;
    struct latency_count {
        uint64_t latency, reads;
    } * sorted; /* latencies.count of them */
};

/* `log`, which may be NULL, takes a line for each command. */
struct replay replay_start(const struct dram_config *config, FILE *log);
/* Requests enter in this order. */
void replay_offer(struct replay *replay, const struct trace_request *request);
/* Serves every request; time ends with the last burst. */
void replay_finish(struct replay *replay);
void replay_free(struct replay *replay);
