/* The readers and writers of each format. A reader fills an empty trace, and need not go on once
 * it has `needed` instructions of a trace with one thread. */
#pragma once
#include "base/lines.h"
#include "traces/contents.h"
#include "traces/packer.h"

/* Whether a file that starts with these bytes holds ChampSim records, and of which layout. */
bool champsim_recognise(const uint8_t *bytes, size_t size, enum trace_format *format);
bool champsim_read(struct trace *trace, struct input *input, uint64_t needed, struct error *error);

bool text_read(struct trace *trace, struct lines *lines, struct error *error);

bool native_recognise(const uint8_t *bytes, size_t size);
bool native_read(struct trace *trace, struct input *input, uint64_t needed, struct error *error);

/* A writer is shown each thread in turn, and then its batches. */
struct writer_type {
    void *(*begin)(const struct trace *trace, uint32_t threads, struct packer *packer);
    void (*thread)(void *writer, uint32_t thread);
    void (*instructions)(void *writer, const struct uop *uops, size_t count);
    /* `atomic` is the instruction that an event with an object stands for. */
    void (*event)(void *writer, struct event event, const struct uop *atomic);
    void (*end)(void *writer); /* also frees it */
};

extern const struct writer_type champsim_writer, text_writer, native_writer;
