/* One channel: its controller, and the ranks and banks behind it. Time is in DRAM cycles.
 *
 * Nothing happens cycle by cycle. Each bank knows the command it wants next, and each bank, group
 * and rank the first cycle at which each command is legal; the channel jumps to the earliest.
 * Left out: data, self-refresh, per-bank refresh, and ZQ calibration. */
#pragma once
#include "sim/dram/mapping.h"
#include "sim/dram/timing.h"

#define DRAM_NONE UINT32_MAX /* no request, or no open row */
#define DRAM_NEVER UINT64_MAX

struct dram_request {
    uint64_t address, tag, accepted;
    uint32_t bank, row;
    uint32_t next; /* in its bank's queue, the write buffer or the free list */
    uint32_t twin; /* a later read of the same address, served by the same command */
    bool write;
};

struct dram_queue {
    uint32_t head, tail, length;
};

struct dram_bank {
    uint64_t ready[DRAM_REFRESH];
    uint64_t waiting_since;
    struct dram_queue queue; /* the scheduler sees the first `bank_queue` requests */
    uint32_t first_unseen;
    uint32_t buffered_writes; /* the `address_bit` of each that waits in the write buffer */
    uint32_t row, overtakes;
    uint32_t rank, group;   /* indices in the channel */
    uint32_t place;         /* in the channel's `contenders`, or DRAM_NONE */
    enum dram_command want; /* holds while the bank is a contender */
    uint32_t chosen, before_chosen;
    uint64_t priority; /* lower goes first; 0 is for a refresh */
    uint64_t row_uses; /* since it was opened */
};

struct dram_group {
    uint64_t ready[DRAM_REFRESH];
};

struct dram_rank {
    uint64_t ready[DRAM_COMMANDS];
    uint64_t window_ends[4], activates; /* for tFAW */
    uint64_t opened, closed;            /* the latest interval with a row open */
    uint64_t asleep_since, last_sleep;
    uint32_t open_banks, requests, refreshes_owed;
    bool asleep;
};

/* All of these only grow. */
struct dram_counts {
    uint64_t reads, writes, read_latency;
    uint64_t read_hits, write_hits; /* commands that found their row open and already used */
    uint64_t commands[DRAM_COMMANDS];
    uint64_t cycles, open_cycles, open_sleep, closed_sleep; /* each summed over the ranks */
};

struct dram_finished_read {
    uint64_t address, tag, accepted, end;
};

struct dram_logged_command {
    uint64_t cycle;
    enum dram_command command;
    bool auto_precharge;
    uint32_t place[DRAM_FIELDS]; /* DRAM_NONE where a field does not apply */
};

struct dram_log {
    void (*write)(void *context, const struct dram_logged_command *command);
    void *context;
};

struct dram_channel {
    struct {
        uint64_t cycle;
        enum dram_command command; /* DRAM_COMMANDS when a refresh falls due */
        uint32_t target;           /* a bank or a rank */
    } next;
    uint64_t read_end_bound; /* no queued read ends before this */
    uint64_t bus_free, accept_from, last_burst_end;
    uint64_t refresh_due, refresh_round;
    uint32_t turn; /* the bank after the last that was served */
    uint32_t refresh_rank, refreshes_owed, idle_refreshes;
    uint32_t queued, queued_reads, unseen_reads, unseen_writes;
    struct dram_queue write_buffer;

    struct dram_bank *banks;
    struct dram_group *groups;
    struct dram_rank *ranks;
    uint32_t *contenders, contender_count; /* the banks that want a command */
    struct dram_request *requests;
    size_t request_count, request_room;
    uint32_t free_request;

    /* Reads whose end is known. The owner takes them and sets the count to 0. */
    struct dram_finished_read *finished;
    size_t finished_count, finished_room;

    struct dram_counts counts;
    struct dram_timing timing;
    struct dram_mapping mapping;
    struct dram_log log;
    uint32_t index;
    struct dram_config config;
};

/* The configuration must be valid. */
struct dram_channel dram_channel_create(const struct dram_config *config, uint32_t index);
struct dram_channel dram_channel_copy(const struct dram_channel *channel);
void dram_channel_free(struct dram_channel *channel);

/* Takes a request at `cycle`, or as soon after as there is room, and returns that cycle. Requests
 * enter in order and one a cycle, so nothing can pass one that waits, and the channel may work
 * ahead to let it in. */
uint64_t dram_channel_accept(struct dram_channel *channel, uint64_t cycle, uint64_t address,
                             bool write, uint64_t tag);
/* Issues every command up to and including `cycle`. */
void dram_channel_run(struct dram_channel *channel, uint64_t cycle);
/* Serves every request. The buffered writes are let go at `cycle`. */
void dram_channel_drain(struct dram_channel *channel, uint64_t cycle);
void dram_channel_delay_refresh(struct dram_channel *channel, uint64_t cycles);

/* Adds the counts at `cycle`, up to which the channel must have run, to `sum`. */
void dram_channel_count(const struct dram_channel *channel, uint64_t cycle,
                        struct dram_counts *sum);

/* Between channel.c, which holds the state, and scheduler.c, which moves it. */
void dram_channel_choose(struct dram_channel *channel);
