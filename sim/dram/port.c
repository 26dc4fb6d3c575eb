#include "sim/dram/port.h"

#include "base/allocate.h"
#include "base/map.h"
#include "sim/dram/energy.h"

enum { RATIO_BITS = 32, BURST_COUNT_BITS = 12 };

struct dram_port {
    uint64_t next_cycle;
    uint64_t ratio; /* core cycles in a DRAM cycle, with RATIO_BITS of fraction */
    double inverse_ratio;
    uint64_t line_size, burst_bytes, bursts_per_line;
    /* Lines of several bursts, by tag: the latest end so far, above the number of bursts done. */
    struct map partial_lines;
    uint64_t last_tag;
    size_t channel_count;
    struct dram_channel *channels;
};

/* The first core cycle that does not start before a DRAM cycle. */
static uint64_t to_core(const struct dram_port *port, uint64_t cycle) {
    return (uint64_t)(((__uint128_t)cycle * port->ratio + (1ULL << RATIO_BITS) - 1) >> RATIO_BITS);
}

/* The first DRAM cycle that does not start before a core cycle. The estimate saves a division; the
 * result is exact. */
HOT_INLINE uint64_t to_dram(const struct dram_port *port, uint64_t now) {
    uint64_t cycle = (uint64_t)(int64_t)((double)(int64_t)now * port->inverse_ratio);
    __uint128_t time = (__uint128_t)now << RATIO_BITS;
    cycle += (__uint128_t)cycle * port->ratio < time;
    while ((__uint128_t)cycle * port->ratio < time) cycle++;
    return cycle;
}

struct dram_port *dram_port_create(const struct dram_config *config, uint64_t clock_hz,
                                   uint64_t line_size) {
    struct dram_port *port = allocate(1, sizeof *port);
    /* Rounded down, but not so that a whole ratio which the doubles miss by a hair is lost. */
    double ratio = (double)clock_hz * config->tCK / 1e9 * (double)(1ULL << RATIO_BITS) + 0.01;
    port->ratio = later((uint64_t)ratio, 1);
    port->inverse_ratio = (double)(1ULL << RATIO_BITS) / (double)port->ratio * (1 - 0x1p-50);
    port->next_cycle = DRAM_NEVER;
    port->line_size = line_size;
    port->burst_bytes = dram_burst_bytes(config);
    port->bursts_per_line = later(line_size / port->burst_bytes, 1);
    port->channel_count = config->channels;
    port->channels = allocate(config->channels, sizeof *port->channels);
    for (uint32_t i = 0; i < config->channels; i++)
        port->channels[i] = dram_channel_create(config, i);
    return port;
}

struct dram_port *dram_port_copy(const struct dram_port *port) {
    struct dram_port *copy = duplicate(port, 1, sizeof *port);
    copy->partial_lines = map_copy(&port->partial_lines);
    copy->channels = allocate(port->channel_count, sizeof *copy->channels);
    for (size_t i = 0; i < port->channel_count; i++)
        copy->channels[i] = dram_channel_copy(&port->channels[i]);
    return copy;
}

void dram_port_destroy(struct dram_port *port) {
    if (!port) return;
    for (size_t i = 0; i < port->channel_count; i++) dram_channel_free(&port->channels[i]);
    free(port->channels);
    map_free(&port->partial_lines);
    free(port);
}

/* The owner need not call before a read can end, so one call usually does all of a read's work. */
HOT_INLINE void plan_next_cycle(struct dram_port *port) {
    uint64_t end = DRAM_NEVER;
    for (size_t i = 0; i < port->channel_count; i++) {
        const struct dram_channel *channel = &port->channels[i];
        if (channel->queued_reads) end = earlier(end, channel->read_end_bound);
        for (size_t j = 0; j < channel->finished_count; j++)
            end = earlier(end, channel->finished[j].end);
    }
    port->next_cycle = end == DRAM_NEVER ? DRAM_NEVER : to_core(port, end);
}

void dram_port_request(struct dram_port *port, uint64_t now, uint64_t address, bool write) {
    uint64_t cycle = to_dram(port, now), tag = ++port->last_tag;
    for (uint64_t i = 0; i < port->bursts_per_line; i++, address += port->burst_bytes) {
        uint32_t index = dram_field_of(&port->channels->mapping, DRAM_CHANNEL, address);
        dram_channel_accept(&port->channels[index], cycle, address, write, tag);
    }
    plan_next_cycle(port);
}

uint64_t dram_port_next_cycle(const struct dram_port *port) {
    return port->next_cycle;
}

/* Whether this burst is the last of its line; if so, `read` becomes the whole line. */
static bool completes_line(struct dram_port *port, struct dram_finished_read *read) {
    uint64_t *partial = map_insert(&port->partial_lines, read->tag);
    uint64_t done = (*partial & ((1U << BURST_COUNT_BITS) - 1)) + 1;
    read->end = later(read->end, *partial >> BURST_COUNT_BITS);
    read->address &= ~(port->line_size - 1);
    *partial = read->end << BURST_COUNT_BITS | done;
    if (done < port->bursts_per_line) return false;
    map_remove(&port->partial_lines, read->tag);
    return true;
}

void dram_port_advance(struct dram_port *port, uint64_t now,
                       void (*arrives)(void *context, uint64_t address, uint64_t cycle),
                       void *context) {
    uint64_t cycle = to_dram(port, now);
    for (size_t i = 0; i < port->channel_count; i++) {
        struct dram_channel *channel = &port->channels[i];
        if (channel->queued_reads) dram_channel_run(channel, cycle);
        for (size_t j = 0; j < channel->finished_count; j++) {
            struct dram_finished_read read = channel->finished[j];
            if (port->bursts_per_line == 1 || completes_line(port, &read))
                arrives(context, read.address, to_core(port, read.end));
        }
        channel->finished_count = 0;
    }
    plan_next_cycle(port);
}

struct dram_totals dram_port_totals(const struct dram_port *port, uint64_t now) {
    uint64_t cycle = to_dram(port, now);
    struct dram_counts counts = {0};
    for (size_t i = 0; i < port->channel_count; i++) {
        struct dram_channel channel = dram_channel_copy(&port->channels[i]);
        dram_channel_run(&channel, cycle);
        dram_channel_count(&channel, cycle, &counts);
        dram_channel_free(&channel);
    }
    return (struct dram_totals){
        .reads = counts.reads,
        .writes = counts.writes,
        .bytes = (counts.commands[DRAM_READ] + counts.commands[DRAM_WRITE]) * port->burst_bytes,
        .row_hits = counts.read_hits + counts.write_hits,
        .read_latency = counts.read_latency,
        .energy_pj = dram_energy_of(&port->channels->config, &counts).total};
}

void dram_port_shift_refresh(struct dram_port *port, double fraction) {
    uint64_t cycles = (uint64_t)(fraction * (double)port->channels->config.tREFI);
    for (size_t i = 0; i < port->channel_count; i++)
        dram_channel_delay_refresh(&port->channels[i], cycles);
    plan_next_cycle(port);
}
