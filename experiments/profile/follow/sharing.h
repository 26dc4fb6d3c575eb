/* The cache lines that move between cores in one run. A line is followed from its first transfer or
 * invalidation on, so lines that stay private cost no memory.
 *
 * A thread that uses a line after another has written it makes it move. As Dubois and others
 * classify misses (1993), the move is true sharing if the thread then uses bytes that another
 * wrote, and false sharing if not. */
#pragma once
#include "experiments/profile/follow/heap.h"

enum { LINE_PARTS = 64, LINE_OBJECTS = 3, LINE_USES = 12, LINE_FILTER_BITS = 18 };

/* The masks have a bit for each part of the line, which is a byte unless the line is longer. */
struct line_user {
    uint32_t thread;
    bool stale;   /* another has written the line since its last access */
    bool pending; /* its last move has yet to prove true */
    uint64_t reads, writes;
    uint64_t unread; /* written by others since it last used them */
};

/* One instruction's accesses. */
struct line_use {
    const struct code_place *place;
    uint64_t reads, writes;
};

struct shared_line {
    const struct code_name *name; /* set when the run is over */
    uint32_t process;
    uint64_t address;
    uint64_t slots, transfers, invalidations, moves, true_moves;
    uint64_t named; /* the parts whose object has been looked for */
    struct data_object *objects;
    struct line_user *users;
    struct line_use *uses;
    uint32_t object_count, user_count, use_count;
};

struct sharing_tracker {
    const struct data_namer *namer;
    uint64_t line_size;
    struct shared_line *lines;
    size_t count, room;
    struct map ids;
    uint64_t
        filter[(1 << LINE_FILTER_BITS) / 64]; /* a bit by hash of each line, to spare the search */
};

/* These two start to follow the line. `address` is virtual. */
void sharing_note_move(struct sharing_tracker *tracker, uint32_t process, uint64_t address,
                       bool transfer);
void sharing_note_stall(struct sharing_tracker *tracker, uint32_t process, uint64_t address,
                        uint64_t slots);
/* For micro-ops that have been tagged. */
void sharing_follow(struct sharing_tracker *tracker, const struct call_tree *tree,
                    const struct source_call *call);
/* Its variables, or the calls that allocated it. */
const struct code_name *shared_line_name(const struct sharing_tracker *tracker,
                                         const struct shared_line *line);
void sharing_open_window(struct sharing_tracker *tracker);
void sharing_free(struct sharing_tracker *tracker);
