#include "sim/dram/channel.h"

#include "base/allocate.h"

static size_t group_count(const struct dram_config *config) {
    return config->ranks * config->bank_groups;
}

static size_t bank_count(const struct dram_config *config) {
    return group_count(config) * config->banks;
}

struct dram_channel dram_channel_create(const struct dram_config *config, uint32_t index) {
    struct dram_channel channel = {.refresh_due = config->tREFI / config->ranks,
                                   .write_buffer.head = DRAM_NONE,
                                   .banks = allocate(bank_count(config), sizeof *channel.banks),
                                   .groups = allocate(group_count(config), sizeof *channel.groups),
                                   .ranks = allocate(config->ranks, sizeof *channel.ranks),
                                   .contenders =
                                       allocate(bank_count(config), sizeof *channel.contenders),
                                   .free_request = DRAM_NONE,
                                   .timing = dram_timing_of(config),
                                   .index = index,
                                   .config = *config};
    struct error already_validated;
    dram_mapping_create(config, &channel.mapping, &already_validated);
    for (size_t i = 0; i < bank_count(config); i++)
        channel.banks[i] =
            (struct dram_bank){.queue.head = DRAM_NONE,
                               .row = DRAM_NONE,
                               .rank = (uint32_t)(i / config->banks / config->bank_groups),
                               .group = (uint32_t)(i / config->banks),
                               .place = DRAM_NONE};
    for (size_t i = 0; i < config->ranks; i++)
        channel.ranks[i].ready[DRAM_POWER_DOWN] = config->power_down_delay;
    dram_channel_choose(&channel);
    return channel;
}

struct dram_channel dram_channel_copy(const struct dram_channel *channel) {
    struct dram_channel copy = *channel;
    UNSHARE(copy.banks, bank_count(&copy.config));
    UNSHARE(copy.groups, group_count(&copy.config));
    UNSHARE(copy.ranks, copy.config.ranks);
    UNSHARE(copy.contenders, bank_count(&copy.config));
    UNSHARE(copy.requests, copy.request_room);
    UNSHARE(copy.finished, copy.finished_room);
    return copy;
}

void dram_channel_free(struct dram_channel *channel) {
    free(channel->banks);
    free(channel->groups);
    free(channel->ranks);
    free(channel->contenders);
    free(channel->requests);
    free(channel->finished);
}

void dram_channel_delay_refresh(struct dram_channel *channel, uint64_t cycles) {
    channel->refresh_due += cycles;
    channel->refresh_round += cycles;
    channel->idle_refreshes = 0;
    dram_channel_choose(channel);
}

void dram_channel_count(const struct dram_channel *channel, uint64_t cycle,
                        struct dram_counts *sum) {
    const struct dram_counts *counts = &channel->counts;
    sum->reads += counts->reads;
    sum->writes += counts->writes;
    sum->read_latency += counts->read_latency;
    sum->read_hits += counts->read_hits;
    sum->write_hits += counts->write_hits;
    for (size_t i = 0; i < DRAM_COMMANDS; i++) sum->commands[i] += counts->commands[i];
    sum->open_cycles += counts->open_cycles;
    sum->open_sleep += counts->open_sleep;
    sum->closed_sleep += counts->closed_sleep;

    /* A channel that worked ahead is counted as far as it got. */
    if (channel->bus_free > cycle) cycle = channel->bus_free - 1;
    for (size_t i = 0; i < channel->config.ranks; i++) {
        const struct dram_rank *rank = &channel->ranks[i];
        uint64_t sleep = rank->asleep ? cycle - rank->asleep_since : 0;
        *(rank->open_banks ? &sum->open_sleep : &sum->closed_sleep) += sleep;
        sum->open_cycles +=
            (rank->open_banks ? cycle : earlier(cycle, rank->closed)) - rank->opened;
        sum->cycles += cycle;
    }
}
