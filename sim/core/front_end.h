/* The decoupled front end, for frontend.lookahead above 0. Prediction is a pass of its own, which
 * runs ahead of dispatch through a queue and asks the L1I for lines as it goes, so that their
 * misses overlap. Decode takes micro-ops from that queue in order, once their lines are there.
 *
 * As in fetch.c, its cycles are those in which the L1I would answer a hit: the stages that every
 * instruction passes are in branch.penalty. */
#pragma once
#include "sim/cache/tags.h"
#include "sim/common/config.h"
#include "sim/core/request.h"

enum { FETCH_MISS_LIMIT = 32 };

struct fetched_uop {
    struct uop uop;
    uint64_t ready; /* the cycle in which it was predicted, and then that in which it is decoded */
    uint8_t cause;  /* the counter to charge if dispatch waits for it */
    uint8_t prediction;
    bool cached; /* it comes from the decoded-instruction cache */
};

struct fetch_miss {
    struct core_request request;
    uint64_t position; /* of the first micro-op that needs the line */
};

struct front_end {
    struct fetched_uop *queue; /* a ring; NULL if the front end is not decoupled */
    uint64_t queue_mask, lookahead, capacity;
    uint64_t predicted, decoded, dispatched; /* how many micro-ops each stage has passed */
    uint64_t room_at; /* the value of `dispatched` that prediction waits for */
    uint64_t due;     /* the next cycle in which prediction has work, or PENDING */
    uint64_t cycle, in_cycle,
        fetch_width; /* prediction's own clock, and what it took in that cycle */
    uint64_t decode_cycle, decoded_in_cycle, decode_width, decode_latency;
    uint64_t arrival; /* of the latest missing line */
    uint8_t next_cause;
    bool awaits_branch; /* the last one was mispredicted, or its target is not known */
    bool starved;       /* the batch is used up */
    bool hungry;        /* and the next one is wanted now */
    bool may_ask;
    bool window_cached;
    uint32_t window_shift;
    uint64_t window; /* the piece of code that was last looked for in `decoded_cache` */
    struct tags decoded_cache;
    size_t miss_count;
    struct fetch_miss misses[FETCH_MISS_LIMIT]; /* in program order */
};

void front_end_init(struct front_end *front, const struct config *config);
void front_end_unshare(struct front_end *front);
void front_end_free(struct front_end *front);

/* Prediction's work for this cycle. False if it needs the next batch for that. */
bool front_end_step(struct core *core);
/* Something that prediction may have waited for is there from `cycle` on. */
void front_end_wake(struct core *core, uint64_t cycle);
/* The branch that it waited for is settled. */
void front_end_redirect(struct core *core, uint64_t cycle);
/* The L1I has freed an MSHR. */
void front_end_release(struct core *core);
/* Forgets all but the first `kept` micro-ops of the queue. */
void front_end_squash(struct core *core, uint64_t kept);

HOT_INLINE struct fetched_uop *fetched_at(const struct front_end *front, uint64_t position) {
    return &front->queue[position & front->queue_mask];
}
