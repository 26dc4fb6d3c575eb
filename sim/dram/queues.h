/* The controller's queues, and the command that each bank wants next. For scheduler.c alone: it is
 * a header so that the whole path of a request is compiled as one.
 *
 * A read joins its bank's queue at once. A write waits in the write buffer until that drains. A
 * request beyond the first `bank_queue` of its bank is unseen by the scheduler, and holds a place
 * in the read queue or the write buffer. */
#pragma once
#include "base/allocate.h"
#include "sim/dram/channel.h"

/* A priority leaves its low bits free for the index of its bank. */
enum { BANK_BITS = 14 };
#define LAST_PRIORITY (UINT64_MAX << BANK_BITS)

static inline uint32_t new_request(struct dram_channel *channel) {
    uint32_t index = channel->free_request;
    if (index != DRAM_NONE) {
        channel->free_request = channel->requests[index].next;
        return index;
    }
    RESERVE(channel->requests, channel->request_room, channel->request_count + 1);
    return (uint32_t)channel->request_count++;
}

static inline void free_request(struct dram_channel *channel, uint32_t index) {
    channel->requests[index].next = channel->free_request;
    channel->free_request = index;
}

static inline void append(struct dram_channel *channel, struct dram_queue *queue, uint32_t index) {
    channel->requests[index].next = DRAM_NONE;
    *(queue->length++ ? &channel->requests[queue->tail].next : &queue->head) = index;
    queue->tail = index;
}

/* A hash that spares most requests the search of the write buffer. */
static inline uint32_t address_bit(uint64_t address) {
    return 1U << (address * 0x9e3779b97f4a7c15U >> 59);
}

/* The latest request for an address, or NULL. */
static inline struct dram_request *find_address(struct dram_channel *channel,
                                                const struct dram_queue *queue, uint64_t address) {
    struct dram_request *found = NULL;
    for (uint32_t i = queue->head; i != DRAM_NONE; i = channel->requests[i].next)
        if (channel->requests[i].address == address) found = &channel->requests[i];
    return found;
}

/* Chooses the oldest request for the open row among those the scheduler sees. */
static inline bool choose_row_hit(const struct dram_channel *channel, struct dram_bank *bank) {
    uint32_t before = DRAM_NONE, index = bank->queue.head;
    uint64_t seen =
        bank->overtakes < channel->config.row_hit_limit ? channel->config.bank_queue : 1;
    for (; index != DRAM_NONE && seen; seen--) {
        if (channel->requests[index].row == bank->row) {
            bank->chosen = index;
            bank->before_chosen = before;
            return true;
        }
        before = index;
        index = channel->requests[index].next;
    }
    return false;
}

static inline bool is_used_up(const struct dram_channel *channel, const struct dram_bank *bank) {
    return channel->config.row_use_limit && bank->row_uses == channel->config.row_use_limit;
}

/* Never 0, and without the top bit. */
static inline uint64_t age_of(const struct dram_request *request) {
    return (request->accepted << 1 | 1) << (BANK_BITS + 1) >> 1;
}

/* DRAM_COMMANDS for none. A refresh lets a row that was just opened serve its request first. */
HOT_INLINE enum dram_command bank_want(const struct dram_channel *channel, struct dram_bank *bank) {
    const struct dram_rank *rank = &channel->ranks[bank->rank];
    bool open = bank->row != DRAM_NONE;
    if (rank->asleep) return DRAM_COMMANDS;
    if (rank->refreshes_owed && (!open || bank->row_uses)) {
        bank->priority = 0;
        return open ? DRAM_PRECHARGE : DRAM_COMMANDS;
    }
    if (!bank->queue.length) {
        bank->priority = LAST_PRIORITY;
        return open && channel->config.page_policy == DRAM_PAGE_ADAPTIVE ? DRAM_PRECHARGE
                                                                         : DRAM_COMMANDS;
    }
    /* First ready, first come: reads and writes before row commands, then the oldest. */
    if (open && !is_used_up(channel, bank) && choose_row_hit(channel, bank)) {
        bank->priority = age_of(&channel->requests[bank->chosen]);
        return channel->requests[bank->chosen].write ? DRAM_WRITE : DRAM_READ;
    }
    bank->priority = age_of(&channel->requests[bank->queue.head]) | 1ULL << 63;
    return open ? DRAM_PRECHARGE : DRAM_ACTIVATE;
}

