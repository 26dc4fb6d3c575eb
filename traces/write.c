#include "traces/write.h"

#include "traces/formats.h"

static void write_thread(struct trace *trace, uint32_t thread, uint64_t limit,
                         const struct writer_type *type, void *writer, FILE *stream) {
    struct uop uops[SOURCE_BATCH];
    struct walk walk = {0};
    struct batch batch = {.uops = uops, .limit = limit};
    while (batch.limit && !ferror(stream) && walk_next(trace, thread, &walk, &batch)) {
        if (batch.instructions) {
            type->instructions(writer, uops, batch.uop_count);
            batch.limit -= batch.instructions;
        } else if (event_has_object(batch.event.kind)) {
            struct uop atomic = walk_atomic(trace, &walk, batch.event);
            type->event(writer, batch.event, &atomic);
            batch.limit--;
        } else {
            type->event(writer, batch.event, NULL);
        }
    }
}

bool trace_write(struct trace *trace, struct trace_target target, FILE *stream,
                 struct error *error) {
    const struct writer_type *type = target.format == TRACE_TEXT     ? &text_writer
                                     : target.format == TRACE_NATIVE ? &native_writer
                                                                     : &champsim_writer;
    uint32_t threads = target.threads ? target.threads : trace->facts.threads;
    struct packer *packer = packer_open(stream, target.packing);
    void *writer = type->begin(trace, threads, packer);
    for (uint32_t i = 0; i < threads; i++) {
        type->thread(writer, i);
        write_thread(trace, target.first_thread + i,
                     target.instructions ? target.instructions : UINT64_MAX, type, writer, stream);
    }
    type->end(writer);
    return packer_close(packer) || fail(error, "no memory to compress the trace");
}
