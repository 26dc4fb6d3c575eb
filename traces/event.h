/* What a thread of a trace does besides running instructions. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

/* The numbers are stored in native traces: add new kinds only before EVENT_KINDS. */
enum event_kind {
    EVENT_LOCK,
    EVENT_READ_LOCK,
    EVENT_UNLOCK,
    EVENT_BARRIER, /* for `value` threads */
    EVENT_SIGNAL,
    EVENT_WAIT,  /* until the object has had `value` signals in all */
    EVENT_SLEEP, /* for `value` nanoseconds */
    EVENT_IO,    /* of `value` bytes */
    EVENT_YIELD,
    EVENT_TRANSACTION,
    EVENT_REGION_BEGIN,
    EVENT_REGION_END,
    EVENT_AFTER, /* wait until thread `object` has run `value` instructions, or has ended */
    EVENT_KINDS,
    /* Only inside a stream. */
    EVENT_SCRIPT,   /* run the script from statement `value` */
    EVENT_DEFERRED, /* event `object` of list `value`, if the list turned out that long */
};

struct trace_event {
    uint32_t kind, object;
    uint64_t value;
};

/* An object serves one of these all its life. */
enum object_use { USE_LOCK, USE_BARRIER, USE_SIGNAL, USES };

static inline enum object_use use_of(uint32_t kind) {
    return kind <= EVENT_UNLOCK ? USE_LOCK : kind == EVENT_BARRIER ? USE_BARRIER : USE_SIGNAL;
}

/* Such an event is also one instruction: an atomic access to the object. */
static inline bool event_has_object(uint32_t kind) {
    return kind <= EVENT_WAIT;
}

static inline bool event_has_value(uint32_t kind) {
    return kind == EVENT_BARRIER || kind == EVENT_AFTER || (kind >= EVENT_WAIT && kind <= EVENT_IO);
}
