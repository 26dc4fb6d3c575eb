/* The figures of a finished replay. */
#pragma once
#include "experiments/dram/replay.h"
#include "experiments/run/record.h"

struct replay_metric {
    const char *name, *unit, *rule;
};

/* The rows in turn, then NULL. */
const struct replay_metric *replay_metric_at(size_t index);
/* Adds every metric to the record, in the order of the rows. */
void replay_record(const struct replay *replay, struct run_record *record);
/* [{"low", "high", "count"}]: the reads with low <= latency <= high, in bins of equal width. */
json_t *replay_histogram(const struct replay *replay);
