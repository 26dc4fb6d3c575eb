#include "traces/write.h"

#include "base/map.h"
#include "traces/formats.h"

#include <inttypes.h>

struct copier {
    struct trace *trace;
    const struct writer_type *type;
    void *writer;
    FILE *stream;
    struct trace_walk walk;
    struct arena_cache cache;
    bool alone;      /* the other threads are left out */
    struct map held; /* locks */
};

static void write_event(struct copier *copier, struct trace_event event) {
    if (!event_has_object(event.kind)) {
        copier->type->event(copier->writer, event, NULL);
        return;
    }
    struct uop atomic = walk_atomic(copier->trace, &copier->walk, event);
    copier->type->event(copier->writer, event, &atomic);
}

/* A thread that is cut short gives its locks back, so that the result is a valid trace. Returns
 * how many instructions it took. */
static uint64_t write_thread(struct copier *copier, uint32_t thread, uint64_t limit) {
    struct uop uops[SOURCE_BATCH];
    struct batch batch = {.uops = uops, .limit = limit, .cache = &copier->cache};
    copier->walk = (struct trace_walk){0};
    while (batch.limit && !ferror(copier->stream) &&
           walk_next(copier->trace, thread, &copier->walk, &batch)) {
        if (batch.instructions) {
            copier->type->instructions(copier->writer, uops, batch.uop_count);
            batch.limit -= batch.instructions;
            continue;
        }
        if (batch.event.kind == EVENT_AFTER && copier->alone) continue;
        write_event(copier, batch.event);
        batch.limit -= event_has_object(batch.event.kind);
        if (batch.event.kind < EVENT_UNLOCK) map_insert(&copier->held, batch.event.object);
        if (batch.event.kind == EVENT_UNLOCK) map_remove(&copier->held, batch.event.object);
    }
    for (size_t i = 0; i < copier->held.room; i++)
        if (copier->held.entries[i].used)
            write_event(copier, (struct trace_event){EVENT_UNLOCK,
                                                     (uint32_t)copier->held.entries[i].key, 0});
    map_free(&copier->held);
    return limit - batch.limit;
}

bool trace_write(struct trace *trace, struct trace_target target, FILE *stream,
                 struct error *error) {
    const struct writer_type *type = target.format == TRACE_TEXT     ? &text_writer
                                     : target.format == TRACE_NATIVE ? &native_writer
                                                                     : &champsim_writer;
    uint32_t threads = target.threads ? target.threads : trace->facts.threads;
    struct packer *packer = packer_open(stream, target.packing);
    struct copier copier = {.trace = trace,
                            .type = type,
                            .writer = type->begin(trace, threads, packer),
                            .stream = stream,
                            .alone = threads < trace->facts.threads};
    uint64_t written = 0, limit = target.instructions ? target.instructions : UINT64_MAX;
    for (uint32_t i = 0; i < threads; i++) {
        type->thread(copier.writer, i);
        written += write_thread(&copier, target.first_thread + i, limit);
    }
    type->end(copier.writer);
    bool read = arena_cache_check(&copier.cache, error);
    arena_cache_free(&copier.cache);
    if (!packer_close(packer)) return fail(error, "no memory to compress the trace");
    if (!read) return false;
    return written || ferror(stream) ||
           fail(error, "%s: thread %" PRIu32 " has no instructions", trace->name,
                target.first_thread);
}
