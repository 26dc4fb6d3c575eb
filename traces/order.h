/* The order between threads that a recording's blocking calls and timestamps require.
 *
 * A reader notes where each thread was at which time, whom it woke and where it blocked. Once all
 * threads are read, each block becomes `after` events: the thread goes on when those that can have
 * woken it have come as far as they had then. Recorded times give only this order, never a length,
 * because tracing stretches them. */
#pragma once
#include "traces/contents.h"

/* What threads wait for and wake: the address of a futex, or one of these. */
#define ORDER_ANY UINT64_C(0)
#define ORDER_CREATION UINT64_MAX
#define ORDER_THREAD(id) (UINT64_C(0xfe) << 56 | (uint32_t)(id)) /* to be woken by its id */
#define ORDER_EXIT(id) (UINT64_C(0xfd) << 56 | (uint32_t)(id))

enum { ORDER_LIMIT = 1 << 21, LONG_CALL_MICROSECONDS = 600 };

/* At `time` the thread had run this many instructions, and woke those that wait for `key`. */
struct order_point {
    uint64_t key, time, instructions;
    uint32_t thread;
};

struct order_block {
    uint64_t key, other_key; /* either may have ended it; ORDER_ANY if the cause is unknown */
    uint64_t began, ended;   /* microseconds */
    uint32_t thread;
    bool gave_up;   /* the call failed at once or was interrupted, so it needs no cause */
    bool timed_out; /* its cause was no thread */
};

/* A zeroed struct is empty. */
struct order_log {
    struct order_point *points;
    size_t point_count, point_room;
    struct order_block *blocks;
    size_t block_count, block_room;
    uint64_t timestamps, kept_timestamps;
    unsigned thinnings;
};

/* Both are false past ORDER_LIMIT. A block is noted when the thread's earlier instructions are in
 * the store, and before its next one is. A thread's start is a block on ORDER_CREATION. */
bool order_add_point(struct order_log *log, struct order_point point);
bool order_add_block(struct order_log *log, struct trace *trace, struct order_block block);

void order_resolve(struct order_log *log, struct trace *trace);
void order_free(struct order_log *log);
