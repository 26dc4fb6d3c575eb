#include "traces/replay_sync.h"

#include "traces/replay.h"

bool replay_operation_of(const struct source *source, uint32_t thread,
                         struct replayed_operation *operation) {
    if (source->type->describe_wait != sync_describe_wait) return false;
    const struct trace_replay *replay = (const struct trace_replay *)source;
    struct trace_event event = replay->threads[thread].event;
    if (replay->threads[thread].phase != PHASE_TOUCHED) return false;
    const struct object *object = &replay->trace->objects[event.object];
    *operation = (struct replayed_operation){event.kind, object->address, object->name};
    return true;
}