HOT_INLINE void plan_bank(struct dram_channel *channel, uint32_t index) {
    struct dram_bank *bank = &channel->banks[index];
    bank->want = bank_want(channel, bank);
    if ((bank->want == DRAM_COMMANDS) == (bank->place == DRAM_NONE)) return;
    if (bank->place == DRAM_NONE) {
        bank->place = channel->contender_count++;
        channel->contenders[bank->place] = index;
    } else {
        uint32_t last = channel->contenders[--channel->contender_count];
        channel->contenders[bank->place] = last;
        channel->banks[last].place = bank->place;
        bank->place = DRAM_NONE;
    }
}

static inline void plan_rank(struct dram_channel *channel, uint32_t rank) {
    uint32_t banks = (uint32_t)(channel->config.bank_groups * channel->config.banks);
    for (uint32_t i = 0; i < banks; i++) plan_bank(channel, rank * banks + i);
}

static inline uint32_t *unseen_count(struct dram_channel *channel, uint32_t index) {
    return channel->requests[index].write ? &channel->unseen_writes : &channel->unseen_reads;
}

HOT_INLINE void enqueue(struct dram_channel *channel, uint32_t index) {
    const struct dram_request *request = &channel->requests[index];
    struct dram_bank *bank = &channel->banks[request->bank];
    if (!bank->queue.length) bank->waiting_since = channel->bus_free;
    if (bank->queue.length == channel->config.bank_queue) bank->first_unseen = index;
    append(channel, &bank->queue, index);
    channel->queued++;
    channel->queued_reads += !request->write;
    channel->ranks[bank->rank].requests++;
    channel->idle_refreshes = 0;
    if (bank->queue.length > channel->config.bank_queue)
        ++*unseen_count(channel, index);
    else
        plan_bank(channel, request->bank);
}

/* Takes the chosen request out of its bank's queue. */
static inline void dequeue(struct dram_channel *channel, struct dram_bank *bank) {
    const struct dram_request *request = &channel->requests[bank->chosen];
    if (bank->queue.length-- > channel->config.bank_queue) {
        --*unseen_count(channel, bank->first_unseen);
        bank->first_unseen = channel->requests[bank->first_unseen].next;
    }
    if (bank->before_chosen == DRAM_NONE) {
        bank->queue.head = request->next;
        bank->overtakes = 0;
    } else {
        channel->requests[bank->before_chosen].next = request->next;
        bank->overtakes++;
    }
    if (request->next == DRAM_NONE) bank->queue.tail = bank->before_chosen;
    channel->queued--;
    channel->queued_reads -= !request->write;
    channel->ranks[bank->rank].requests--;
}

static inline bool has_room(const struct dram_channel *channel, bool write) {
    return write
               ? channel->write_buffer.length + channel->unseen_writes < channel->config.write_queue
               : channel->unseen_reads < channel->config.read_queue;
}

static inline void release_writes(struct dram_channel *channel) {
    for (uint32_t index = channel->write_buffer.head, next; index != DRAM_NONE; index = next) {
        next = channel->requests[index].next;
        channel->banks[channel->requests[index].bank].buffered_writes = 0;
        enqueue(channel, index);
    }
    channel->write_buffer = (struct dram_queue){.head = DRAM_NONE};
}

/* Writes go in batches, because turning the data bus round is slow. */
static inline void consider_draining(struct dram_channel *channel) {
    if (!has_room(channel, true) ||
        (channel->write_buffer.length > channel->config.write_drain && !channel->queued))
        release_writes(channel);
}
