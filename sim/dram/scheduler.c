/* Issues a channel's commands, and lets requests in. */
#include "sim/dram/choice.h"

static inline void postpone(uint64_t *ready, uint64_t cycle) {
    *ready = later(*ready, cycle);
}

static inline void postpone_in(struct dram_channel *channel, struct dram_bank *bank,
                               enum dram_scope scope, enum dram_command command, uint64_t cycle) {
    switch (scope) {
    case DRAM_SAME_BANK: postpone(&bank->ready[command], cycle); break;
    case DRAM_SAME_GROUP: postpone(&channel->groups[bank->group].ready[command], cycle); break;
    case DRAM_SAME_RANK: postpone(&channel->ranks[bank->rank].ready[command], cycle); break;
    case DRAM_OTHER_RANK:
        for (uint32_t i = 0; i < channel->config.ranks; i++)
            if (i != bank->rank) postpone(&channel->ranks[i].ready[command], cycle);
    }
}

/* Inlined with a constant command, the table of rules becomes a few straight instructions. */
HOT_INLINE void apply_rules(struct dram_channel *channel, struct dram_bank *bank,
                            enum dram_command command, uint64_t cycle) {
#define APPLY(first, second, scope, cycles)                                                        \
    if (command == DRAM_##first)                                                                   \
        postpone_in(channel, bank, DRAM_##scope, DRAM_##second,                                    \
                    cycle + channel->timing.delay[DRAM_##first##_TO_##second##_IN_##scope]);
    DRAM_RULES(APPLY)
    channel->counts.commands[command]++;
}

void dram_channel_choose(struct dram_channel *channel) {
    choose(channel);
}

static void log_next(const struct dram_channel *channel, bool auto_precharge) {
    struct dram_logged_command entry = {
        channel->next.cycle,
        channel->next.command,
        auto_precharge,
        {channel->index, channel->next.target, DRAM_NONE, DRAM_NONE, DRAM_NONE, DRAM_NONE}};
    if (entry.command < DRAM_REFRESH) {
        const struct dram_bank *bank = &channel->banks[channel->next.target];
        entry.place[DRAM_RANK] = bank->rank;
        entry.place[DRAM_GROUP] = (uint32_t)(bank->group % channel->config.bank_groups);
        entry.place[DRAM_BANK] = (uint32_t)(channel->next.target % channel->config.banks);
        entry.place[DRAM_ROW] = bank->row;
        if (entry.command >= DRAM_READ)
            entry.place[DRAM_COLUMN] = dram_field_of(&channel->mapping, DRAM_COLUMN,
                                                     channel->requests[bank->chosen].address);
    }
    channel->log.write(channel->log.context, &entry);
}

static inline void activate(struct dram_channel *channel, struct dram_bank *bank, uint64_t cycle) {
    struct dram_rank *rank = &channel->ranks[bank->rank];
    bank->row = channel->requests[bank->queue.head].row;
    bank->row_uses = 0;
    if (channel->log.write) log_next(channel, false);
    apply_rules(channel, bank, DRAM_ACTIVATE, cycle);
    rank->window_ends[rank->activates++ % 4] = cycle + channel->config.tFAW;
    postpone(&rank->ready[DRAM_ACTIVATE], rank->window_ends[rank->activates % 4]);
    if (!rank->open_banks++ && cycle >= rank->closed) {
        channel->counts.open_cycles += rank->closed - rank->opened;
        rank->opened = cycle;
    }
}

/* For an auto-precharge `cycle` is still to come. */
static inline void precharge(struct dram_channel *channel, struct dram_bank *bank, uint64_t cycle) {
    struct dram_rank *rank = &channel->ranks[bank->rank];
    apply_rules(channel, bank, DRAM_PRECHARGE, cycle);
    bank->row = DRAM_NONE;
    rank->open_banks--;
    postpone(&rank->closed, cycle);
}

static inline void issue_precharge(struct dram_channel *channel, struct dram_bank *bank,
                                   uint64_t cycle) {
    if (channel->log.write) log_next(channel, false);
    precharge(channel, bank, cycle);
    postpone(&channel->ranks[bank->rank].ready[DRAM_PRECHARGE], cycle + channel->config.tPPD);
}

static inline void finish_read(struct dram_channel *channel, const struct dram_request *read,
                               uint64_t end) {
    if (channel->finished_count == channel->finished_room)
        RESERVE(channel->finished, channel->finished_room, channel->finished_count + 1);
    channel->finished[channel->finished_count++] =
        (struct dram_finished_read){read->address, read->tag, read->accepted, end};
    channel->counts.reads++;
    channel->counts.read_latency += end - read->accepted;
}

HOT_INLINE void transfer(struct dram_channel *channel, struct dram_bank *bank, uint64_t cycle) {
    dequeue(channel, bank);
    bool closes = channel->config.page_policy == DRAM_PAGE_CLOSED;
    if (channel->log.write) log_next(channel, closes);
    bool read = bank->want == DRAM_READ;
    uint64_t end = cycle + (read ? channel->timing.read_time : channel->timing.write_time);
    if (read)
        apply_rules(channel, bank, DRAM_READ, cycle);
    else
        apply_rules(channel, bank, DRAM_WRITE, cycle);
    *(read ? &channel->counts.read_hits : &channel->counts.write_hits) += bank->row_uses++ > 0;
    for (uint32_t i = bank->chosen; i != DRAM_NONE; i = channel->requests[i].twin) {
        if (read) finish_read(channel, &channel->requests[i], end);
        free_request(channel, i);
    }
    postpone(&channel->last_burst_end, end);
    if (closes) precharge(channel, bank, bank->ready[DRAM_PRECHARGE]);
}

HOT_INLINE void after_bank_command(struct dram_channel *channel, uint32_t index) {
    channel->banks[index].waiting_since = channel->bus_free - 1;
    channel->turn = index + 1;
    plan_bank(channel, index);
    consider_draining(channel);
}

static inline void issue_to_bank(struct dram_channel *channel, uint32_t index, uint64_t cycle) {
    struct dram_bank *bank = &channel->banks[index];
    enum dram_command command = bank->want;
    if (command == DRAM_ACTIVATE) {
        activate(channel, bank, cycle);
    } else if (command == DRAM_PRECHARGE) {
        issue_precharge(channel, bank, cycle);
    } else {
        transfer(channel, bank, cycle);
    }
    after_bank_command(channel, index);
}

static void issue_to_rank(struct dram_channel *channel, uint32_t index, enum dram_command command,
                          uint64_t cycle) {
    struct dram_rank *rank = &channel->ranks[index];
    if (channel->log.write) log_next(channel, false);
    apply_rules(channel, &(struct dram_bank){.rank = index}, command, cycle);
    rank->asleep = command == DRAM_POWER_DOWN;
    if (command == DRAM_REFRESH) {
        rank->refreshes_owed--;
        channel->refreshes_owed--;
    } else if (command == DRAM_POWER_DOWN) {
        rank->asleep_since = cycle;
    } else {
        rank->last_sleep = cycle - rank->asleep_since;
        *(rank->open_banks ? &channel->counts.open_sleep : &channel->counts.closed_sleep) +=
            rank->last_sleep;
    }
    if (rank->requests || rank->open_banks) plan_rank(channel, index);
}

/* Ranks take turns, spread evenly over tREFI. */
static void refresh_falls_due(struct dram_channel *channel, uint32_t index, uint64_t cycle) {
    const struct dram_config *config = &channel->config;
    struct dram_rank *rank = &channel->ranks[index];
    bool idle = !channel->queued && !rank->open_banks && !rank->refreshes_owed &&
                rank->ready[DRAM_REFRESH] <= cycle && rank->asleep == config->power_down;
    channel->idle_refreshes = idle ? channel->idle_refreshes + 1 : 0;
    rank->refreshes_owed++;
    channel->refreshes_owed++;
    if (!idle) plan_rank(channel, index);
    if (++channel->refresh_rank == config->ranks) {
        channel->refresh_rank = 0;
        channel->refresh_round += config->tREFI;
    }
    channel->refresh_due =
        channel->refresh_round + config->tREFI * (channel->refresh_rank + 1) / config->ranks;
}

static void step(struct dram_channel *channel) {
    uint64_t cycle = channel->next.cycle;
    enum dram_command command = channel->next.command;
    if (command == DRAM_COMMANDS) {
        postpone(&channel->bus_free, cycle);
        refresh_falls_due(channel, channel->next.target, cycle);
    } else {
        channel->bus_free = cycle + channel->config.tCMD;
        if (command < DRAM_REFRESH)
            issue_to_bank(channel, channel->next.target, cycle);
        else
            issue_to_rank(channel, channel->next.target, command, cycle);
    }
    choose(channel);
}

static inline bool is_alone(const struct dram_channel *channel) {
    return channel->queued == 1 && channel->contender_count == 1 &&
           channel->next.command < DRAM_REFRESH &&
           !(channel->refreshes_owed | channel->config.power_down) && !channel->log.write;
}

/* The common case: one request, so that there is nothing to choose between its commands. This does
 * what `step` would do for each, as far as `until` and the next refresh allow. */
static inline void step_alone(struct dram_channel *channel, uint64_t until) {
    uint32_t index = channel->next.target;
    struct dram_bank *bank = &channel->banks[index];
    uint64_t cycle = channel->next.cycle;
    until = earlier(until, channel->refresh_due - 1);
    if (bank->want == DRAM_PRECHARGE) {
        channel->bus_free = cycle + channel->config.tCMD;
        issue_precharge(channel, bank, cycle);
        bank->want = DRAM_ACTIVATE;
        cycle = bank_ready(channel, bank);
    }
    if (bank->want == DRAM_ACTIVATE && cycle <= until) {
        channel->bus_free = cycle + channel->config.tCMD;
        activate(channel, bank, cycle);
        bank->chosen = bank->queue.head;
        bank->before_chosen = DRAM_NONE;
        bank->want = channel->requests[bank->chosen].write ? DRAM_WRITE : DRAM_READ;
        cycle = bank_ready(channel, bank);
    }
    if (cycle <= until) {
        channel->bus_free = cycle + channel->config.tCMD;
        transfer(channel, bank, cycle);
    }
    after_bank_command(channel, index);
    choose(channel);
}

/* Once the channel has idled through two rounds of refreshes, each further round is like the last,
 * and is counted without being run. The last rounds before `until` are run again. */
static void skip_idle_rounds(struct dram_channel *channel, uint64_t until) {
    const struct dram_config *config = &channel->config;
    uint64_t rounds = (until - channel->next.cycle) / config->tREFI;
    if (rounds <= 2 || channel->log.write) return;
    rounds -= 2;
    uint64_t time = rounds * config->tREFI;
    for (struct dram_rank *rank = channel->ranks; rank < channel->ranks + config->ranks; rank++) {
        for (size_t command = DRAM_REFRESH; command < DRAM_COMMANDS; command++) {
            rank->ready[command] += time;
            if (command == DRAM_REFRESH || config->power_down)
                channel->counts.commands[command] += rounds;
        }
        rank->asleep_since += time;
        channel->counts.closed_sleep += rounds * rank->last_sleep;
    }
    channel->bus_free += time;
    dram_channel_delay_refresh(channel, time);
}

void dram_channel_run(struct dram_channel *channel, uint64_t cycle) {
    while (channel->next.cycle <= cycle) {
        if (channel->idle_refreshes > 2 * channel->config.ranks) skip_idle_rounds(channel, cycle);
        if (is_alone(channel))
            step_alone(channel, cycle);
        else
            step(channel);
    }
}

void dram_channel_drain(struct dram_channel *channel, uint64_t cycle) {
    dram_channel_run(channel, cycle - 1);
    postpone(&channel->bus_free, cycle);
    release_writes(channel);
    dram_channel_choose(channel);
    while (channel->queued) step(channel);
}

/* Whether a queued request for the same address serves the new one too. */
static inline bool merges(struct dram_channel *channel, uint32_t index) {
    struct dram_request *request = &channel->requests[index], *same = NULL;
    const struct dram_bank *bank = &channel->banks[request->bank];
    if (bank->buffered_writes & address_bit(request->address))
        same = find_address(channel, &channel->write_buffer, request->address);
    if (!same) same = find_address(channel, &bank->queue, request->address);
    if (!same || (request->write && !same->write)) return false;
    if (same->write) {
        if (!request->write) finish_read(channel, request, request->accepted + 1);
        free_request(channel, index);
    } else {
        request->twin = same->twin;
        same->twin = index;
    }
    return true;
}

uint64_t dram_channel_accept(struct dram_channel *channel, uint64_t cycle, uint64_t address,
                             bool write, uint64_t tag) {
    cycle = later(cycle, channel->accept_from);
    if (channel->next.cycle <= cycle) dram_channel_run(channel, cycle);
    while (!has_room(channel, write)) {
        cycle = channel->next.cycle;
        dram_channel_run(channel, cycle);
    }
    channel->accept_from = cycle + 1;
    postpone(&channel->bus_free, cycle + 1);
    channel->counts.writes += write;

    const struct dram_mapping *mapping = &channel->mapping;
    uint64_t group = dram_field_of(mapping, DRAM_RANK, address) * channel->config.bank_groups +
                     dram_field_of(mapping, DRAM_GROUP, address);
    uint64_t bank = group * channel->config.banks + dram_field_of(mapping, DRAM_BANK, address);
    uint32_t index = new_request(channel);
    channel->requests[index] =
        (struct dram_request){.address = address,
                              .tag = tag,
                              .accepted = cycle,
                              .bank = (uint32_t)bank,
                              .row = dram_field_of(mapping, DRAM_ROW, address),
                              .twin = DRAM_NONE,
                              .write = write};
    if (merges(channel, index)) return cycle;
    if (write) {
        append(channel, &channel->write_buffer, index);
        channel->banks[bank].buffered_writes |= address_bit(address);
        consider_draining(channel);
        if (channel->write_buffer.length) return cycle;
    } else {
        enqueue(channel, index);
    }
    choose(channel);
    return cycle;
}
