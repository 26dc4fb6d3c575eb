/* What a format gives to be read or written. trace.h has the table of them. */
#pragma once
#include "base/lines.h"
#include "traces/contents.h"
#include "traces/packer.h"

/* The start of a file, unpacked. */
struct trace_start {
    const uint8_t *bytes;
    size_t size;
    const char *text; /* the same in whole lines, whatever their encoding; NULL if it is binary */
};

/* A reader fills an empty trace, and need not go on once it has `needed` instructions of a trace
 * with one thread. It has either `read` or `read_lines`. */
struct trace_reader {
    bool (*recognise)(const struct trace_start *start);
    bool (*read)(struct trace *trace, struct input *input, uint64_t needed, struct error *error);
    bool (*read_lines)(struct trace *trace, struct lines *lines, uint64_t needed,
                       struct error *error);
    uint32_t lacks; /* in every file of the format; the reader may add to them */
};

#define DECLARE_READER(constant, name) extern const struct trace_reader name##_reader;
TRACE_FORMAT_TABLE(DECLARE_READER)
#undef DECLARE_READER

/* Opens a file, or a zip archive as the bytes of its members. */
struct input *trace_input_open(const char *path, struct error *error);

/* trace_check, which also refuses a bomb: a file that is large, and packed as no program's trace
 * can be. */
bool trace_check_reading(const struct trace *trace, const struct input *input, struct error *error);
/* Finds the format if it is TRACE_AUTO, without using any bytes up. */
bool trace_recognise(struct input *input, enum trace_format *format, struct error *error);
/* Such as "a tar archive; unpack it", for what people mistake for a trace; otherwise NULL. */
const char *trace_lookalike(const struct trace_start *start);

/* Formats that are known only so that they can be refused by name. */
bool cvp1_recognise(const struct trace_start *start);
bool champsim2_recognise(const struct trace_start *start);

/* A writer is shown each thread in turn, and then its batches. */
struct writer_type {
    void *(*begin)(const struct trace *trace, uint32_t threads, struct packer *packer);
    void (*thread)(void *writer, uint32_t thread);
    void (*instructions)(void *writer, const struct uop *uops, size_t count);
    /* `atomic` is the instruction that an event with an object stands for. */
    void (*event)(void *writer, struct trace_event event, const struct uop *atomic);
    void (*end)(void *writer); /* also frees it */
};

extern const struct writer_type champsim_writer, text_writer, native_writer;
