#include "traces/order.h"

#include "base/allocate.h"

/* A block has room for so many events. Looking for them goes back over so many points. */
enum { BLOCK_EVENTS = 8, SEARCH_LIMIT = 4096, TIMESTAMP_LIMIT = 1 << 18 };
/* A long call that no thread explains sleeps as it does in DynamoRIO's own scheduler: for a tenth
 * of its recorded time, up to a limit. */
enum { SLEEP_NANOSECONDS_PER_MICROSECOND = 100, SLEEP_NANOSECONDS_LIMIT = 2500000 };

static bool is_timestamp(const struct order_point *point) {
    return point->key == ORDER_ANY && point->instructions != UINT64_MAX;
}

/* Keeps memory from growing with the trace. With fewer timestamps, threads wait a little less. */
static void thin_timestamps(struct order_log *log) {
    size_t kept = 0, seen = 0;
    for (size_t i = 0; i < log->point_count; i++)
        if (!is_timestamp(&log->points[i]) || seen++ % 2) log->points[kept++] = log->points[i];
    log->point_count = kept;
    log->kept_timestamps = seen / 2;
    log->thinnings++;
}

bool order_add_point(struct order_log *log, struct order_point point) {
    if (is_timestamp(&point)) {
        if (log->timestamps++ % (UINT64_C(1) << log->thinnings)) return true;
        if (++log->kept_timestamps > TIMESTAMP_LIMIT) thin_timestamps(log);
    }
    if (log->point_count == ORDER_LIMIT) return false;
    RESERVE(log->points, log->point_room, log->point_count + 1);
    log->points[log->point_count++] = point;
    return true;
}

static bool is_long(const struct order_block *block) {
    return block->ended >= block->began && block->ended - block->began >= LONG_CALL_MICROSECONDS;
}

bool order_add_block(struct order_log *log, struct trace *trace, struct order_block block) {
    if (block.key == ORDER_ANY && !is_long(&block)) return true;
    if (log->block_count == ORDER_LIMIT) return false;
    for (uint32_t i = 0; i < BLOCK_EVENTS; i++)
        store_add_event(&trace->store, block.thread,
                        (struct trace_event){EVENT_DEFERRED, i, log->block_count});
    RESERVE(log->blocks, log->block_room, log->block_count + 1);
    log->blocks[log->block_count++] = block;
    return true;
}

static int compare_points(const void *first, const void *second) {
    const struct order_point *a = first, *b = second;
    if (a->key != b->key) return a->key < b->key ? -1 : 1;
    if (a->time != b->time) return a->time < b->time ? -1 : 1;
    if (a->thread != b->thread) return a->thread < b->thread ? -1 : 1;
    return (a->instructions > b->instructions) - (a->instructions < b->instructions);
}

/* Where a walk back in time starts: after the last point with this key and at most this time. */
static size_t points_up_to(const struct order_log *log, uint64_t key, uint64_t time) {
    const struct order_point bound = {key, time, UINT64_MAX, UINT32_MAX};
    size_t low = 0;
    for (size_t high = log->point_count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (compare_points(&log->points[middle], &bound) <= 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

struct block_events {
    struct trace_event at[BLOCK_EVENTS];
    size_t count;
};

static bool waits_for(const struct block_events *events, uint32_t thread) {
    for (size_t i = 0; i < events->count; i++)
        if (events->at[i].object == thread) return true;
    return false;
}

/* Waits for the latest point with the key, from `since` to `until`, of up to `most` other threads.
 * Gives the latest of them, or NULL. */
static const struct order_point *follow(const struct order_log *log, uint32_t thread, uint64_t key,
                                        uint64_t since, uint64_t until, size_t most,
                                        struct block_events *events) {
    const struct order_point *latest = NULL;
    size_t end = points_up_to(log, key, until);
    for (size_t i = end; i > 0 && end - i < SEARCH_LIMIT && most; i--) {
        const struct order_point *point = &log->points[i - 1];
        if (point->key != key || point->time < since || events->count == BLOCK_EVENTS) break;
        if (point->thread == thread || waits_for(events, point->thread)) continue;
        events->at[events->count++] =
            (struct trace_event){EVENT_AFTER, point->thread, point->instructions};
        if (!latest) latest = point;
        most--;
    }
    return latest;
}

static struct block_events resolve_block(const struct order_log *log,
                                         const struct order_block *block) {
    struct block_events events = {0};
    const struct order_point *waker = NULL;
    if (block->other_key != ORDER_ANY)
        waker = follow(log, block->thread, block->other_key, 0, block->ended, 1, &events);
    if (waker) return events;
    if (block->key != ORDER_ANY && !block->timed_out)
        waker = follow(log, block->thread, block->key, 0, block->ended, 1, &events);
    if ((waker && waker->time >= block->began) || block->gave_up || !block->ended ||
        (block->key != ORDER_CREATION && !is_long(block)))
        return events;

    /* The cause is unknown, but a waker is among the threads that were last seen at work. Only
     * earlier times count, so that no two threads wait for each other. */
    if (follow(log, block->thread, ORDER_ANY, block->began + 1, block->ended - 1, BLOCK_EVENTS,
               &events) ||
        block->key == ORDER_CREATION)
        return events;
    uint64_t microseconds = block->ended - block->began;
    uint64_t most = SLEEP_NANOSECONDS_LIMIT / SLEEP_NANOSECONDS_PER_MICROSECOND;
    events.at[events.count++] = (struct trace_event){EVENT_SLEEP, 0,
                                                     (microseconds < most ? microseconds : most) *
                                                         SLEEP_NANOSECONDS_PER_MICROSECOND};
    return events;
}

void order_resolve(struct order_log *log, struct trace *trace) {
    if (log->point_count) qsort(log->points, log->point_count, sizeof *log->points, compare_points);
    struct deferred_events *deferred = &trace->deferred;
    deferred->first = allocate(log->block_count + 1, sizeof *deferred->first);
    size_t count = 0, room = 0;
    for (size_t block = 0; block < log->block_count; block++) {
        struct block_events events = resolve_block(log, &log->blocks[block]);
        RESERVE(deferred->events, room, count + BLOCK_EVENTS);
        for (size_t i = 0; i < events.count; i++) {
            trace_count_event(trace, events.at[i], 1);
            deferred->events[count++] = events.at[i];
        }
        deferred->first[block + 1] = (uint32_t)count;
    }
}

void order_free(struct order_log *log) {
    free(log->points);
    free(log->blocks);
}
