#include "experiments/dram/replay_metrics.h"

#include "base/allocate.h"
#include "sim/dram/energy.h"

#include <math.h>

enum { HISTOGRAM_BINS = 60 };

/* METRIC(name, unit, rule, value), with the values that replay_record prepares. */
#define METRICS(METRIC)                                                                            \
    METRIC("cycles", "DRAM cycles", "from cycle 0 to the end of the last burst", cycles)           \
    METRIC("dram.reads", "requests", "reads served", reads)                                        \
    METRIC("dram.writes", "requests", "writes served", writes)                                     \
    METRIC("dram.bandwidth", "GB/s", "bytes on the data buses over the time",                      \
           bursts *(double)dram_burst_bytes(config) / nanoseconds)                                 \
    METRIC("dram.bus_utilisation", "%", "time in which the data buses carry a burst",              \
           50 * bursts * (double)config->BL / cycles / (double)config->channels)                   \
    METRIC("dram.read_latency", "DRAM cycles", "mean, from acceptance to the end of the burst",    \
           latency)                                                                                \
    METRIC("dram.read_latency_ns", "ns", "the same in time", latency * config->tCK)                \
    METRIC("dram.read_latency_p50", "DRAM cycles", "half of the reads take at most this",          \
           percentile(replay, 50))                                                                 \
    METRIC("dram.read_latency_p90", "DRAM cycles", "90% of them", percentile(replay, 90))          \
    METRIC("dram.read_latency_p95", "DRAM cycles", "95% of them", percentile(replay, 95))          \
    METRIC("dram.read_latency_p99", "DRAM cycles", "99% of them", percentile(replay, 99))          \
    METRIC("dram.read_latency_max", "DRAM cycles", "all of them", percentile(replay, 100))         \
    METRIC("dram.entry_wait", "DRAM cycles", "mean, from a request's cycle to its acceptance",     \
           replay->entry_wait / (reads + writes))                                                  \
    METRIC("dram.merged", "requests", "served by another request for the same address",            \
           reads + writes - bursts)                                                                \
    METRIC("dram.row_hits", "commands", "reads and writes after the first since an activate",      \
           hits)                                                                                   \
    METRIC("dram.row_hit_rate", "%", "of read and write commands", 100 * hits / bursts)            \
    METRIC("dram.activates", "commands", "rows opened", (double)commands[DRAM_ACTIVATE])           \
    METRIC("dram.precharges", "commands", "rows closed", (double)commands[DRAM_PRECHARGE])         \
    METRIC("dram.refreshes", "commands", "summed over the ranks", (double)commands[DRAM_REFRESH])  \
    METRIC("dram.power_down", "%", "time that the ranks spend in power-down",                      \
           100 * (double)(counts->open_sleep + counts->closed_sleep) / (double)counts->cycles)     \
    METRIC("dram.power", "mW", "energy over the time", energy.total / nanoseconds)                 \
    METRIC("dram.energy", "uJ", "the sum of the next five", energy.total / 1e6)                    \
    METRIC("dram.energy_activate", "uJ", "activates and precharges", energy.activate / 1e6)        \
    METRIC("dram.energy_read", "uJ", "read bursts", energy.read / 1e6)                             \
    METRIC("dram.energy_write", "uJ", "write bursts", energy.write / 1e6)                          \
    METRIC("dram.energy_refresh", "uJ", "refreshes", energy.refresh / 1e6)                         \
    METRIC("dram.energy_background", "uJ", "standby and power-down", energy.background / 1e6)

const struct replay_metric *replay_metric_at(size_t index) {
#define ROW(name, unit, rule, value) {name, unit, rule},
    static const struct replay_metric rows[] = {METRICS(ROW)};
    return index < COUNT_OF(rows) ? &rows[index] : NULL;
}

/* By nearest rank. */
static double percentile(const struct replay *replay, uint64_t percent) {
    uint64_t seen = 0;
    for (size_t i = 0; i < replay->latencies.count; i++)
        if (100 * (seen += replay->sorted[i].reads) >= percent * replay->counts.reads)
            return (double)replay->sorted[i].latency;
    return NAN;
}

void replay_record(const struct replay *replay, struct run_record *record) {
    const struct dram_config *config = &replay->config;
    const struct dram_counts *counts = &replay->counts;
    const uint64_t *commands = counts->commands;
    const struct dram_energy energy = dram_energy_of(config, counts);
    double cycles = (double)replay->cycles, nanoseconds = cycles * config->tCK;
    double reads = (double)counts->reads, writes = (double)counts->writes;
    double bursts = (double)(commands[DRAM_READ] + commands[DRAM_WRITE]);
    double hits = (double)(counts->read_hits + counts->write_hits);
    double latency = counts->reads ? (double)counts->read_latency / reads : NAN;
#define ADD(name, unit, rule, value) record_add(record, name, value);
    METRICS(ADD)
}

json_t *replay_histogram(const struct replay *replay) {
    json_t *bins = json_array();
    const struct latency_count *at = replay->sorted, *end = at + replay->latencies.count;
    if (at == end) return bins;
    uint64_t width = (end[-1].latency - at->latency) / HISTOGRAM_BINS + 1;
    for (uint64_t low = at->latency; at < end; low += width) {
        uint64_t reads = 0;
        for (; at < end && at->latency < low + width; at++) reads += at->reads;
        json_array_append_new(bins,
                              json_pack("{sI sI sI}", "low", (json_int_t)low, "high",
                                        (json_int_t)(low + width - 1), "count", (json_int_t)reads));
    }
    return bins;
}
