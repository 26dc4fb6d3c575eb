/* What a profiler may ask of a trace that is being replayed. */
#pragma once
#include "sim/common/source.h"
#include "traces/event.h"

struct replayed_operation {
    enum event_kind kind; /* one that has an object */
    uint64_t address;
    const char *name; /* the trace's, or NULL */
};

/* Whether the thread's last batch was the atomic access of an operation, which takes effect in its
 * next call. False for any other kind of source. */
bool replay_operation_of(const struct source *source, uint32_t thread,
                         struct replayed_operation *operation);
