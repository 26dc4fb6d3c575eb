/* The page walkers. A walk is a chain of dependent loads through the L1D, one for each level of a
 * radix page table, less those that the paging-structure caches save. */
#pragma once
#include "sim/core/id_list.h"
#include "sim/core/tlb.h"

struct core;
struct release;

struct walk {
    uint64_t serial; /* PENDING | serial is the time of its translation until it ends */
    uint64_t key;    /* of the page */
    uint64_t line;   /* that it reads now */
    uint32_t fault;  /* cycles that it adds at its end */
    int level;       /* of the table that it reads: 0 holds the pages, and below that it is done */
    int mshr;        /* what it waits for */
    enum { WALK_QUEUED, WALK_TIMED, WALK_WAITING } state;
    bool started, repeated, rereads;
    struct id_list accesses; /* of the out-of-order core, which wait for it */
};

struct walker {
    struct walk *walks; /* oldest first */
    size_t count, room;
    uint64_t serials;
    uint32_t idle;
    int levels;
    /* Cache n finds the table of level n. Its payload is the last page that was walked there. */
    struct tlb caches[WALK_LEVEL_LIMIT - 1];
};

void walker_init(struct walker *walker, const struct config *config);
void walker_unshare(struct walker *walker);
void walker_free(struct walker *walker);

/* Asks for a walk from `cycle` on, and returns its pending time. While warming it is done at once,
 * and the time is 0. */
uint64_t walk_start(struct core *core, uint64_t key, uint64_t cycle, uint32_t fault);
struct walk *walk_of(const struct walker *walker, uint64_t pending_time);
/* The L1D has freed an MSHR. */
void walker_release(struct core *core, const struct release *release);
