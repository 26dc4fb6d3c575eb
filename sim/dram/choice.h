/* Which command a channel issues next, and when. Like queues.h, it is for scheduler.c alone. */
#pragma once
#include "sim/dram/queues.h"

static inline uint64_t bank_ready(const struct dram_channel *channel,
                                  const struct dram_bank *bank) {
    return later(later(bank->ready[bank->want], channel->bus_free),
                 later(channel->groups[bank->group].ready[bank->want],
                       channel->ranks[bank->rank].ready[bank->want]));
}

static inline void set_next(struct dram_channel *channel, uint64_t cycle, enum dram_command command,
                            uint32_t target) {
    channel->next.cycle = cycle;
    channel->next.command = command;
    channel->next.target = target;
}

/* A stream of reads could otherwise keep a write, or another rank, off the bus for ever. */
static void prefer_starved(struct dram_channel *channel) {
    uint64_t since = channel->next.cycle - channel->config.starvation_limit;
    for (uint32_t i = 0; i < channel->contender_count; i++) {
        const struct dram_bank *bank = &channel->banks[channel->contenders[i]];
        if (bank->want < DRAM_READ || bank->waiting_since >= since) continue;
        since = bank->waiting_since;
        set_next(channel, bank_ready(channel, bank), bank->want, channel->contenders[i]);
    }
}

/* The winner is hard to predict, so the loop takes minima and does not branch. */
HOT_INLINE void choose_among_banks(struct dram_channel *channel) {
    __uint128_t best = (__uint128_t)DRAM_NEVER << 64;
    uint64_t bound = DRAM_NEVER, since = DRAM_NEVER;
    bool in_turn = channel->config.scheduler == DRAM_ROUND_ROBIN;
    for (uint32_t i = 0; i < channel->contender_count; i++) {
        uint32_t index = channel->contenders[i];
        const struct dram_bank *bank = &channel->banks[index];
        uint64_t ready = bank_ready(channel, bank), priority = bank->priority;
        if (in_turn && priority) priority = (1ULL + (index - channel->turn)) << BANK_BITS;
        __uint128_t key = (__uint128_t)ready << 64 | priority | index;
        best = key < best ? key : best;
        bound = earlier(bound, ready + channel->timing.to_read_end[bank->want]);
        since = earlier(since, bank->waiting_since);
    }
    uint64_t cycle = (uint64_t)(best >> 64);
    uint32_t index = best & ((1U << BANK_BITS) - 1);
    set_next(channel, cycle, channel->banks[index].want, index);
    if (UNLIKELY(cycle - since > channel->config.starvation_limit) &&
        channel->next.command >= DRAM_READ)
        prefer_starved(channel);
    /* A starved bank can hold all others back. */
    channel->read_end_bound = later(bound, channel->next.cycle);
}

static inline enum dram_command rank_want(const struct dram_channel *channel,
                                          const struct dram_rank *rank) {
    bool needed = rank->requests || rank->refreshes_owed;
    if (rank->asleep) return needed ? DRAM_POWER_UP : DRAM_COMMANDS;
    if (rank->refreshes_owed && !rank->open_banks) return DRAM_REFRESH;
    bool closing = rank->open_banks && channel->config.page_policy == DRAM_PAGE_ADAPTIVE;
    return channel->config.power_down && !needed && !closing ? DRAM_POWER_DOWN : DRAM_COMMANDS;
}

static void choose_among_ranks(struct dram_channel *channel) {
    for (uint32_t i = 0; i < channel->config.ranks; i++) {
        const struct dram_rank *rank = &channel->ranks[i];
        enum dram_command want = rank_want(channel, rank);
        if (want == DRAM_COMMANDS) continue;
        uint64_t ready = later(rank->ready[want], channel->bus_free);
        if (ready <= channel->next.cycle) set_next(channel, ready, want, i);
    }
    /* Banks that sleep or wait for a refresh are no contenders, so they set no bound. */
    channel->read_end_bound =
        earlier(channel->next.cycle, channel->refresh_due) + channel->timing.read_time;
}

HOT_INLINE void choose(struct dram_channel *channel) {
    choose_among_banks(channel);
    if (channel->refreshes_owed || channel->config.power_down) choose_among_ranks(channel);
    if (channel->refresh_due <= channel->next.cycle)
        set_next(channel, channel->refresh_due, DRAM_COMMANDS, channel->refresh_rank);
    channel->read_end_bound =
        earlier(channel->read_end_bound, channel->refresh_due + channel->timing.read_time);
}
